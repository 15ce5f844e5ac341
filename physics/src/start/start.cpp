#include "start.hpp"

#include <algorithm>
#include <cmath>

#include <cartan/forms/closed_parts.hpp>
#include <cartan/runtime/error.hpp>
#include <cartan/runtime/parallel.hpp>
#include <cartan/runtime/text.hpp>

#include "equations/field.hpp"
#include "equations/flow.hpp"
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

/// The weak curl of B, whose tangential part is that of H on the walls that conduct.
Cochain<1> current_of(const HallMhdProblem& problem, const Cochain<2>& B, const Cochain<1>& H, double time) {
  const Space<1> edges = problem.complex.forms<1>();
  const Trial<1> j(problem.conductor.is_whole() ? edges
                                                : edges.on(problem.conductor).complement().complement());
  const Form<1> e = j.test();
  Integral equation = inner(j, e, problem.conductor) - inner(B, d(e));
  const HallMhdWalls& walls = problem.walls;
  if (!walls.conducting_faces.empty()) equation += integral(wedge(e, H), walls.conducting_faces);
  for (const auto& [faces, given] : walls.tangential_B) {
    if ((faces & walls.conducting_faces).empty()) equation += integral(wedge(e, form<1>(given, time)), faces);
  }
  return solve_to_round_off(j, equation, "the initial current");
}

double relative_change(const Cochain<2>& from, const Cochain<2>& to) {
  const double size = std::max(norm_of(from), norm_of(to));
  return size > 0 ? norm_of(to - from) / size : 0;
}

/// The divergence-free field with this trace where `space` has none, that lies nearest to `given`. It says
/// how near.
Cochain<2> corrected(const HallMhdProblem& problem, const char* name, const Space<2>& space,
                     const Cochain<2>& given, const Cochain<2>& trace) {
  const DeRham& complex = problem.complex;
  const Boundary& walls = space.zero_trace();
  const Cochain<2> bounded = with_trace(space, given, trace);
  Cochain<2> field = bounded + solenoidal_correction(complex, space, bounded, problem.setup.solver.method);
  const double change = relative_change(given, field);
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
  if (!can_keep) return corrected(problem, "B", problem.complex.forms<2>(), given, Cochain<2>(space));
  Cochain<2> trace = constrained_values(space, given);
  closed.balance(trace);
  return corrected(problem, "B", space, given, trace);
}

/// The nearest field that is free of current in the vacuum, and has the same flux through the conductors.
Cochain<2> relaxed_in_vacuum(const HallMhdProblem& problem, const Cochain<2>& given, double time) {
  const auto [a, e] = trial_and_test(vacuum_edges(problem));
  // curl curl is singular, so each sweep solves with a shift far below its least eigenvalue.
  const double shift = 1e-3 * std::pow(problem.complex.mesh().volume(), -2.0 / 3);
  SolverOptions options;
  options.tolerance = 1e-5;
  Solver solver({a}, options, "the initial field in the vacuum");
  Integral outside;
  for (const auto& [faces, field] : problem.walls.tangential_B)
    outside += integral(wedge(e, form<1>(field, time)), faces);
  Cochain<2> B = given;
  for (double last = INFINITY, change = 1; change > 1e-14 && change < last / 2;) {
    const Cochain<2> before = B;
    B += d(solver.solve(inner(B + d(a), d(e)) + shift * inner(a, e) - outside)[a]);
    last = change == 1 ? INFINITY : change;
    change = relative_change(before, B);
  }
  const double change = relative_change(given, B);
  if (change > 0.1) {
    throw InputError(
        text("the initial B carries a current in the vacuum: taking it out would change B by ", change,
             " of its L2 norm. Give a field whose curl is zero there, and that meets tangential_B"));
  }
  if (change > 1e-12) {
    report(problem.complex.mesh().comm(),
           text(change > 1e-2 ? "warning: " : "note: ",
                "the initial B is not free of current in the vacuum on this mesh",
                "; taking that out changed it by ", change, " of its L2 norm"));
  }
  return B;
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

void require_rest_outside_fluid(const HallMhdProblem& problem, const Cochain<2>& u, double time) {
  if (problem.fluid.is_whole()) return;
  const Region rest = problem.complex.mesh().region() - problem.fluid;
  const std::vector<double> squares = values({inner(u, u, rest), inner(u, u)});
  if (squares[0] <= 1e-4 * squares[1]) return;
  throw InputError(
      text("at t = ", time, " the velocity has ", 100 * squares[0] / squares[1],
           "% of its energy in the solid or the vacuum, where nothing flows; make it zero there"));
}

Cochain<1> curl_of_given_flow(const HallMhdProblem& problem, const Cochain<2>& u) {
  const auto [w, r] = trial_and_test(problem.complex.forms<1>());
  const Integral sides = integral(wedge(r, star(u)), problem.complex.mesh().boundary());
  return solve_to_round_off(w, inner(w, r) - inner(u, d(r)) + sides, "the vorticity of the given flow");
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
                              const Cochain<2>& inflow, bool nearest_H) {
  const HallMhdSetup& setup = problem.setup;
  const double time = start.time;
  Cochain<2> u = start.u && !setup.flow_is_given ? *start.u : reduced_u(problem, time);
  require_rest_outside_fluid(problem, u, time);
  if (!setup.flow_is_given) u = corrected(problem, "u", problem.u_space, u, inflow);

  const Cochain<2> given = start.B ? *start.B : reduced_B(problem, time);
  Cochain<2> B = corrected_B(problem, given);
  if (!setup.initial_B_perturbation.is_zero()) {
    const Space<2> whole = problem.complex.forms<2>();
    B += corrected(problem, "perturbation of B", whole.with_zero_trace(problem.walls.E_faces),
                   reduce(whole, setup.initial_B_perturbation, time), Cochain<2>(whole));
  }
  if (!problem.conductor.is_whole()) B = relaxed_in_vacuum(problem, B, time);

  // Along the edges the given field has a better trace than a projection.
  const bool is_projected = start.B || (nearest_H && problem.walls.conducting_faces.empty());
  const Cochain<1> own = is_projected ? nearest_one_form(problem.complex, B)
                                      : reduced_H(problem, time) + Cochain<1>(star(B - given));
  const Cochain<1> H = !nearest_H     ? with_trace(problem.H_space, own,
                                                   trace_of(problem.H_space, problem.walls.tangential_B, time))
                       : is_projected ? own
                                      : nearest_one_form(problem.complex, B);
  return {u,
          B,
          H,
          H,
          setup.flow_is_given ? curl_of_given_flow(problem, u) : vorticity_of(problem, u, time),
          current_of(problem, B, nearest_H ? own : H, time),
          Cochain<1>(problem.E_space),
          Cochain<3>(problem.complex.forms<3>())};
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
