#include "temperature.hpp"

#include <cartan/runtime/text.hpp>

#include "equations/flow.hpp"

namespace cartan::detail {

TemperaturePart::TemperaturePart(const HallMhdProblem& problem)
    : problem_(problem),
      setup_(*problem.setup.temperature),
      space_(problem.complex.forms<0>().with_zero_trace(problem.walls.temperature_faces)),
      T_("T", space_, Cochain<0>(space_)),
      ones_(reduce(problem.complex.forms<0>(), 1.0)),
      old_(space_) {}

void TemperaturePart::initialize(double time) {
  start_from(reduce(problem_.complex.forms<0>(), setup_.initial, time), time);
}

void TemperaturePart::start_from(const Cochain<0>& T, double time) {
  T_.value = T - constrained_values(space_, T) + trace_of(space_, problem_.walls.temperature, time);
}

void TemperaturePart::add_terms(const MidpointStep& step, StepEquation& equation) {
  const HallMhdWalls& walls = problem_.walls;
  const Form<0> T = T_.centre;
  const Form<0> s = T_.centre.test();
  const Form<0> diffusivity = bound_to(
      problem_.complex, problem_.by_blocks(setup_.block_diffusivity, setup_.diffusivity, step.centre()));
  if (const double least = minimum(diffusivity, Sampling::quadrature); !(least >= 0))
    throw InputError(
        text("at t = ", step.centre(), " the diffusivity falls to ", least, "; it must not be negative"));

  // This form of u . grad T keeps the variance with any quadrature, and the heat if u has no divergence.
  const Boundary open = problem_.setup.flow_is_given ? problem_.complex.mesh().boundary()
                                                     : walls.pressure_faces + walls.through_flow_faces;
  const Form<0> carried_out = outward(step.u) * T;
  equation.add(inner(T_.rate(step), s) +
               (inner(dot(step.u, d(T)), s) - inner(T * star(step.u), d(s)) + inner(carried_out, s, open)) /
                   2);
  equation.add(inner(diffusivity * d(T) + step.filter_flux(d(T), diffusivity), d(s)));
  equation.add(-inner(T * form<2>(setup_.buoyancy, step.centre()), step.v));

  const Form<0> source = form<0>(setup_.source, step.centre());
  equation.add(-inner(source, s));
  supply_ = inner(source, ones_) - inner(carried_out, ones_, open);
  for (const auto& [faces, flux] : walls.heat_flux) {
    equation.add(-inner(form<0>(flux, step.centre()), s, faces));
    supply_ += inner(form<0>(flux, step.centre()), ones_, faces);
  }
  if (!walls.temperature_faces.empty())
    equation.constrain({T_.centre, step.mean(T_.value, trace_of(space_, walls.temperature, step.end()))});
  old_ = T_.value;
}

void TemperaturePart::close_balance(const TakenStep& last) {
  const Cochain<0> free = ones_ - constrained_values(space_, ones_);
  const Integral residual =
      evaluated_at(tested_with(last.equation.whole(), {{T_.centre, free}}), last.solution);
  const std::vector<double> numbers = values({residual, inner(free, ones_)});
  if (numbers[1] > 0) T_.value -= last.step.dt * numbers[0] / numbers[1] * free;
}

void TemperaturePart::diagnose(const std::optional<TakenStep>& last, HallMhdDiagnostics& diagnostics) const {
  std::vector<Integral> integrals = {inner(T_.value, ones_)};
  if (last) {
    // What the rows on walls of given temperature leave is the heat that comes through them.
    const Integral reaction =
        tested_with(last->equation.whole(), {{T_.centre, constrained_values(space_, ones_)}});
    integrals.push_back(inner(T_.value - old_, ones_) -
                        last->step.dt * evaluated_at(supply_ + reaction, last->solution));
    integrals.push_back(inner(max(abs(T_.value), abs(old_)), ones_));
  }
  const std::vector<double> numbers = values(integrals);
  diagnostics.heat = numbers[0];
  diagnostics.heat_residual = last && numbers[2] > 0 ? std::abs(numbers[1]) / numbers[2] : 0;
}

}  // namespace cartan::detail
