#include "flow.hpp"

#include <cmath>

namespace cartan::detail {
namespace {

/// w = curl u at one time. `direction` is a velocity that tells where fluid enters.
Integral vorticity_equation(const HallMhdProblem& problem, double time, const Cochain<2>& direction,
                            const Form<2>& u, const Form<1>& w, const Form<1>& r) {
  const HallMhdWalls& walls = problem.walls;
  const Boundary& sliding = problem.sliding_faces;
  Integral equation = inner(w, r) - inner(u, d(r));
  if (sliding.empty()) {
    for (const auto& [faces, given] : walls.tangential_velocity)
      equation += integral(wedge(r, form<1>(given, time)), faces);
    return equation;
  }

  // The fluid keeps its own tangential velocity, except where it enters at more than a grazing angle.
  const Form<0> enters =
      pointwise([](double across, double speed) { return across < -0.01 * speed ? 1.0 : 0.0; },
                outward(direction), abs(Form<2>(direction)));
  equation += integral(wedge(r, star(u) - wedge(enters, star(u))), sliding);
  for (const auto& [faces, given] : walls.tangential_velocity) {
    const Form<1> velocity = form<1>(given, time);
    equation += integral(wedge(r, wedge(enters, velocity)), faces & sliding) +
                integral(wedge(r, velocity), faces - sliding);
  }
  return equation;
}

void add_vorticity_terms(const HallMhdProblem& problem, const FlowStep& known, const Trial<1>& w,
                         StepEquation& equation) {
  const TimeStep& step = known.step;
  const Form<1> r = w.test();
  equation.test_energy_with({w, problem.setup.viscosity * w});
  if (const auto& given = problem.walls.tangential_vorticity; !given.empty()) {
    equation.constrain({w, step.mean(constrained_values(problem.w_space, known.w_old),
                                     trace_of(problem.w_space, given, step.end()))});
  }
  if (!problem.sliding_faces.empty()) {
    // Where fluid enters may change from step to step, so a sliding fluid states its vorticity at the new
    // level.
    const Form<1> next = step.next<Form<1>>(known.w_old, w);
    return equation.add(
        step.weight() * vorticity_equation(problem, step.end(), known.u_old, known.next, next, r),
        Work::none);
  }
  equation.add(inner(w, r), Work::dissipation);
  equation.add(-inner(known.centre, d(r)), Work::none);
  for (const auto& [faces, given] : problem.walls.tangential_velocity)
    equation.add(integral(wedge(r, mean_of(given, step)), faces));
}

}  // namespace

Form<1> mean_of(const VectorField& field, const TimeStep& step) {
  return step.mean(form<1>(field, step.time), form<1>(field, step.end()));
}

template <int k>
Solution Pressure<k>::solve_balanced(const HallMhdProblem& problem, const TimeStep& step, const Cochain<2>& u,
                                     int& iterations, const std::function<Solution()>& solve) {
  Solution solution = solve();
  iterations = solution.iterations();
  const HallMhdWalls& walls = problem.walls;
  if (problem.setup.force.is_zero() && walls.pressure.empty() && walls.static_pressure.empty())
    return solution;

  // The error of the velocity is the tolerance times the speed that this pressure could give in one step.
  const Cochain<k> found = solution[change];
  if (base && max_abs(found) <= 1e-3 * max_abs(*base)) return solution;
  const std::vector<double> squares = values({inner(found, found), inner(u, u)});
  if (step.dt * problem.wavenumber * std::sqrt(squares[0]) <= 100 * std::sqrt(squares[1])) return solution;
  base = in(solution);
  solution = solve();
  iterations += solution.iterations();
  return solution;
}
template struct Pressure<0>;
template struct Pressure<3>;

FlowUnknowns::FlowUnknowns(const HallMhdProblem& problem)
    : u(problem.u_space), w(problem.w_space), P(problem.P_space) {}

void add_stokes_terms(const HallMhdProblem& problem, const FlowStep& known, const FlowUnknowns& unknown,
                      StepEquation& equation) {
  const HallMhdSetup& setup = problem.setup;
  const TimeStep& step = known.step;
  const Form<2> v = unknown.u.test();
  const Form<2> change = known.next - known.u_old;
  equation.add(inner(step.rate(change) + setup.viscosity * d(unknown.w), v) - inner(unknown.P.form(), d(v)) +
                   inner(d(known.next), unknown.P.change.test()),
               Work::none);
  equation.add(-inner(form<2>(setup.force, step.centre()), v));
  for (const auto* condition : {&problem.walls.pressure, &problem.walls.static_pressure}) {
    for (const auto& [faces, P] : *condition)
      equation.add(integral(wedge(form<0>(P, step.centre()), v), faces));
  }
  equation.test_energy_with({unknown.u, known.centre});
  equation.store(1, change);
  add_vorticity_terms(problem, known, unknown.w, equation);
}

Integral outlet_terms(const Form<2>& carrier, const Form<2>& u, const Form<2>& centre, const Form<2>& v,
                      const Boundary& faces) {
  if (faces.empty()) return {};
  const Form<0> square = leaving(carrier) * outward(u) + dot(tangential(star(carrier)), tangential(star(u)));
  return (inner(square, outward(v), faces) + drag(entering(carrier), star(centre), star(v), faces)) / 2;
}

Cochain<1> vorticity_of(const HallMhdProblem& problem, const Cochain<2>& u, double time) {
  const auto [w, r] = trial_and_test(problem.w_space);
  std::vector<Essential> essential;
  if (const auto& given = problem.walls.tangential_vorticity; !given.empty())
    essential.emplace_back(w, trace_of(problem.w_space, given, time));
  return solve_to_round_off(w, vorticity_equation(problem, time, u, u, w, r), "the initial vorticity",
                            essential);
}

std::optional<Cochain<1>> vorticity_mismatch(const HallMhdProblem& problem, const Cochain<2>& u,
                                             const Cochain<1>& w, double time) {
  if (!problem.sliding_faces.empty()) return std::nullopt;
  Cochain<1> change = vorticity_of(problem, u, time) - w;
  // One that agrees is kept, so that a restart repeats an unbroken run.
  if (max_abs(change) <= 1e-8 * max_abs(w)) return std::nullopt;
  return change;
}

Cochain<1> solve_to_round_off(const Trial<1>& unknown, const Integral& equation, const char* name,
                              const std::vector<Essential>& essential) {
  SolverOptions options;
  options.tolerance = 1e-14;
  return Solver({unknown}, options, name).solve(equation, essential)[unknown];
}

}  // namespace cartan::detail
