#include "vector_potential.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <cartan/operators/operators.hpp>
#include <cartan/runtime/text.hpp>

#include "start/solenoidal.hpp"

namespace cartan::detail {
namespace {

/// A flux below this part of the field counts as none.
constexpr double negligible = 1e-9;
/// Cells that follow a curved wall only roughly let up to this part of a tangent field through.
constexpr double slight = 1e-3;
constexpr int most_sweeps = 60;

double norm_of(const Cochain<2>& field) { return std::sqrt(value(inner(field, field))); }

/// The longest side of the box around the mesh.
double extent_of(const DeRham& complex) {
  double extent = 0;
  for (int axis = 0; axis < 3; ++axis) {
    const Form<0> x = bound_to(complex, component(position_form(), axis));
    extent = std::max(extent, maximum(x) - minimum(x));
  }
  return extent;
}

}  // namespace

Cochain<1> vector_potential(const DeRham& complex, const Cochain<2>& B) {
  const Boundary& boundary = complex.mesh().boundary();
  const Space<2> inside = complex.forms<2>().with_zero_trace(boundary);
  const Cochain<2> crossing = constrained_values(inside, B);
  Cochain<2> remainder = B - crossing;
  if (max_abs(crossing) > negligible * max_abs(B)) {
    const Form<0> across = dot(B, normal());
    const std::vector<double> squares = values(
        {inner(across, across, boundary) / area(complex, boundary), inner(B, B) / complex.mesh().volume()});
    if (squares[0] > slight * slight * squares[1])
      throw Error(text("B crosses the boundary with ",
                       std::round(1e4 * std::sqrt(squares[0] / squares[1])) / 100,
                       "% of its strength, and so they depend on the gauge"));
    remainder += solenoidal_correction(complex, inside, remainder, Method::automatic);
  }

  // curl curl is singular, so each sweep solves with a shift below its least eigenvalue. That takes most of
  // what is a curl out of the remainder, and none of a net flux.
  const Space<1> space = complex.forms<1>().with_zero_trace(boundary);
  const auto [change, v] = trial_and_test(space);
  const double shift = std::pow(extent_of(complex), -2);
  SolverOptions options;
  options.tolerance = 1e-3;
  Solver solver({change}, options, "the vector potential");

  Cochain<1> A(space);
  const double size = norm_of(remainder);
  double left = size;
  for (int sweep = 0; sweep < most_sweeps && left > 1e-14 * size; ++sweep) {
    const Cochain<1> step =
        solver.solve(inner(d(change) - remainder, d(v)) + shift * inner(change, v))[change];
    A += step;
    remainder -= d(step);
    const double before = std::exchange(left, norm_of(remainder));
    if (left > 0.9 * before) break;
  }
  if (left > negligible * size)
    throw Error("B has a net flux along a period or round a hole, and so no potential");
  return A;
}

}  // namespace cartan::detail
