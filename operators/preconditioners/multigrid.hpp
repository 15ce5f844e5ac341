#pragma once

#include "linalg/linear_operator.hpp"
#include "linalg/rows.hpp"

namespace cartan::detail {

/// One V-cycle on MueLu's smoothed aggregation, for a symmetric matrix like a Laplacian. It is a fixed,
/// symmetric linear map, and gives zero in rows whose diagonal entry is zero. The levels below the first
/// smooth with a polynomial of `coarse_degree`. Collective.
template <class Real>
LinearMap<Real> v_cycle(const Rows& matrix, int coarse_degree = 3);

}  // namespace cartan::detail
