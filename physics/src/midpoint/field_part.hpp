#pragma once

#include <cartan/physics/part.hpp>

#include "equations/field.hpp"
#include "filter.hpp"
#include "gauge.hpp"

namespace cartan::detail {

/// The magnetic field of the midpoint scheme, with E, j and H. Every call is collective.
class FieldPart {
 public:
  /// The arguments must outlive it.
  FieldPart(const HallMhdProblem& problem, HallMhdFields& fields, const FilterRates& filter);

  /// Completes the fields at the start.
  void initialize();
  void add_to(State& state);
  /// Drops what a part that has only read the fields would not know.
  void resume() {
    if (vacuum_gauge_) vacuum_gauge_->forget();
  }
  /// Of the electrons' motion.
  Integral electron_energy() const;
  void diagnose(HallMhdDiagnostics& diagnostics) const;

  /// Sets the step's H, j and J. Returns whether the unknowns are new.
  bool begin(MidpointStep& step);
  /// One group of the solver.
  std::vector<Unknown> unknowns() const;
  /// With the Lorentz force. The filter follows the velocity and the field that are expected.
  void add_terms(const MidpointStep& step, const Cochain<2>& expected_u, const Cochain<2>& expected_B,
                 StepEquation& equation);
  std::vector<TrialValue> guess() const;
  void finish(const TimeStep& step, const Solution& solution);
  /// No equation fixes its gradients in a vacuum. This takes them so that there is no charge there.
  void set_E(const Cochain<1>& E);
  /// Those of the last begin().
  const MaxwellUnknowns& maxwell() const { return maxwell_.value(); }

 private:
  /// B + d_e^2 curl j, which the electrons carry, and of which H is the projection.
  Form<2> generalized_B() const;
  void add_filter(const MidpointStep& step, const Cochain<2>& expected_u, const Cochain<2>& expected_B,
                  StepEquation& equation) const;
  void add_vacuum_terms(const MidpointStep& step, StepEquation& equation);
  void add_electron_inertia(const MidpointStep& step, StepEquation& equation) const;

  const HallMhdProblem& problem_;
  HallMhdFields& fields_;
  const FilterRates& filter_;
  double inertia_;  ///< The square of the electron inertial length.
  CurrentLayers layers_{true};
  std::optional<MaxwellUnknowns> maxwell_;
  std::optional<Gauge> vacuum_gauge_;
  Trial<1> H_;           ///< At the centre.
  Cochain<1> j_change_;  ///< From the centre of the step before the last to that of the last.
  Cochain<1> j_now_;     ///< With electron inertia: the current at the end of the last step.
};

}  // namespace cartan::detail
