#include <cartan/operators/solve/modes.hpp>

#include <algorithm>
#include <map>
#include <set>

#include <cartan/forms/detail/discretization.hpp>
#include <cartan/operators/algebra.hpp>
#include <cartan/runtime/parallel.hpp>
#include <cartan/runtime/text.hpp>

#include "language/derivation.hpp"
#include "language/terms_where.hpp"

namespace cartan {
namespace detail {
namespace {

using Groups = std::vector<std::vector<Unknown>>;

std::vector<Unknown> joined(const Groups& groups) {
  std::vector<Unknown> all;
  for (const std::vector<Unknown>& group : groups) all.insert(all.end(), group.begin(), group.end());
  return all;
}

}  // namespace

/// A second unknown in the space of each.
class Partners {
 public:
  explicit Partners(const std::vector<Unknown>& originals) {
    for (Unknown unknown : originals) {
      const auto partner = std::make_shared<const Variable>(*unknown.variable);
      other_[unknown.variable.get()] = partner;
      other_[partner.get()] = std::exchange(unknown.variable, partner);
      unknowns.push_back(std::move(unknown));
    }
  }

  /// Swaps each unknown with its partner in the trial forms, the test forms, or both.
  Expression swapped(Expression a, bool trials, bool tests) const {
    return swap(trials, tests)(std::move(a));
  }
  Integral swapped(const Integral& form, bool trials, bool tests) const {
    LeafMap map = swap(trials, tests);
    Integral result;
    for (Integrand part : form.parts()) {
      part.expression = map(std::move(part.expression));
      result += Integral(std::move(part));
    }
    return result;
  }

  std::vector<Unknown> unknowns;

 private:
  LeafMap swap(bool trials, bool tests) const {
    return LeafMap([=](const NodePointer& leaf) {
      const bool is_trial = leaf->kind == Node::Kind::trial;
      if (!leaf->is_slot() || !(is_trial ? trials : tests)) return leaf;
      const auto other = other_.find(leaf->variable.get());
      if (other == other_.end()) throw Error("a trial form of the equation is not among the unknowns");
      Node copy = *leaf;
      copy.variable = other->second;
      (is_trial ? copy.trial : copy.test).variable = copy.variable.get();
      return finished(std::move(copy));
    });
  }

