#include "mesh_error.hpp"

#include <algorithm>
#include <cmath>

#include <cartan/runtime/parallel.hpp>

namespace cartan::detail {
namespace {

/// What is not uniform in a field counts as at least so many times the error with which curved cells hold the
/// rest.
constexpr double least_over_uniform_error = 100;
constexpr double least_over_tolerance = 100;

struct Gap {
  Form<2> error;
  Integral size;  ///< The square of what it is judged by.
  VectorField mean;
};

/// Below this part of a field, what the solver leaves hides the rest.
double noise_of(const HallMhdProblem& problem) {
  return std::clamp(least_over_tolerance * problem.setup.solver.tolerance, 1e-7, 1e-5);
}

/// On `walls` the tangential part is that of `data`, or zero.
Gap gap_of(const HallMhdProblem& problem, const Cochain<2>& field, const Boundary& walls,
           const Condition<VectorField>& data, double time) {
  const DeRham& complex = problem.complex;
  const auto along = [&](int axis) {
    return integral(star(component(field, axis))) / complex.mesh().volume();
  };
  const std::vector<double> means = values({along(0), along(1), along(2)});
  const VectorField mean = Vector{means[0], means[1], means[2]};
  const Cochain<2> uniform = project(complex.forms<2>(), form<2>(mean));
  const Cochain<2> rest = field - uniform;

  const Space<1> space = complex.forms<1>().with_zero_trace(walls);
  const auto [nearest, test] = trial_and_test(space);
  Cochain<1> trace = trace_of(space, data, time);
  if (!walls.empty()) trace -= trace_of<1>(space, {{walls, mean}}, time);
  SolverOptions options;
  options.tolerance = 1e-5;
  const Cochain<1> continuous = Solver({nearest}, options, "the measure of resolution")
                                    .solve(inner(nearest - star(rest), test), {{nearest, trace}})[nearest];

  const Form<2> floor = least_over_uniform_error * (uniform - form<2>(mean));
  const double noise = noise_of(problem);
  return {rest - star(continuous),
          inner(rest, rest) + inner(floor, floor) + noise * noise * inner(field, field), mean};
}

/// The largest mean square of the speed at which a wall slides past the mean flow.
double sliding_of_walls(const HallMhdProblem& problem, const VectorField& mean, double time) {
  double largest = 0;
  for (const auto& [faces, given] : problem.walls.tangential_velocity) {
    if (faces.empty()) continue;
    const Form<2> sliding = wedge(normal(), form<1>(given, time) - form<1>(mean));
    largest = std::max(largest,
                       value(problem.complex, inner(sliding, sliding, faces)) / area(problem.complex, faces));
  }
  return largest;
}

Vector centre_of_largest(const DeRham& complex, const Form<0>& density) {
  const Form<1> x = bound_to(complex, position_form());
  const std::vector<std::vector<double>> means =
      cell_means_of({density, component(x, 0), component(x, 1), component(x, 2)});
  MPI_Comm comm = complex.mesh().comm();
  const double largest =
      max_over(comm, means[0].empty() ? 0 : *std::max_element(means[0].begin(), means[0].end()));
  // Of cells that symmetry makes equal, the first by its coordinates.
  std::vector<bool> counts(means[0].size());
  for (std::size_t cell = 0; cell < counts.size(); ++cell) counts[cell] = means[0][cell] >= 0.999 * largest;
  Vector centre{};
  for (int axis = 0; axis < 3; ++axis) {
    const std::vector<double>& own = means[axis + 1];
    double least = INFINITY;
    for (std::size_t cell = 0; cell < counts.size(); ++cell)
      least = counts[cell] ? std::min(least, own[cell]) : least;
    centre[axis] = min_over(comm, least);
    for (std::size_t cell = 0; cell < counts.size(); ++cell)
      counts[cell] = counts[cell] && own[cell] <= centre[axis] + 1e-9 * std::abs(centre[axis]);
  }
  return centre;
}

}  // namespace

MeshError mesh_error(const HallMhdProblem& problem, const HallMhdFields& fields, double time) {
  const HallMhdSetup& setup = problem.setup;
  const HallMhdWalls& walls = problem.walls;
  const bool sticks = setup.viscosity > 0 && !setup.flow_is_given;
  const Boundary no_slip =
      sticks ? walls.tangential_velocity_faces & walls.normal_velocity_faces : Boundary();
  const Boundary insulators = walls.B_faces - walls.conducting_faces;
  Gap of_u = gap_of(problem, fields.u, no_slip, walls.tangential_velocity, time);
  const Gap of_B = gap_of(problem, fields.B, insulators, walls.tangential_B, time);
  // A pressure has the units of u^2, and at rest under gravity it is the only scale.
  of_u.size += std::pow(noise_of(problem), 2) * integral(star(abs(fields.P)));

  const Form<0> u_density = dot(of_u.error, of_u.error);
  const Form<0> B_density = dot(of_B.error, of_B.error);
  const std::vector<double> squares =
      values({integral(star(u_density)), of_u.size, integral(star(B_density)), of_B.size});
  const auto ratio = [](double a, double b) { return b > 0 ? std::sqrt(a / b) : 0; };
  // A flow that only the errors of a balanced field drive is judged beside that field. A weak field stands
  // alone.
  // A wall that starts to move leaves a layer thinner than any mesh, which is judged by the wall's speed.
  const double of_walls = problem.complex.mesh().volume() * sliding_of_walls(problem, of_u.mean, time);
  const double of_both = ratio(squares[0] + setup.coupling * squares[2],
                               std::max(squares[1], of_walls) + setup.coupling * squares[3]);
  const double of_field = ratio(squares[2], squares[3]);
  return {std::max(of_both, of_field),
          centre_of_largest(problem.complex,
                            of_field > of_both ? B_density : u_density + setup.coupling * B_density)};
}

}  // namespace cartan::detail
