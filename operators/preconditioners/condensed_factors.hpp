#pragma once

#include <vector>

#include "built_in.hpp"
#include "linalg/block_operator.hpp"
#include "linalg/condensation.hpp"

namespace cartan::detail {

/// Block Gauss-Seidel over the groups, each by its Condensation. It is meant for meshes with an invariant
/// axis, where its cost depends neither on the coefficients nor on the shape of the cells.
///
/// The factors serve the later equations too. It renews those that have gone stale when the last solve cost
/// more than the mean of the solves since they were made, their making included. All costs are counted and
/// none is timed, so a run can be repeated bit for bit.
class CondensedFactors : public BuiltIn {
 public:
  /// Whether the mesh is planar, and no term joins two cells across a face.
  static bool can_condense(const Analysis& analysis);
  /// Whether it can, and the factors fit in memory.
  bool suits(const Analysis& analysis) const override;
  /// For an equation that it suits.
  Price price(const Analysis& analysis) const;

  std::string name() const override { return "static condensation"; }
  void follow(Analysis& analysis) override;
  void correct(const double* r, double* x, const Request& request) override;
  bool is_sharp() const override { return true; }
  bool renew() override;
  void finished(int iterations) override;

 private:
  struct Group {
    Range unknowns;
    Condensation factors;
    int version = 0;                     ///< Of the equation that was factorized; 0 if the factors are due.
    std::vector<double> constants = {};  ///< The constant coefficients of that equation.
  };

  /// What the slowest rank spends on all the groups, in numbers read from memory.
  struct Cost {
    double to_apply = 0;
    double to_make = 0;
    bool fits = false;
  };

  void plan(const Analysis& analysis, const std::vector<Range>& ranges) const;
  void factorize(Group& group);
  /// The share of the group's rows that its factors leave unsolved.
  double miss_of(const Group& group, const double* rows, double* x);
  void sweep(const double* r, double norm, double* x, std::vector<double>* misses);

  Analysis* analysis_ = nullptr;
  mutable std::vector<Group> groups_;
  mutable Cost cost_;
  std::vector<BlockOperator<double>> from_earlier_groups_;
  Array<double> rows_;
  Array<double> defect_;
  bool single_precision_ = true;

  bool under_review_ = false;  ///< The next correction finds which factors no longer fit.
  int solves_ = 0;             ///< Since the last review.
  int iterations_ = 0;
};

}  // namespace cartan::detail
