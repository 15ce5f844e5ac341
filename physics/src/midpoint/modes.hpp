#pragma once

#include <memory>

#include "equations/field.hpp"
#include "gauge.hpp"

namespace cartan::detail {

/// The disturbance of B is d of a potential a, and that of E is -da/dt. A closed a is a mode of rate zero
/// that is no physics, and would hide every mode that decays. Every call is collective.
class ModesOfPotential : public std::enable_shared_from_this<ModesOfPotential> {
 public:
  /// For the equation of a step of length dt.
  ModesOfPotential(const HallMhdProblem& problem, MaxwellUnknowns maxwell, double dt, double tolerance);

  /// The pencil with the same modes but for those. It shares this object.
  Pencil without_gauge(Pencil pencil);
  /// For a mode of that pencil.
  Cochain<1> electric_field(const Mode& mode, bool imaginary);

 private:
  /// That of the potential in x, as a vector of the same layout.
  std::vector<double> closed_part(const std::vector<Unknown>& unknowns, const std::vector<double>& x);

  MaxwellUnknowns maxwell_;
  double dt_;
  Gauge gauge_;
};

}  // namespace cartan::detail
