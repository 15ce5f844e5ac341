#pragma once

#include <string>
#include <vector>

#include <cartan/operators/solve/options.hpp>

#include "block_preconditioner.hpp"
#include "iterate.hpp"

namespace cartan::detail {

/// The preconditioners of a solver, from the cheapest to the strongest. It climbs when one is too slow, says
/// so, and stays there for the later equations.
class Ladder {
 public:
  /// What is known about the system's current equation.
  struct Analysis {
    const std::vector<Role>& roles;
    const std::vector<FloatingConstants>& floating;
    const double* weights;
  };

  Ladder(const LinearSystem& system, const std::vector<Range>& groups, const SolverOptions& options,
         std::string name);

  /// Takes the iterate to the tolerance, and returns the Krylov iterations. Throws Error if no rung can.
  int solve(const Analysis& analysis, Iterate& iterate, double right_hand_side_norm);

 private:
  enum class Rung { blocks, long_recurrences, incomplete_factors, direct };

  bool applies(Rung rung, const Analysis& analysis) const;
  int iteration_limit(Rung rung) const;
  bool iterate_with_blocks(Iterate& iterate, double target, int restart, Budget& budget);
  bool iterate_with_factors(const Analysis& analysis, Iterate& iterate, double target, Budget& budget);
  void factorize(const Analysis& analysis);
  bool try_rung(const Analysis& analysis, Iterate& iterate, double target, Budget& budget);

  const LinearSystem* system_;
  SolverOptions options_;
  std::string name_;
  bool one_group_;
  Rung rung_;
  bool needs_outer_gmres_ = false;
  std::string direct_failure_;  ///< Why MUMPS could not be used, once that is known.
  BlockPreconditioner blocks_;
  LinearMap<double> factors_;  ///< Of this equation or an earlier one, for the current rung.
};

}  // namespace cartan::detail
