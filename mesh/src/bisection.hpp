#pragma once

#include <vector>

#include <cartan/mesh/mesh.hpp>

namespace cartan::detail {

/// A rank for each point, by recursive coordinate bisection into parts of equal size. Collective.
std::vector<int> bisect_among_ranks(MPI_Comm comm, const std::vector<Vector>& points);

}  // namespace cartan::detail
