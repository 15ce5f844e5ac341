#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <cartan/operators/solve/solver.hpp>

#include "balance.hpp"
#include "iterate.hpp"
#include "preconditioners/built_in.hpp"

namespace cartan::detail {

/// The preconditioners of a solver, from the cheapest to the strongest. It moves on when one is too slow,
/// says so, and stays there for the later equations.
class Policy {
 public:
  /// What the user has asked for.
  struct Setup {
    SolverOptions options;
    std::string name;
    std::shared_ptr<Preconditioner> whole;
    std::map<int, std::shared_ptr<Preconditioner>> of_unknown;
  };

  struct Rung {
    /// It is made when the policy reaches it, and dropped when the policy moves on.
    std::function<std::shared_ptr<BuiltIn>()> make;
    /// The share of a factorization's cost that it may spend; 0 for all the iterations that the user allows.
    double patience = 0;
    /// Whether it is worth trying; always, if empty.
    std::function<bool(const Analysis&)> wanted = {};
    /// The price of the next rung, if that is an equal choice and no last resort. This one yields to it,
    /// without a word, once it has overspent by the price of its start.
    std::function<std::optional<Price>(const Analysis&)> rival = {};
  };

  /// `setup` must outlive this.
  explicit Policy(const Setup& setup);

  bool condenses() const { return current_ && current_->is_sharp(); }

  /// Takes the iterate to the tolerance. Throws Error if no rung can. Collective.
  SolveRecord solve(Analysis& analysis, Iterate& iterate, Balance& balance);

 private:
  /// One solve.
  struct Run {
    Analysis& analysis;
    Iterate& iterate;
    double target = 0;
    SolveRecord record = {};
    Budget budget = {};

    void sample(int iterations, double norm);
  };

  /// Goes through the rungs until one reaches the target or round-off.
  void climb(Run& run, double tolerated);
  bool converge(Run& run);
  /// Returns whether that is the end: the target, round-off or the budget.
  bool sweep(Run& run);
  void sweep_while_fast(Run& run);
  void iterate_with_krylov(Run& run);
  void follow(Run& run);
  /// Goes on, on the same rung, for unknowns that are too small to show in the norm. If that fails it warns,
  /// and keeps a solution that meets the tolerance.
  void serve_weak_rows(Run& run);
  /// Takes the constraints, and then the law, to round-off.
  void finish(Run& run, Balance& balance);
  int iteration_limit(const Layout& layout) const;
  void move_on();

  const Setup* setup_;
  std::vector<Rung> rungs_;
  std::size_t rung_ = 0;
  std::shared_ptr<BuiltIn> current_;
  int followed_ = 0;  ///< The version of the equation that current_ knows.
  bool needs_krylov_ = false;
  bool warned_of_weak_rows_ = false;
  double overspent_ = 0;  ///< The iterations beyond the price of a rival, over the last solves.
  std::optional<Krylov> krylov_;
};

/// The list of a Policy.
std::vector<Policy::Rung> rungs_for(const Policy::Setup& setup);

}  // namespace cartan::detail
