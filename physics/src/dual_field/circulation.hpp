#pragma once

#include "equations/flow.hpp"

namespace cartan::detail {

struct CirculationStep {
  TimeStep step;
  Cochain<1> U_old;
  Cochain<2> u;  ///< Of the other pair, at the centre, like w.
  Cochain<1> w;
  Cochain<1> wall_w;  ///< The same for the stress on no-slip walls, without what flips from step to step.
  Cochain<2> flux;    ///< Its trace is the flux of U at the centre.
};

/// The symmetric scheme's velocity as a 1-form U, at the new level, with its pressure.
class Circulation {
 public:
  explicit Circulation(const HallMhdProblem& problem);

  std::vector<Unknown> group() const { return {{U, 1}, p.change}; }
  /// Momentum and continuity. `lorentz` is j x B.
  void add_terms(const CirculationStep& known, const Form<2>& lorentz, StepEquation& equation) const;

  Trial<1> U;
  Pressure<0> p;

 private:
  Integral boundary_terms(const CirculationStep& known) const;

  const HallMhdProblem& problem_;
  /// The tangential velocity, zero included, on the sides that fluid may cross at a given flux or static
  /// pressure.
  Condition<VectorField> through_flow_velocity_;
  /// Those of such sides on which fluid that leaves keeps its own tangential velocity.
  Boundary free_through_flow_faces_;
};

}  // namespace cartan::detail
