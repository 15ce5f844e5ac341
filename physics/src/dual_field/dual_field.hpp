#pragma once

#include <functional>
#include <optional>

#include "equations/field.hpp"
#include "equations/flow.hpp"
#include "scheme.hpp"

namespace cartan::detail {

/// What the two dual-field schemes share: B on whole steps and H on half steps, each frozen in the other's
/// step.
class DualFieldScheme : public Scheme {
 public:
  explicit DualFieldScheme(const HallMhdProblem& problem);

  void initialize(const HallMhdStart& start) override;
  void resume() override;
  bool pressure_dominates() const override { return flow_.P.base.has_value(); }

 protected:
  /// Sets the scheme's own fields from the shared ones, which stand at the start.
  virtual void complete_start() = 0;
  /// Whether H starts as the 1-form that is nearest to B.
  virtual bool starts_nearest() const { return false; }
  /// Drops the solvers and what they have learnt.
  virtual void forget();

  /// Makes the unknowns of Ohm's law suit the resistivity of a whole step. Returns whether they are new.
  bool follow_resistivity(const TimeStep& step);
  /// The equations of u, which is at the new level, with their convecting vorticity and j x B.
  void add_flow_terms(const TimeStep& step, const Cochain<2>& u_old, const Cochain<1>& w_old,
                      const Form<1>& convecting, const Form<2>& lorentz, StepEquation& equation);
  /// Those of B, with H frozen.
  void add_maxwell_terms(const TimeStep& step, const Form<1>& velocity, StepEquation& equation) const;
  /// Faraday's law for H, with B frozen. `motional` is u x B.
  void add_induction_terms(const TimeStep& step, const Form<2>& motional, StepEquation& equation) const;
  std::vector<Unknown> induction_group() const;

  /// It must come before the velocity is updated.
  void finish_whole_step(const TimeStep& step, StepEquation equation, const Solution& solution);
  /// The value at the primal's time of a field that the dual step has taken from `old` to `next`. `before` is
  /// its value one whole step earlier.
  template <int k>
  Cochain<k> at_primal_time(const TimeStep& step, const Cochain<k>& before, const Cochain<k>& old,
                            const Cochain<k>& next) const;
  /// What `w` lacks of being the vorticity of `u`, if the fields come from a run with other boundary data.
  std::optional<Cochain<1>> mismatch_after_restart(const Cochain<2>& u, const Cochain<1>& w, double time);
  /// Energy is half a square, so the defect of its law can be twice the relative residual.
  SolverOptions energy_options() const;

  Inflow inflow_;
  FlowUnknowns flow_;
  std::optional<MaxwellUnknowns> maxwell_;
  Trial<1> H_;
  std::optional<Solver> primal_solver_;
  std::optional<Solver> dual_solver_;
  bool dual_at_whole_step_ = false;

 private:
  std::optional<Trial<1>> z_;  ///< curl curl H, for hyper-resistivity.
  CurrentLayers layers_{false};
  bool vorticity_matches_walls_ = false;
};

}  // namespace cartan::detail
