#include "solenoidal.hpp"

#include <limits>

#include <cartan/operators/operators.hpp>

namespace cartan::detail {

Cochain<2> solenoidal_correction(const DeRham& complex, const Space<2>& space, const Cochain<2>& field,
                                 Method method) {
  const Cochain<3> divergence = d(field);
  if (max_abs(divergence) <= 16 * std::numeric_limits<double>::epsilon() * max_abs(field))
    return Cochain<2>(space);
  const auto [change, v] = trial_and_test(space);
  const auto [p, q] =
      trial_and_test(space.region().is_whole() ? complex.forms<3>() : complex.forms<3>().on(space.region()));
  SolverOptions options;
  options.method = method;
  Solver solver({change, p}, options, "the projection of an initial field");
  return solver.solve(inner(change, v) - inner(p, d(v)) + inner(d(change) + divergence, q))[change];
}

}  // namespace cartan::detail
