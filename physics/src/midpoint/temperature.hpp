#pragma once

#include <cartan/physics/part.hpp>

#include "problem/problem.hpp"
#include "scheme.hpp"

namespace cartan::detail {

/// The temperature, as a 0-form on the whole mesh, with its buoyancy. Every call is collective.
class TemperaturePart final : public HallMhdPart {
 public:
  /// The problem must have a temperature, and outlive it.
  explicit TemperaturePart(const HallMhdProblem& problem);

  std::vector<AnyEvolvingField> fields() override { return {&T_}; }
  void initialize(double time) override;
  /// In its place, from a temperature of this complex.
  void start_from(const Cochain<0>& T, double time);
  void add_terms(const MidpointStep& step, StepEquation& equation) override;

  /// Puts back, evenly, the heat that the residual of the solve has taken.
  void close_balance(const TakenStep& last);
  void diagnose(const std::optional<TakenStep>& last, HallMhdDiagnostics& diagnostics) const;

 private:
  const HallMhdProblem& problem_;
  const HallMhdTemperature& setup_;
  Space<0> space_;
  EvolvingField<0> T_;
  Cochain<0> ones_;
  // Of the last step.
  Cochain<0> old_;
  Integral supply_;  ///< The heat that sources, given fluxes and the flow bring, in a unit of time.
};

}  // namespace cartan::detail
