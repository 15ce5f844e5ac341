#include <array>

#include <cartan/operators/calculus.hpp>
#include <cartan/operators/solve/solver.hpp>
#include <cartan/runtime/error.hpp>

#include "language/node.hpp"

namespace cartan::detail {
namespace {

AnySpace whole_space(const std::shared_ptr<const Discretization>& discretization, int k) {
  AnySpace space;
  space.discretization = discretization;
  space.k = k;
  return space;
}

/// Solves <a, b> = load(b) for all b in the space.
template <int k, class Load>
AnyCochain solve_mass(const AnySpace& space, const Load& load) {
  const auto [a, b] = trial_and_test(Space<k>(space));
  SolverOptions options;
  options.tolerance = 1e-14;
  return Solver({a}, options, "a projection").solve(inner(a, b) == load(b))[a].any();
}

template <int k>
AnyCochain project_onto(const AnySpace& space, const Expression& expression) {
  for (const Term& term : expression.terms) {
    if (!term.node->known()) throw Error("an expression with a trial or test form in it is not a cochain");
  }
  return solve_mass<k>(space, [&](const Form<k>& b) { return inner(Form<k>(expression), b); });
}

template <int k>
AnyCochain codifferential_of(const AnyCochain& cochain) {
  return solve_mass<k - 1>(whole_space(cochain.discretization(), k - 1),
                           [&](const Form<k - 1>& b) { return inner(Cochain<k>(cochain), d(b)); });
}

}  // namespace

AnyCochain project(const AnySpace& space, const Expression& expression) {
  constexpr std::array projections = {&project_onto<0>, &project_onto<1>, &project_onto<2>, &project_onto<3>};
  AnyCochain projection = projections.at(space.k)(space, expression);
  projection.origin().lost_trace = !space.zero_trace.empty();
  return projection;
}

AnyCochain project(int k, const Expression& expression) {
  if (!expression.discretization) {
    throw Error("a form without a cochain in it has no space to be projected onto: use project(space, form)");
  }
  return project(whole_space(expression.discretization, k), expression);
}

AnyCochain codifferential(const AnyCochain& cochain) {
  constexpr std::array operators = {&codifferential_of<1>, &codifferential_of<2>, &codifferential_of<3>};
  return operators.at(cochain.k() - 1)(cochain);
}

}  // namespace cartan::detail
