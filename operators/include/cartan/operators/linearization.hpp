#pragma once

#include <memory>
#include <utility>
#include <vector>

#include <cartan/operators/integral.hpp>

namespace cartan {

/// A value for an unknown: {u, cochain}.
struct TrialValue {
  template <int k>
  TrialValue(const Trial<k>& trial, const Cochain<k>& cochain)
      : variable(trial.variable()), values(cochain.any()) {}
  TrialValue(std::shared_ptr<const detail::Variable> unknown, detail::AnyCochain cochain)
      : variable(std::move(unknown)), values(std::move(cochain)) {}

  std::shared_ptr<const detail::Variable> variable;
  detail::AnyCochain values;
};

/// F(u0): the integral with these cochains in the place of its trial forms. Throws Error if a trial form has
/// no value. Collective.
Integral evaluated_at(const Integral& integral, const std::vector<TrialValue>& state);

/// The integral with these cochains in the place of the test forms of their unknowns. The other test forms
/// are zero. Collective.
Integral tested_with(const Integral& integral, const std::vector<TrialValue>& tests);

/// The value on the coefficients that its unknown's space constrains, and zero on the others.
inline TrialValue constrained_values(const TrialValue& value) {
  return {value.variable, detail::constrained_values(value.variable->space, value.values)};
}

/// F'(u0) u: the derivative at that state, in the direction of the trial forms. Collective.
Integral linearized(const Integral& integral, const std::vector<TrialValue>& state);

}  // namespace cartan