  std::map<const Variable*, std::shared_ptr<const Variable>> other_;
};

namespace {

/// (K + i w M)(x + i y) = b + i c is the real system [K -w M; w M K] [x; y] = [b; c].
Pencil::Inverse inverse_of(const Groups& groups, const Integral& real_part,
                           const std::optional<Integral>& near, const Integral& mass, double frequency,
                           SolverOptions options) {
  const char* const name = "the shifted eigenproblem";
  const bool is_real = frequency == 0;
  std::shared_ptr<Solver> solver;
  std::function<Integral(const Integral&)> whole = [](const Integral& part) { return part; };
  if (is_real) {
    solver = std::make_shared<Solver>(Solver::in_groups(groups, options, name));
  } else {
    if (options.method == Method::automatic) options.method = Method::direct;
    const Partners imaginary(joined(groups));
    solver = std::make_shared<Solver>(joined({joined(groups), imaginary.unknowns}), options, name);
    whole = [&, imaginary](const Integral& part) {
      return part + imaginary.swapped(part, true, true) +
             frequency * (imaginary.swapped(mass, false, true) - imaginary.swapped(mass, true, false));
    };
  }
  near ? solver->set_matrix(whole(real_part), whole(*near)) : solver->set_matrix(whole(real_part));
  return [solver, is_real](const ComplexVector& b) {
    const std::size_t size = b.size();
    std::vector<double> parts(is_real ? size : 2 * size);
    for (std::size_t n = 0; n < parts.size(); ++n) parts[n] = n < size ? b[n].real() : b[n - size].imag();
    parts = solver->apply_inverse(parts);
    ComplexVector x(size);
    for (std::size_t n = 0; n < size; ++n) x[n] = {parts[n], is_real ? 0 : parts[size + n]};
    return x;
  };
}

LinearEquation bilinear_form(const char* name, const std::vector<Unknown>& unknowns, const Integral& form) {
  LinearEquation equation(unknowns, form);
  const std::vector<double> b = equation.right_hand_side();
  if (any_over(equation.comm(), std::any_of(b.begin(), b.end(), [](double entry) { return entry != 0; })))
    throw InputError(text(name, " of an eigenproblem has a term without a trial form"));
  return equation;
}

Pencil pencil_in(const Groups& groups, const Integral& a, const std::optional<Integral>& near,
                 const Integral& mass, const SolverOptions& options) {
  const std::vector<Unknown> unknowns = joined(groups);
  if (unknowns.empty()) throw InputError("an eigenproblem needs an unknown");
  for (const Unknown& unknown : unknowns) {
    if (unknown.variable->is_number)
      throw InputError("an eigenproblem takes no unknown that is a single number");
  }
  check_solver_options(options);
  bilinear_form("the operator", unknowns, a);
  const LinearEquation product = bilinear_form("the mass", unknowns, mass);
  return {product.comm(), product.size(),
          [product](const std::vector<double>& x) { return product.apply(x); },
          [=](std::complex<double> shift) {
            const auto shifted = near ? std::optional(shift.real() * mass - *near) : std::nullopt;
            return inverse_of(groups, shift.real() * mass - a, shifted, mass, shift.imag(), options);
          },
          unknowns};
}

}  // namespace
}  // namespace detail

using namespace detail;

Pencil pencil_of(const std::vector<Unknown>& unknowns, const Integral& a, const Integral& mass,
                 const SolverOptions& options) {
  return pencil_in({unknowns}, a, std::nullopt, mass, options);
}

TimeDerivative::TimeDerivative(std::vector<std::vector<Unknown>> groups)
    : groups_(std::move(groups)), rates_(std::make_shared<Partners>(joined(groups_))) {}

Expression TimeDerivative::of(const Expression& a) const {
  const auto rate = [&](const NodePointer& leaf) {
    return leaf->kind == Node::Kind::trial
               ? rates_->swapped({{{1, leaf}}, a.discretization}, true, false).terms
               : std::vector<Term>();
  };
  return Derivation(rate, [](const NodePointer& leaf) { return leaf; })(a);
}

Pencil TimeDerivative::pencil_at(const Integral& equation, std::vector<TrialValue> state,
                                 const SolverOptions& options, const std::optional<Integral>& near) const {
  std::set<const Variable*> rates;
  for (const Unknown& rate : rates_->unknowns) {
    const AnySpace& space = rate.variable->space;
    state.emplace_back(rate.variable, AnyCochain(space.discretization, space.k));
    rates.insert(rate.variable.get());
  }
  const auto has_rate = [&](const Node& term) { return rates.count(term.trial.variable) != 0; };
  const auto has_none = [&](const Node& term) { return !has_rate(term); };
  const Integral jacobian = linearized(equation, state);
  return pencil_in(groups_, -terms_where(jacobian, has_none),
                   near ? std::optional(-terms_where(linearized(*near, state), has_none)) : std::nullopt,
                   rates_->swapped(terms_where(jacobian, has_rate), true, false), options);
}

Solution Mode::part(bool imaginary) const {
  std::vector<double> entries(vector_.size());
  for (std::size_t n = 0; n < entries.size(); ++n)
    entries[n] = imaginary ? vector_[n].imag() : vector_[n].real();
  return Solution(values_in(unknowns_, entries));
}

std::vector<double> coefficients(const std::vector<TrialValue>& values) {
  std::vector<double> all;
  for (const TrialValue& value : values) {
    const std::vector<double> own = detail::coefficients(value.values);
    all.insert(all.end(), own.begin(), own.end());
  }
  return all;
}

std::vector<TrialValue> values_in(const std::vector<Unknown>& unknowns, const std::vector<double>& vector) {
  std::vector<TrialValue> values;
  auto first = vector.begin();
  for (const Unknown& unknown : unknowns) {
    const AnySpace& space = unknown.variable->space;
    const std::ptrdiff_t owned = space.discretization->numbering(space.k).owned;
    const auto last =
        &unknown == &unknowns.back() ? vector.end() : first + std::min(owned, vector.end() - first);
    AnyCochain cochain(space.discretization, space.k);
    detail::set_coefficients(cochain, {std::exchange(first, last), last});
    values.emplace_back(unknown.variable, std::move(cochain));
  }
  return values;
}

}  // namespace cartan
