#include "field_part.hpp"

#include <cmath>

#include <cartan/runtime/text.hpp>

#include "equations/flow.hpp"

namespace cartan::detail {

FieldPart::FieldPart(const HallMhdProblem& problem, HallMhdFields& fields, const FilterRates& filter)
    : problem_(problem),
      fields_(fields),
      filter_(filter),
      inertia_(std::pow(problem.setup.electron_inertia, 2)),
      H_(problem.complex.forms<1>()),
      j_change_(fields.j),
      j_now_(fields.j) {
  if (problem.conductor.is_whole()) return;
  const Space<0> in_vacuum = problem.complex.forms<0>().on(problem.conductor).complement();
  vacuum_gauge_.emplace(in_vacuum.with_zero_trace(problem.walls.conducting_faces),
                        problem.setup.solver.tolerance);
}

void FieldPart::initialize() {
  j_change_ = Cochain<1>(problem_.E_space);
  if (inertia_ == 0) return;
  if (problem_.setup.hyper_resistivity > 0) fields_.j = project(problem_.E_space, fields_.j);
  j_now_ = fields_.j;
  fields_.H = fields_.H_now = project(problem_.complex.forms<1>(), star(generalized_B()));
}

Form<2> FieldPart::generalized_B() const {
  return fields_.B + inertia_ * restricted(d(j_now_), problem_.conductor);
}

void FieldPart::diagnose(HallMhdDiagnostics& diagnostics) const {
  if (inertia_ == 0) return;
  const Form<2> gap = generalized_B() - star(fields_.H);
  const std::vector<double> squares = values({inner(gap, gap), inner(generalized_B(), generalized_B())});
  diagnostics.dual_gap = squares[1] > 0 ? std::sqrt(squares[0] / squares[1]) : 0;
}

void FieldPart::add_to(State& state) {
  state.emplace_back("j_change", j_change_);
  if (inertia_ > 0) state.emplace_back("j_now", j_now_);
}

Integral FieldPart::electron_energy() const {
  return problem_.setup.coupling * inertia_ / 2 * inner(j_now_, j_now_, problem_.conductor);
}

bool FieldPart::begin(MidpointStep& step) {
  const bool is_new = layers_.follow(problem_, step.centre(), fields_);
  if (is_new) maxwell_.emplace(problem_, layers_);
  step.H = H_;
  step.j = maxwell_->j();
  step.J = maxwell_->ohm_test();
  return is_new;
}

std::vector<Unknown> FieldPart::unknowns() const {
  std::vector<Unknown> group = maxwell_->group();
  group.emplace_back(H_, size_of_field(problem_.setup));
  return group;
}

void FieldPart::add_terms(const MidpointStep& step, const Cochain<2>& expected_u,
                          const Cochain<2>& expected_B, StepEquation& equation) {
  const HallMhdSetup& setup = problem_.setup;
  maxwell_->add_terms(step, fields_.B, equation);

  // H is the projection of B. It is stated at the new level, so that the errors of the solves do not add up.
  Form<2> next_B = fields_.B - step.dt * d(maxwell_->E());
  if (inertia_ > 0) {
    next_B = next_B + inertia_ * step.next(restricted(d(j_now_), problem_.conductor), maxwell_->curl_of_j());
    add_electron_inertia(step, equation);
  }
  equation.add(step.weight() * inner(step.next<Form<1>>(fields_.H, H_) - star(next_B), H_.test()),
               Work::none);

  // The Lorentz force does the work that the motional field takes out. A given flow feels no force.
  const Form<2> lorentz = wedge(step.j, step.H);
  equation.add(-setup.coupling * inner(lorentz, step.v), Work::none);
  equation.add(-inner(star(wedge(star(step.u), step.H)), step.J),
               setup.flow_is_given ? Work::power : Work::none);
  const Form<2> hall = problem_.hall_varies() ? wedge(step.j, problem_.times_hall(step.H, step.centre()))
                                              : setup.hall * lorentz;
  equation.add(inner(star(hall), step.J), Work::none);
  add_filter(step, expected_u, expected_B, equation);
  if (vacuum_gauge_) add_vacuum_terms(step, equation);
}

void FieldPart::add_vacuum_terms(const MidpointStep& step, StepEquation& equation) {
  // Gradients of E in a vacuum meet no term. A slight conductivity in the solver's matrix keeps them small.
  const double length = std::cbrt(problem_.complex.mesh().volume());
  const Trial<1>& E = maxwell_->E_in_vacuum().value();
  equation.regularize(1e-3 * step.dt / (length * length) * inner(in_ohms_law(step, E), E.test()));

  // So their rows need a tangential_B without a curl, which the quadrature misses by a little.
  const Condition<VectorField>& outside = problem_.walls.tangential_B;
  if (outside.empty()) return;
  const Cochain<1> leak = vacuum_gauge_->gradient_for([&](const Form<1>& e) {
    Integral rows;
    for (const auto& [faces, B] : outside) rows += integral(wedge(e, mean_of(B, step)), faces);
    return rows;
  });
  equation.add(-inner(leak, E.test()));
  Integral squares = inner(fields_.B, fields_.B);
  for (const auto& [faces, B] : outside) squares += length * inner(mean_of(B, step), mean_of(B, step), faces);
  if (length * l2_norm(leak) > 0.01 * std::sqrt(value(squares))) {
    throw InputError(text("at t = ", step.centre(),
                          " tangential_B has a curl on a side of the vacuum, and so drives a "
                          "current through it; give a field that is a gradient along that side"));
  }
}

void FieldPart::add_filter(const MidpointStep& step, const Cochain<2>& expected_u,
                           const Cochain<2>& expected_B, StepEquation& equation) const {
  const HallMhdSetup& setup = problem_.setup;
  FilterRates::Carriers carriers = {{expected_u}};
  if (problem_.has_hall_term())
    carriers.velocities.push_back(
        expected_u -
        problem_.times_hall(star(step.damped ? fields_.j : fields_.j + j_change_), step.centre()));
  if (!problem_.walls.E_faces.empty() && !setup.flow_is_given)
    carriers.at_conductors = restricted(std::sqrt(setup.coupling) * Form<2>(expected_B), problem_.fluid);
  if (const auto rates = filter_(carriers, problem_.resistivity(step.centre()), setup.hyper_resistivity))
    equation.add(inner(modal_filter(step.j, *rates), step.J), Work::filter_dissipation);
}

void FieldPart::add_electron_inertia(const MidpointStep& step, StepEquation& equation) const {
  const Vector& rotation = problem_.setup.rotation;
  const Form<1> spin = rotation == Vector{} ? step.vorticity : step.vorticity + 2 * form<1>(rotation);
  const Form<1> change = (step.j - restricted(j_now_, problem_.conductor)) / step.weight();
  equation.add(inertia_ * inner(step.rate(change) - star(wedge(step.j, spin)), step.J), Work::none);
  equation.store(problem_.setup.coupling * inertia_, change);
}

std::vector<TrialValue> FieldPart::guess() const {
  std::vector<TrialValue> values = maxwell_->guess(fields_.E, fields_.j + j_change_);
  values.emplace_back(H_, fields_.H);
  return values;
}

void FieldPart::set_E(const Cochain<1>& E) {
  fields_.E = vacuum_gauge_ ? E - vacuum_gauge_->closed_part(E) : E;
}

void FieldPart::finish(const TimeStep& step, const Solution& solution) {
  const Cochain<1> earlier_j = std::exchange(fields_.j, maxwell_->j_in(solution));
  j_change_ = (step.damped ? 0.0 : 1.0) * (fields_.j - earlier_j);
  if (inertia_ > 0) j_now_ = step.next(j_now_, fields_.j);
  set_E(maxwell_->E_in(solution));
  fields_.B -= step.dt * d(fields_.E);
  fields_.H = fields_.H_now = step.next(fields_.H, solution[H_]);
}

}  // namespace cartan::detail
