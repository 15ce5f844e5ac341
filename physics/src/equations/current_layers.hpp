#pragma once

#include <optional>
#include <vector>

#include "problem/problem.hpp"

namespace cartan::detail {

/// Coefficients of j that Ampere's law has no rows for. The rows of Ohm's law determine them, which takes a
/// resistivity. They are the current along resistive walls where E is given, and its jump between blocks of
/// unequal resistivity. Every call is collective.
class CurrentLayers {
 public:
  struct Layer {
    Space<1> space;
    std::optional<Region> side;  ///< The cells in which it counts, if not all.
  };

  /// With `mirror_walls`, hyper-resistivity sets j x n = 0 on conductors, which makes them mirror planes.
  explicit CurrentLayers(bool mirror_walls) : mirror_walls_(mirror_walls) {}

  /// Classes the walls and the blocks by the resistivity at a time. Returns whether the layers have changed.
  bool follow(const HallMhdProblem& problem, double time, const HallMhdFields& fields);
  std::vector<Layer> spaces(const HallMhdProblem& problem) const;

 private:
  bool mirror_walls_;
  bool is_known_ = false;
  std::vector<double> resistivities_;  ///< Of the cells, when the materials were found.
  Boundary ideal_walls_;
  std::vector<Region> materials_;  ///< By rising resistivity.
};

}  // namespace cartan::detail
