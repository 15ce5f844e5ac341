#pragma once

#include <string>
#include <vector>

#include "output/directory.hpp"
#include "simulation/row.hpp"

namespace hall_mhd {

/// The table of a convergence study in which each level halves the cells or the time step.
class Convergence {
 public:
  static std::vector<std::string> files() { return {"convergence.json", "convergence.csv"}; }

  /// `vary` is "space" or "time".
  Convergence(std::string vary, int degree) : vary_(std::move(vary)), degree_(degree) {}

  /// Adds a level. An error that it does not have is NaN, and so is an order that cannot be measured.
  void add(Row facts, Row errors);

  /// Replaces both files. Collective.
  void write(const OutputDirectory& directory) const;
  std::string text() const;

 private:
  struct Level {
    Row facts;
    Row errors;
    Row orders;
  };

  std::string csv() const;

  std::string vary_;
  int degree_;
  std::vector<Level> levels_;
};

}  // namespace hall_mhd
