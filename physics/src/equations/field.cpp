#include "field.hpp"

#include <cmath>

#include "flow.hpp"

namespace cartan::detail {
namespace {

/// The 1-forms of E_space that a conductor touches. Unlike those of Space::on, they reach into the vacuum.
Space<1> conductor_edges(const HallMhdProblem& problem) {
  if (problem.conductor.is_whole()) return problem.E_space;
  return problem.E_space.on(problem.conductor).complement().complement();
}

}  // namespace

double size_of_field(const HallMhdSetup& setup) {
  return setup.coupling > 0 ? 1 / std::sqrt(setup.coupling) : 1;
}

Space<1> vacuum_edges(const HallMhdProblem& problem) {
  return problem.complex.forms<1>().on(problem.conductor).complement().with_zero_trace(problem.walls.E_faces);
}

MaxwellUnknowns::MaxwellUnknowns(const HallMhdProblem& problem, const CurrentLayers& layers)
    : problem_(&problem), E_(conductor_edges(problem)), j_(conductor_edges(problem)) {
  if (!problem.conductor.is_whole()) E_in_vacuum_.emplace(vacuum_edges(problem));
  for (const auto& [space, side] : layers.spaces(problem)) layers_.push_back({Trial<1>(space), side});
}

Form<1> MaxwellUnknowns::whole_j() const {
  Form<1> current = j_;
  for (const Layer& layer : layers_) current = current + layer.on_its_side(layer.j);
  return current;
}

Form<1> MaxwellUnknowns::whole_ohm_test() const {
  Form<1> test = E_.test();
  for (const Layer& layer : layers_) test = test + layer.on_its_side(layer.j.test());
  return test;
}

std::vector<Unknown> MaxwellUnknowns::group() const {
  // The shortest waves of the grid have a wavenumber near 7 / dx.
  const double current = 7 * problem_->wavenumber * size_of_field(problem_->setup);
  std::vector<Unknown> unknowns = {E_};
  for (const Layer& layer : layers_) unknowns.emplace_back(layer.j, current);
  unknowns.emplace_back(j_, current);
  if (E_in_vacuum_) unknowns.emplace_back(*E_in_vacuum_);
  return unknowns;
}

void MaxwellUnknowns::add_terms(const TimeStep& step, const Cochain<2>& B_old, StepEquation& equation) const {
  const HallMhdSetup& setup = problem_->setup;
  const HallMhdWalls& walls = problem_->walls;
  const Form<1> e = ampere_test();
  const Form<1> J = ohm_test();
  const Form<2> change = -step.dt * d(E());
  const Form<1> field = in_ohms_law(step, E());

  equation.add(inner(j(), e) - inner(B_old + step.weight() * change, d(e)) - inner(field, J), Work::none);
  equation.add(inner(problem_->resistive(j(), step.centre()), J), Work::dissipation);
  if (setup.hyper_resistivity > 0) {
    equation.add(setup.hyper_resistivity * inner(curl_of_j(), d(whole_ohm_test())), Work::dissipation);
  }
  equation.add(-inner(form<1>(setup.emf, step.centre()), J));
  for (const auto& [faces, B] : walls.tangential_B) equation.add(integral(wedge(e, mean_of(B, step)), faces));
  for (const auto& [faces, conductance] : walls.wall_conductance)
    equation.add(drag(form<0>(conductance, step.centre()), field, e, faces), Work::dissipation);

  // Ampere's law is tested with coupling E, and Ohm's with coupling j.
  equation.store(setup.coupling, change);
  equation.test_energy_with({j_, setup.coupling * E_});
  equation.test_energy_with({E_, setup.coupling * j_});
  if (E_in_vacuum_) equation.test_energy_with({*E_in_vacuum_, setup.coupling * *E_in_vacuum_});
  for (const Layer& layer : layers_) equation.test_energy_with({layer.j, setup.coupling * layer.j});
  if (!walls.tangential_E.empty())
    equation.constrain({E_, trace_of(problem_->E_space, walls.tangential_E, step.centre())});
}

Cochain<1> MaxwellUnknowns::E_in(const Solution& solution) const {
  return E_in_vacuum_ ? solution[E_] + solution[*E_in_vacuum_] : solution[E_];
}

void MaxwellUnknowns::add_to_E(std::vector<TrialValue>& values, const Cochain<1>& change) const {
  for (TrialValue& value : values) {
    if (value.variable != E_.variable() && !(E_in_vacuum_ && value.variable == E_in_vacuum_->variable()))
      continue;
    value.values.combine(1, 1, change.any());
    value.values.combine(1, -1, constrained_values(TrialValue(value.variable, change.any())).values);
  }
}

Cochain<1> MaxwellUnknowns::j_in(const Solution& solution) const {
  Cochain<1> current = solution[j_];
  for (const Layer& layer : layers_) {
    if (!layer.side) current += solution[layer.j];
  }
  return current;
}

std::vector<TrialValue> MaxwellUnknowns::guess(const Cochain<1>& electric_field,
                                               const Cochain<1>& current) const {
  std::vector<TrialValue> values = {{E_, electric_field}, {j_, current}};
  if (E_in_vacuum_) values.emplace_back(*E_in_vacuum_, electric_field);
  for (const Layer& layer : layers_) {
    if (!layer.side) values.emplace_back(layer.j, current);
  }
  return values;
}

}  // namespace cartan::detail
