#pragma once

#include <functional>
#include <memory>
#include <vector>

#include <cartan/operators/solve/solver.hpp>

namespace cartan::detail {

using Variables = std::vector<std::shared_ptr<const Variable>>;

/// What solves for the unknowns that are fields.
struct FieldSolver {
  std::function<Solution(const Integral& equation, const std::vector<Essential>& essential)> solve;
  /// Those that the last equation fixed only up to a constant.
  std::function<Variables()> floating;
};

/// Solves a linear equation in fields and in single numbers, by block elimination. Collective.
std::vector<TrialValue> solve_bordered(const Integral& equation, const std::vector<Essential>& essential,
                                       const Variables& numbers, const FieldSolver& fields);

}  // namespace cartan::detail
