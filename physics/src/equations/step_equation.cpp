#include <cartan/physics/step_equation.hpp>

#include <algorithm>
#include <numeric>

namespace cartan {

void StepEquation::add(const Integral& terms, Work work, const Integral& without_faces) {
  terms_.at(static_cast<std::size_t>(work)) += terms;
  without_faces_ += without_faces;
}

Integral StepEquation::whole() const { return std::accumulate(terms_.begin(), terms_.end(), Integral()); }

// The equation holds for the free part of the test forms. What their constrained part leaves is the
// reactions' work.
EnergyRates energy_rates(const TimeStep& step, const StepEquation& equation,
                         const std::vector<TrialValue>& solution) {
  const std::vector<TrialValue> tests = evaluated_at(equation.energy_tests(), solution);
  std::vector<TrialValue> constrained;
  for (const TrialValue& test : tests) {
    const auto has_data = [&](const Essential& data) { return data.values.k() == test.values.k(); };
    if (std::none_of(equation.essential().begin(), equation.essential().end(), has_data)) continue;
    if (TrialValue part = constrained_values(test); part.values.max_abs() != 0)
      constrained.push_back(std::move(part));
  }
  const auto work_of = [&](const Integral& terms, const std::vector<TrialValue>& values) {
    return evaluated_at(tested_with(terms, values), solution);
  };
  EnergyRates rates;
  rates.power = work_of(equation.whole(), constrained) - work_of(equation.terms(Work::power), tests);
  rates.filter_dissipation = work_of(equation.terms(Work::filter_dissipation), tests);
  rates.dissipation = work_of(equation.terms(Work::dissipation), tests);
  if (step.damped) rates.dissipation += evaluated_at(equation.energy_of_change(), solution) / step.dt;
  return rates;
}

}  // namespace cartan
