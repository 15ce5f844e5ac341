#pragma once

#include <functional>
#include <memory>

#include <cartan/physics/part.hpp>

#include "problem/problem.hpp"

namespace cartan::detail {

/// The velocity of the midpoint scheme, with its vorticity and its pressure. Every call is collective.
class FlowPart {
 public:
  virtual ~FlowPart() = default;

  /// The flux through the walls at the start.
  virtual Cochain<2> inflow(double time) = 0;
  /// Drops what a part that has only read the fields would not know.
  virtual void resume() {}
  /// One group of the solver, or none.
  virtual std::vector<Unknown> unknowns() const = 0;

  /// Sets the step's u, vorticity and v, and returns the velocity that it expects from the extrapolated one.
  virtual Cochain<2> begin(MidpointStep& step, const Cochain<2>& extrapolated) = 0;
  virtual void add_terms(const MidpointStep& /*step*/, StepEquation& /*equation*/) {}
  virtual std::vector<TrialValue> guess(const Cochain<2>& /*expected*/) const { return {}; }
  /// Calls `solve`, and again if the pressure turns out to dwarf the flow.
  virtual Solution solve(const TimeStep& step, int& iterations, const std::function<Solution()>& solve) = 0;
  virtual bool pressure_dominates() const { return false; }
  /// Updates the fields. Returns the power that the equation does not account for.
  virtual Integral finish(const TimeStep& step, const Solution& solution) = 0;
};

/// It is solved for, or given, as the setup says. Both arguments must outlive it.
std::unique_ptr<FlowPart> make_flow_part(const HallMhdProblem& problem, HallMhdFields& fields);

}  // namespace cartan::detail
