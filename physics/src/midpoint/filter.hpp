#pragma once

#include <optional>
#include <vector>

#include "problem/problem.hpp"

namespace cartan::detail {

/// The diffusivity that the finest modes of a carried field need along each axis of each cell, as rates of
/// modal_filter; see docs/scheme.md. Every call is collective.
class FilterRates {
 public:
  explicit FilterRates(const HallMhdProblem& problem);

  struct Carriers {
    std::vector<Form<2>> velocities;
    std::optional<Form<2>> at_conductors = {};  ///< One more, for the axis across a conducting wall.
  };

  /// What is needed beyond a diffusivity and a hyper-diffusivity. None if that is nothing anywhere.
  std::optional<std::vector<Vector>> operator()(const Carriers& carriers, const Form<0>& diffusivity,
                                                double hyper_diffusivity = 0) const;

 private:
  const HallMhdProblem& problem_;
  std::vector<int> axes_;        ///< Those that are not invariant.
  std::vector<Vector> spacing_;  ///< Of the sub-grid, in each cell.
};

}  // namespace cartan::detail
