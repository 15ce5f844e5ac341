#pragma once

#include "iterate.hpp"
#include "preconditioners/analysis.hpp"

namespace cartan::detail {

/// Finds the unknowns whose rows are too small to show in the norm and have missed `tolerance` relative to
/// their own terms. Raises their weights so that a norm of `target` serves them too. Returns whether there
/// are any. Collective.
bool stress_weak_rows(Analysis& analysis, Iterate& iterate, double tolerance, double target);

/// The same before a solve, for whole groups, by the size of their terms at the first guess. Collective.
void stress_weak_groups(Analysis& analysis, Iterate& iterate);

/// Sets to zero each group that has no load and that no other drives, where pivoting may have left noise.
/// Collective.
void clear_undriven_groups(const Analysis& analysis, Iterate& iterate);

}  // namespace cartan::detail
