// The solution is x0 + sum of a_i x_i. The fields of x0 solve their rows with every number zero, and those of
// x_i without the data and with number i at 1. The numbers' own rows then give the a_i. A field that floats
// adds its constant to the x_i, and the sum of its rows to those rows.
#include "bordering.hpp"

#include <algorithm>
#include <cmath>

#include <cartan/forms/detail/discretization.hpp>
#include <cartan/forms/reduce.hpp>
#include <cartan/runtime/error.hpp>
#include <cartan/runtime/parallel.hpp>

#include "language/terms_where.hpp"
#include "linalg/lapack.hpp"

namespace cartan {
namespace detail {
namespace {

using Values = std::vector<TrialValue>;

TrialValue constant(const std::shared_ptr<const Variable>& variable, double value) {
  AnySpace whole;
  whole.discretization = variable->space.discretization;
  whole.k = variable->space.k;
  if (value == 0) return {variable, AnyCochain(whole.discretization, whole.k)};
  TrialValue result = {
      variable, whole.k == 0 ? reduce(Space<0>(whole), value).any() : reduce(Space<3>(whole), value).any()};
  result.values.combine(1, -1, cartan::constrained_values(result).values);
  return result;
}

bool is_number(const Slot& slot) { return slot && slot.variable->is_number; }

/// The fields, and then each number: 1 for `chosen`, and 0 for the others.
Values with_numbers(Values values, const Variables& numbers, const Variable* chosen) {
  for (const auto& number : numbers) values.push_back(constant(number, number.get() == chosen ? 1 : 0));
  return values;
}

}  // namespace

Values solve_bordered(const Integral& equation, const std::vector<Essential>& essential,
                      const Variables& numbers, const FieldSolver& fields) {
  const Integral matrix =
      terms_where(equation, [](const Node& term) { return static_cast<bool>(term.trial); });
  const auto of_fields = [](const Node& term) { return !is_number(term.test) && !is_number(term.trial); };
  const Integral loads =
      terms_where(matrix, [](const Node& term) { return !is_number(term.test) && is_number(term.trial); });

  Values solution =
      with_numbers(fields.solve(terms_where(equation, of_fields), essential).values(), numbers, nullptr);
  std::vector<Values> directions;
  Values tests;
  for (const auto& number : numbers) {
    const Integral load = evaluated_at(loads, with_numbers({}, numbers, number.get()));
    directions.push_back(with_numbers(fields.solve(terms_where(matrix, of_fields) + load, {}).values(),
                                      numbers, number.get()));
    tests.push_back(constant(number, 1));
  }
  for (const auto& floating : fields.floating()) {
    Values& direction = directions.emplace_back();
    for (const TrialValue& value : solution)
      direction.push_back(constant(value.variable, value.variable == floating ? 1 : 0));
    tests.push_back(constant(floating, 1));
  }

  // The small matrix by columns, and then its right-hand side.
  std::vector<Integral> entries;
  for (const Values& direction : directions) {
    for (const TrialValue& test : tests)
      entries.push_back(evaluated_at(tested_with(matrix, {test}), direction));
  }
  for (const TrialValue& test : tests)
    entries.push_back(-evaluated_at(tested_with(equation, {test}), solution));
  std::vector<double> small = values(entries);
  const auto n = static_cast<int>(tests.size());
  double* amounts = &small[tests.size() * tests.size()];
  std::vector<int> swaps(n);
  lapack::factorize(n, n, small.data(), n, swaps.data());
  lapack::solve(n, 1, small.data(), n, swaps.data(), amounts, n);
  for (int i = 0; i < n; ++i) {
    if (!std::isfinite(amounts[i]))
      throw Error(
          "the equation does not determine its unknowns that are single numbers: each needs a term with its "
          "test form");
    for (std::size_t v = 0; v < solution.size(); ++v)
      solution[v].values.combine(1, amounts[i], directions[i][v].values);
  }
  return solution;
}

}  // namespace detail

Form<0> Real::mean_test() const {
  const Cochain<0> one(at(1).values);
  return test() / value(inner(one, one));
}

TrialValue Real::at(double value) const { return detail::constant(variable(), value); }

double Solution::operator[](const Real& unknown) const {
  const detail::AnyCochain& values = find(*unknown.variable());
  const bool has_any = values.discretization()->numbering(0).owned > 0;
  return max_over(values.discretization()->comm(), has_any ? values.values()[0] : -HUGE_VAL);
}

}  // namespace cartan
