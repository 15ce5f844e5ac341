#include "circulation.hpp"

namespace cartan::detail {
namespace {

Space<0> pressure_space(const HallMhdProblem& problem) {
  return problem.complex.forms<0>().with_zero_trace(problem.walls.pressure_faces);
}

}  // namespace

Circulation::Circulation(const HallMhdProblem& problem)
    : U(problem.complex.forms<1>()),
      p(pressure_space(problem)),
      problem_(problem),
      through_flow_velocity_(problem.walls.tangential_velocity_on(problem.walls.through_flow_faces)),
      free_through_flow_faces_(problem.walls.through_flow_faces &
                               (problem.walls.vorticity_faces + problem.sliding_faces)) {}

void Circulation::add_terms(const CirculationStep& known, const Form<2>& lorentz,
                            StepEquation& equation) const {
  const HallMhdSetup& setup = problem_.setup;
  const TimeStep& step = known.step;
  const Form<1> r = U.test();
  const Form<1> U_mid = step.mean<Form<1>>(known.U_old, U);
  const Form<1> change = U - known.U_old;

  const auto momentum =
      change / step.dt + star(wedge(known.w, U_mid)) + d(p.form()) - setup.coupling * star(lorentz);
  equation.add(inner(momentum, r) + inner(U_mid, d(p.change.test())), Work::none);
  equation.add(setup.viscosity * inner(d(U_mid), d(r)), Work::dissipation);
  equation.add(boundary_terms(known) - inner(form<1>(setup.force, step.centre()), r));
  equation.store(1, change);
  equation.test_energy_with({U, U_mid});
  equation.test_energy_with({p.change, -p.form()});
  if (problem_.walls.pressure.empty()) return;
  const Cochain<0> given = trace_of(problem_.complex.forms<0>(), problem_.walls.pressure, step.centre());
  equation.constrain({p.change, p.base ? given - *p.base : given});
}

Integral Circulation::boundary_terms(const CirculationStep& known) const {
  const HallMhdWalls& walls = problem_.walls;
  const double viscosity = problem_.setup.viscosity;
  const Form<1> r = U.test();
  const Form<0> q = p.change.test();
  const Form<1> U_mid = known.step.mean<Form<1>>(known.U_old, U);
  const Form<2> u = known.u;

  // U - u travels against the flow. These drags let it out where fluid enters, and none in where it leaves.
  Integral terms;
  const Form<0> crossing = viscosity > 0 ? abs(outward(u)) : entering(u);
  for (const auto& [faces, given] : through_flow_velocity_)
    terms += drag(crossing, U_mid - mean_of(given, known.step), r, faces);
  if (!free_through_flow_faces_.empty())
    terms += drag(leaving(u), U_mid - star(u), r, free_through_flow_faces_);

  for (const auto& wall : walls.normal_velocity) terms -= integral(wedge(q, known.flux), wall.faces);
  if (!walls.static_pressure_faces.empty())
    terms -= integral(wedge(q, known.flux), walls.static_pressure_faces);
  if (viscosity == 0) return terms;

  for (const auto& wall : walls.tangential_vorticity)
    terms += viscosity * integral(wedge(known.w, r), wall.faces);
  const Boundary& no_slip = walls.tangential_velocity_faces;
  if (no_slip.empty()) return terms;

  // U cannot be constrained there without spurious pressures, so a drag of viscosity / dx pulls it to the
  // wall's velocity. dx is the first spacing of the sub-grid, near 3 / (N + 1) of the mean one.
  const Form<0> rate =
      viscosity * (problem_.complex.degree() + 1) / 3 * crossing_rate(problem_.complex, normal());
  terms += viscosity * integral(wedge(known.wall_w, r), no_slip) + drag(rate, U_mid, r, no_slip);
  for (const auto& [faces, given] : walls.tangential_velocity)
    terms -= drag(rate, mean_of(given, known.step), r, faces);
  return terms;
}

}  // namespace cartan::detail
