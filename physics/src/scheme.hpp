#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>

#include <cartan/physics/step_equation.hpp>

#include "problem/problem.hpp"

namespace cartan::detail {

/// A whole step that is done, for its energy law.
struct TakenStep {
  TimeStep step;
  StepEquation equation;
  std::vector<TrialValue> solution;
  Integral old_energy;
  Integral other_power = {};  ///< What no term of the equation accounts for.
};

/// The fields to be judged, at about one time.
struct Snapshot {
  double time;
  Cochain<2> u;
  Cochain<1> H;
};

/// What HallMhd asks of a scheme. Every call but the plain accessors is collective.
class Scheme {
 public:
  using Numbers = std::map<std::string, double>;

  explicit Scheme(const HallMhdProblem& problem);
  virtual ~Scheme() = default;
  Scheme(const Scheme&) = delete;
  Scheme& operator=(const Scheme&) = delete;

  virtual void initialize(const HallMhdStart& start) = 0;
  virtual void advance_primal(const TimeStep& step) = 0;
  virtual void advance_dual(const TimeStep& /*step*/) {}
  virtual bool is_staggered() const { return true; }
  /// See HallMhd::attempt_step.
  virtual double attempt(const TimeStep& step);
  /// Takes it back.
  virtual void undo() {}
  /// See HallMhd::linearized.
  virtual LinearModel linearized(double time, double dt);

  virtual State state();
  virtual State part_fields() { return {}; }
  /// Drops all that a scheme which has only read state() would not know.
  virtual void resume() = 0;
  virtual void save(Numbers& /*numbers*/) const {}
  virtual void restore(const Numbers& /*numbers*/) {}

  const HallMhdFields& fields() const { return fields_; }
  /// The velocity that goes with B in the energy.
  virtual Form<2> primal_velocity() const { return fields_.u; }
  /// The newest u and vorticity that a step has found, without interpolation.
  virtual const Cochain<2>& stepped_u() const { return fields_.u; }
  virtual const Cochain<1>& stepped_vorticity() const { return fields_.vorticity; }
  /// The second copy of the velocity, or null.
  virtual const Cochain<1>* circulation_velocity() const { return nullptr; }

  /// The energy beside the kinetic and the magnetic one.
  virtual Integral other_energy() const { return {}; }
  Integral energy() const;
  /// The last whole step, if this object took it.
  const std::optional<TakenStep>& last_step() const { return last_step_; }
  /// Adds what this scheme alone knows.
  virtual void complete(HallMhdDiagnostics& /*diagnostics*/) const {}

  /// Whether the pressure has dwarfed the flow, as at rest under gravity.
  virtual bool pressure_dominates() const = 0;
  int iterations() const { return primal_iterations_ + dual_iterations_; }
  virtual std::int64_t unknowns() const = 0;
  /// For a step of 1; see HallMhd::courant_number.
  virtual double courant_rate(const Snapshot& now) const = 0;
  /// Whether a flow along the field would grow waves on the scale of the grid.
  virtual bool is_unstable_in(const Snapshot& /*now*/) const { return false; }

 protected:
  const HallMhdProblem& problem_;
  HallMhdFields fields_;
  std::optional<TakenStep> last_step_;
  int primal_iterations_ = 0;
  int dual_iterations_ = 0;
};

std::unique_ptr<Scheme> make_papers_scheme(const HallMhdProblem& problem);
std::unique_ptr<Scheme> make_symmetric_scheme(const HallMhdProblem& problem);
std::unique_ptr<Scheme> make_midpoint_scheme(const HallMhdProblem& problem);

/// That of the problem's setup. Throws InputError if it does not take all of the setup.
std::unique_ptr<Scheme> make_scheme(const HallMhdProblem& problem);

}  // namespace cartan::detail
