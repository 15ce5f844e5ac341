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

  /// In the midpoint scheme hyper-resistivity sets j x n = 0 on conductors, which makes them mirror planes.
  /// It also tells blocks apart by a resistivity that is given as one field.
  explicit CurrentLayers(bool is_midpoint) : is_midpoint_(is_midpoint) {}

  /// Classes the walls and the blocks by the resistivity at a time. Returns whether the layers have changed.
  bool follow(const HallMhdProblem& problem, double time, const HallMhdFields& fields);
  std::vector<Layer> spaces(const HallMhdProblem& problem) const;

 private:
  bool is_midpoint_;
  bool is_known_ = false;
  std::vector<double> resistivities_;  ///< Of the cells, when the materials were found.
  Boundary ideal_walls_;
  std::vector<Region> materials_;  ///< By rising resistivity.
};

}  // namespace cartan::detail
