#pragma once

#include <cartan/forms/closed_parts.hpp>

#include "problem.hpp"

namespace cartan::detail {

/// The given normal velocity, with no net flux into a closed part.
class Inflow {
 public:
  explicit Inflow(const HallMhdProblem& problem) : problem_(&problem), closed_parts_(problem.u_space) {}

  /// Zero off the boundary. Throws InputError if the data have a net flux beyond their errors. Collective.
  Cochain<2> at(double time);

 private:
  /// The speed of the data times their area.
  double gross_flux(double time) const;
  /// The largest of those around `time`, against which an instant without flow is judged.
  double gross_flux_near(double time) const;
  double quadrature_error(double time) const;

  const HallMhdProblem* problem_;
  ClosedParts closed_parts_;
  double quadrature_error_ =
      0;  ///< Per unit of gross flux. It is dear, so it is kept while it covers the excess.
  bool reported_ = false;
};

}  // namespace cartan::detail
