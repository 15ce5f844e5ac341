#include "hall_mhd_start.hpp"

#include <algorithm>
#include <cmath>

#include <cartan/forms/closed_parts.hpp>
#include <cartan/runtime/error.hpp>
#include <cartan/runtime/parallel.hpp>
#include <cartan/runtime/text.hpp>

#include "hall_mhd_equations.hpp"
#include "solenoidal.hpp"

namespace cartan::detail {
namespace {

/// The curl by central differences of fourth order.
VectorField curl_of(const VectorField& potential, double step) {
  if (potential.is_zero()) return {};
  return VectorField::from_samplers([potential, step](const std::vector<Vector>& points) {
    return [potential, step, &points](double time, double* curl) {
      const std::size_t n = points.size();
      std::fill_n(curl, 3 * n, 0.0);
      std::vector<double> values(3 * n);
      for (std::size_t axis = 0; axis < 3; ++axis) {
        const std::size_t next = (axis + 1) % 3 * n;
        const std::size_t last = (axis + 2) % 3 * n;
        for (const auto& [shift, weight] : {std::pair{-2, 1}, {-1, -8}, {1, 8}, {2, -1}}) {
          std::vector<Vector> shifted = points;
          for (Vector& point : shifted) point[axis] += shift * step;
          potential.sampler(shifted)(time, values.data());
          for (std::size_t p = 0; p < n; ++p) {
            curl[last + p] += weight / (12 * step) * values[next + p];
            curl[next + p] -= weight / (12 * step) * values[last + p];
          }
        }
      }
    };
  });
}

double norm_of(const Cochain<2>& field) { return std::sqrt(value(inner(field, field))); }

/// `field` with its constrained part taken from `trace`.
template <int k>
Cochain<k> with_trace(const Space<k>& space, const Cochain<k>& field, const Cochain<k>& trace) {
  return field - constrained_values(space, field) + trace;
}

Cochain<1> solve_to_round_off(const Trial<1>& unknown, const Integral& equation, const char* name,
                              const std::vector<Essential>& essential = {}) {
  SolverOptions options;
  options.tolerance = 1e-14;
  return Solver({unknown}, options, name).solve(equation, essential)[unknown];
}

/// The weak curl of B, whose tangential part is that of H on the walls where it is not given.
Cochain<1> current_of(const HallMhdProblem& problem, const Cochain<2>& B, const Cochain<1>& H, double time) {
  const auto [j, e] = trial_and_test(problem.complex.forms<1>());
  Integral equation = inner(j, e) - inner(B, d(e));
  if (!problem.walls.E_faces.empty()) equation += integral(wedge(e, H), problem.walls.E_faces);
  for (const auto& [faces, given] : problem.walls.tangential_B)
    equation += integral(wedge(e, form<1>(given, time)), faces);
  return solve_to_round_off(j, equation, "the initial current");
}

/// The divergence-free field with this trace on `walls` that lies nearest to `given`. It says how near.
Cochain<2> corrected(const HallMhdProblem& problem, const char* name, const Boundary& walls,
                     const Cochain<2>& given, const Cochain<2>& trace) {
  const DeRham& complex = problem.complex;
  const Space<2> space = complex.forms<2>().with_zero_trace(walls);
  const Cochain<2> bounded = with_trace(space, given, trace);
  Cochain<2> field = bounded + solenoidal_correction(complex, space, bounded, problem.setup.solver.method);
  const double size = std::max(norm_of(given), norm_of(field));
  const double change = size > 0 ? norm_of(field - given) / size : 0;
  if (change > 1e-12) {
    report(complex.mesh().comm(),
           text(change > 1e-3 ? "warning: " : "note: ", "the initial ", name,
                " is not divergence-free on this mesh", walls.empty() ? "" : " with these walls",
                "; projecting it changed it by ", change, " of its L2 norm"));
  }
  return field;
}

/// A wall with given E keeps the flux that it starts with, unless no divergence-free field has that flux.
Cochain<2> corrected_B(const HallMhdProblem& problem, const Cochain<2>& given) {
  const Space<2> space = problem.complex.forms<2>().with_zero_trace(problem.walls.E_faces);
  const ClosedParts closed(space);
  const auto imbalances = closed.imbalances(given);
  const double round_off = 1e-9 * max_abs(given);
  const bool can_keep = std::all_of(imbalances.begin(), imbalances.end(), [&](const auto& part) {
    return std::abs(part.net) <= 1e-3 * part.total + round_off;
  });
  if (!can_keep) return corrected(problem, "B", {}, given, Cochain<2>(space));
  Cochain<2> trace = constrained_values(space, given);
  closed.balance(trace);
  return corrected(problem, "B", problem.walls.E_faces, given, trace);
}

}  // namespace

VectorField given_B(const HallMhdProblem& problem) {
  if (!problem.setup.initial_A) return problem.setup.initial_B;
  const double dx = 1 / std::sqrt(maximum(grid_resolution(problem.complex), Sampling::quadrature));
  return curl_of(*problem.setup.initial_A, dx / 100);
}

Cochain<2> reduced_u(const HallMhdProblem& problem, double time) {
  return reduce(problem.complex.forms<2>(), problem.setup.initial_u, time);
}

Cochain<2> reduced_B(const HallMhdProblem& problem, double time) {
  const Space<2> space = problem.complex.forms<2>();
  const HallMhdSetup& setup = problem.setup;
  return setup.initial_A ? reduce_curl(space, *setup.initial_A, time) : reduce(space, setup.initial_B, time);
}

Cochain<1> reduced_H(const HallMhdProblem& problem, double time) {
  try {
    return reduce(problem.complex.forms<1>(), given_B(problem), time);
  } catch (const InputError&) {
    if (!problem.setup.initial_A) throw;
    return star(reduced_B(problem, time));
  }
}

HallMhdFields starting_fields(const HallMhdProblem& problem, const HallMhdStart& start,
                              const Cochain<2>& inflow) {
  const HallMhdWalls& walls = problem.walls;
  const double time = start.time;
  const Cochain<2> u = corrected(problem, "u", walls.normal_velocity_faces,
                                 start.u ? *start.u : reduced_u(problem, time), inflow);
  const Cochain<2> given = start.B ? *start.B : reduced_B(problem, time);
  const Cochain<2> B = corrected_B(problem, given);
  // The nearest 1-form to B has its weak divergence, as the hybrid helicity of the symmetric scheme needs.
  const bool is_nearest = start.B || (problem.setup.scheme == HallMhdScheme::symmetric &&
                                      problem.complex.mesh().boundary().empty());
  Cochain<1> H = is_nearest ? nearest_one_form(problem.complex, B)
                            : reduced_H(problem, time) + Cochain<1>(star(B - given));
  H = with_trace(problem.H_space, H, trace_of(problem.H_space, walls.tangential_B, time));
  return {u,
          B,
          H,
          H,
          vorticity_of(problem, u, time),
          current_of(problem, B, H, time),
          Cochain<1>(problem.E_space),
          Cochain<3>(problem.complex.forms<3>())};
}

Cochain<1> vorticity_of(const HallMhdProblem& problem, const Cochain<2>& u, double time) {
  const auto [w, r] = trial_and_test(problem.w_space);
  std::vector<Essential> essential;
  if (const auto& given = problem.walls.tangential_vorticity; !given.empty())
    essential.emplace_back(w, trace_of(problem.w_space, given, time));
  return solve_to_round_off(w, vorticity_equation(problem, time, u, u, w, r), "the initial vorticity",
                            essential);
}

double tangential_B_mismatch(const HallMhdProblem& problem, const Boundary& faces, const Form<1>& trace,
                             const Cochain<2>& B, double time) {
  Boundary rest = faces & problem.walls.B_faces;
  const double surface = area(problem.complex, rest);
  const auto square_on = [](const Boundary& part, const Form<1>& field) {
    const Form<2> tangential = wedge(normal(), field);
    return inner(tangential, tangential, part);
  };
  Integral mismatch;
  Integral size = inner(B, B) / problem.complex.mesh().volume();
  for (const auto& [wall, field] : problem.walls.tangential_B) {
    const Form<1> given = form<1>(field, time);
    mismatch += square_on(wall & faces, trace - given);
    size += square_on(wall & faces, given) / surface;
    rest = rest - wall;
  }
  const std::vector<double> squares = values({(mismatch + square_on(rest, trace)) / surface, size});
  return squares[1] > 0 ? std::sqrt(squares[0] / squares[1]) : 0;
}

Cochain<1> nearest_one_form(const DeRham& complex, const Cochain<2>& field) {
  const auto [nearest, r] = trial_and_test(complex.forms<1>());
  return solve_to_round_off(nearest, inner(nearest - star(field), r), "an initial 1-form");
}

}  // namespace cartan::detail
