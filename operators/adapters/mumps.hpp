#pragma once

#include "linalg/linear_operator.hpp"
#include "linalg/sparse_matrix.hpp"

namespace cartan::detail {

/// The inverse by MUMPS. Throws Error if the matrix is singular, or if the factors would not fit in the
/// memory that is free, with both sizes. Collective.
LinearMap<double> direct_inverse(const SparseMatrix& matrix);

/// The same with no further copy of the entries, and with an analysis that sees only the graph of the blocks.
LinearMap<double> direct_inverse_of_blocks(BlockEntries matrix);

}  // namespace cartan::detail
