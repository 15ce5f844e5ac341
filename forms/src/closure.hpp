#pragma once

#include <vector>

#include <cartan/forms/detail/discretization.hpp>

namespace cartan::detail {

/// For each local coefficient of the k-forms, the number of ranks on whose faces of `boundary` it lies, edges
/// and corners included. Throws Error if the faces cannot be this mesh's. Collective.
std::vector<float> closure_counts(const Discretization& discretization, int k, const Boundary& boundary);

}  // namespace cartan::detail
