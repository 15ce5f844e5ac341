#include "stability.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include <cartan/runtime/parallel.hpp>

namespace cartan::detail {
namespace {

using ByDegree = std::array<double, max_degree>;

// The largest stable |u| dt / dx, with dx the mean spacing of the sub-grid; apps/benchmarks/schemes.py
// measures them. An extrapolated or lagged vorticity lets ideal waves grow at any step, so there the limit is
// a growth of a tenth in each step.
constexpr ByDegree symmetric_limit = {0.577, 0.516, 0.460, 0.410, 0.368, 0.332, 0.302, 0.277};
constexpr ByDegree extrapolated_limit = {0.375, 0.307, 0.271, 0.245, 0.224, 0.205, 0.189, 0.174};
constexpr double lagged_share = 0.7;

/// The cell magnetic Reynolds number up to which resistivity holds the paper's scheme, with as much viscosity
/// and a flow at the Alfven speed.
constexpr ByDegree stable_cell_reynolds = {5, 12, 19, 27, 35, 44, 53, 63};

/// The largest speed along an axis of the cell times its length there, over the resistivity.
Form<0> cell_reynolds(const HallMhdProblem& problem, const Snapshot& now) {
  const DeRham& complex = problem.complex;
  Form<0> largest;
  for (int axis = 0; axis < 3; ++axis) {
    if (complex.mesh().invariant_axes()[axis]) continue;
    const Form<1> direction = grid_direction(complex, axis);
    largest = max(largest, complex.degree() * abs(dot(now.u, direction)) / dot(direction, direction));
  }
  return pointwise(
      [](double carried, double resistivity) { return carried > 0 ? carried / resistivity : 0.0; }, largest,
      problem.resistivity(now.time));
}

}  // namespace

// The axes add up no faster than their squares.
Form<0> leapfrog_rate(const DeRham& complex, const Form<2>& velocity) {
  const auto along = [&](int axis) { return dot(velocity, grid_direction(complex, axis)); };
  return abs(vector_form<1>(along(0), along(1), along(2))) / symmetric_limit[complex.degree() - 1];
}

// Viscosity lengthens the longest step by viscosity / (2 u^2).
Form<0> extrapolated_rate(const HallMhdProblem& problem, const Form<2>& u) {
  const double share = problem.setup.convection == Convection::lagged ? lagged_share : 1;
  const double limit = share * extrapolated_limit[problem.complex.degree() - 1];
  return pointwise(
      [limit, viscosity = problem.setup.viscosity](double rate, double square) {
        return square > 0 ? 1 / (limit / rate + viscosity / (2 * square)) : square;
      },
      crossing_rate(problem.complex, u), dot(u, u));
}

double dual_field_courant_rate(const HallMhdProblem& problem, const Snapshot& now, const Form<0>& of_ions) {
  const DeRham& complex = problem.complex;
  const HallMhdSetup& setup = problem.setup;
  const double ions = maximum(of_ions, Sampling::quadrature);
  if (setup.hall == 0) return ions;

  // Whistlers spread a wave over its cell, so a jet of electrons that is narrower counts by its mean square.
  const Form<0> electrons = leapfrog_rate(complex, now.u - setup.hall * d(now.H));
  double square = 0;
  for (const double mean : cell_means(electrons * electrons)) square = std::max(square, mean);
  return std::max(ions, std::sqrt(max_over(complex.mesh().comm(), square)));
}

double cell_magnetic_reynolds_number(const HallMhdProblem& problem, const Snapshot& now) {
  return maximum(cell_reynolds(problem, now), Sampling::quadrature);
}

bool resistivity_is_too_weak(const HallMhdProblem& problem, const Snapshot& now) {
  const HallMhdSetup& setup = problem.setup;
  if (setup.coupling == 0 || max_abs(now.H) == 0) return false;
  return cell_magnetic_reynolds_number(problem, now) > stable_cell_reynolds[problem.complex.degree() - 1];
}

}  // namespace cartan::detail
