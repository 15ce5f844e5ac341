#include "dual_field.hpp"

#include <cmath>

#include "start/start.hpp"

namespace cartan::detail {

DualFieldScheme::DualFieldScheme(const HallMhdProblem& problem)
    : Scheme(problem), inflow_(problem), flow_(problem), H_(problem.H_space) {
  if (problem.setup.hyper_resistivity > 0)
    z_.emplace(problem.complex.forms<1>().with_zero_trace(problem.complex.mesh().boundary()));
}

void DualFieldScheme::initialize(const HallMhdStart& start) {
  fields_ = starting_fields(problem_, start, inflow_.at(start.time), starts_nearest());
  last_step_.reset();
  dual_at_whole_step_ = vorticity_matches_walls_ = true;
  primal_iterations_ = 0;
  complete_start();
}

void DualFieldScheme::resume() {
  forget();
  vorticity_matches_walls_ = false;
}

void DualFieldScheme::forget() {
  primal_solver_.reset();
  dual_solver_.reset();
  flow_.P.base.reset();
}

SolverOptions DualFieldScheme::energy_options() const {
  SolverOptions options = problem_.setup.solver;
  options.tolerance /= 2;
  return options;
}

bool DualFieldScheme::follow_resistivity(const TimeStep& step) {
  if (!layers_.follow(problem_, step.centre(), fields_)) return false;
  maxwell_.emplace(problem_, layers_);
  return true;
}

void DualFieldScheme::add_flow_terms(const TimeStep& step, const Cochain<2>& u_old, const Cochain<1>& w_old,
                                     const Form<1>& convecting, const Form<2>& lorentz,
                                     StepEquation& equation) {
  const Form<2> u_mid = step.mean<Form<2>>(u_old, flow_.u);
  const Form<2> v = flow_.u.test();
  add_stokes_terms(problem_, {step, u_old, w_old, u_mid, flow_.u}, flow_, equation);
  equation.add(inner(wedge(convecting, star(u_mid)) - problem_.setup.coupling * lorentz, v), Work::none);
  // u_old . u / 2 is linear, and of second order.
  equation.add(outlet_terms(u_old, flow_.u, u_mid, v, problem_.walls.static_pressure_faces));
  if (!problem_.walls.normal_velocity.empty()) equation.constrain({flow_.u, inflow_.at(step.end())});
}

void DualFieldScheme::add_maxwell_terms(const TimeStep& step, const Form<1>& velocity,
                                        StepEquation& equation) const {
  maxwell_->add_terms(step, fields_.B, equation);
  const Form<2> motional = wedge(velocity, fields_.H) - problem_.setup.hall * wedge(maxwell_->j(), fields_.H);
  equation.add(-inner(star(motional), maxwell_->ohm_test()), Work::none);
}

void DualFieldScheme::add_induction_terms(const TimeStep& step, const Form<2>& motional,
                                          StepEquation& equation) const {
  const HallMhdSetup& setup = problem_.setup;
  const Form<1> g = H_.test();
  const Form<1> H_mid = step.mean<Form<1>>(fields_.H, H_);
  const Form<2> j = d(H_mid);

  Form<2> E = problem_.resistive(j, step.centre()) - motional + setup.hall * wedge(star(j), star(fields_.B)) -
              form<2>(setup.emf, step.centre());
  equation.test_energy_with({H_, setup.coupling * H_mid});
  if (z_) {
    E = E + setup.hyper_resistivity * d(*z_);
    equation.add(inner(*z_, z_->test()) - inner(j, d(z_->test())));
    equation.test_energy_with({*z_, setup.coupling * setup.hyper_resistivity * *z_});
  }
  equation.add(inner((H_ - fields_.H) / step.dt, g) + inner(E, d(g)));
  for (const auto& [faces, E_given] : problem_.walls.tangential_E)
    equation.add(integral(wedge(form<1>(E_given, step.centre()), g), faces));
  if (const auto& given = problem_.walls.tangential_B; !given.empty())
    equation.constrain({H_, trace_of(problem_.H_space, given, step.end())});
}

std::vector<Unknown> DualFieldScheme::induction_group() const {
  std::vector<Unknown> unknowns = {{H_, size_of_field(problem_.setup)}};
  if (z_) unknowns.emplace_back(*z_);
  return unknowns;
}

void DualFieldScheme::finish_whole_step(const TimeStep& step, StepEquation equation,
                                        const Solution& solution) {
  last_step_ = {step, std::move(equation), solution.values(), energy()};
  fields_.E = maxwell_->E_in(solution);
  fields_.j = maxwell_->j_in(solution);
  fields_.B -= step.dt * d(fields_.E);
}

template <int k>
Cochain<k> DualFieldScheme::at_primal_time(const TimeStep& step, const Cochain<k>& before,
                                           const Cochain<k>& old, const Cochain<k>& next) const {
  if (dual_at_whole_step_) return old;
  if (!last_step_) return (old + next) / 2;
  const TimeStep& whole = last_step_->step;
  const double share = (whole.end() - step.time) / step.dt;
  if (std::abs(share - 0.5) < 1e-6 || share > 1) return (old + next) / 2;
  if (share >= 0) return old + share * (next - old);
  return before + whole.dt / (step.end() - whole.time) * (next - before);  // The whole step lies before both.
}
template Cochain<1> DualFieldScheme::at_primal_time(const TimeStep&, const Cochain<1>&, const Cochain<1>&,
                                                    const Cochain<1>&) const;
template Cochain<2> DualFieldScheme::at_primal_time(const TimeStep&, const Cochain<2>&, const Cochain<2>&,
                                                    const Cochain<2>&) const;

std::optional<Cochain<1>> DualFieldScheme::mismatch_after_restart(const Cochain<2>& u, const Cochain<1>& w,
                                                                  double time) {
  if (std::exchange(vorticity_matches_walls_, true)) return std::nullopt;
  return vorticity_mismatch(problem_, u, w, time);
}

}  // namespace cartan::detail
