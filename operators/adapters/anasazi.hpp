#pragma once

#include <mpi.h>

#include <complex>
#include <functional>
#include <utility>
#include <vector>

#include "linalg/linear_operator.hpp"

namespace cartan::detail {

/// A rank's entries of some vectors.
using Columns = std::vector<std::vector<double>>;

/// An operator that is symmetric in the inner product of a positive definite mass matrix.
struct SymmetricOperator {
  MPI_Comm comm = MPI_COMM_NULL;
  LinearMap<double> apply;
  LinearMap<double> mass;
};

/// Anasazi's block Krylov-Schur method from the block `start`, with `blocks` blocks between restarts. It
/// gives orthonormal eigenvectors of the `count` largest eigenvalues among those orthogonal to the
/// orthonormal `known` ones, or none if it does not converge. Exceptions from the maps pass through.
/// Collective.
Columns largest_eigenvectors(const SymmetricOperator& op, const Columns& start, const Columns& known,
                             int count, int blocks, double tolerance);

struct InvariantSubspaceRequest {
  MPI_Comm comm = MPI_COMM_NULL;
  LinearMap<double> apply;
  /// The eigenvalues for which this is largest are wanted. It must be the same for a conjugate pair.
  std::function<double(std::complex<double>)> merit;
  std::vector<double> start;
  int count = 1;
  double tolerance = 0;
  int max_products = 0;
};

struct InvariantSubspace {
  Columns
      basis;  ///< Orthonormal. It splits no conjugate pair, and is smaller if the search did not converge.
  bool converged = false;
  std::vector<std::complex<double>> estimates;  ///< Of the `count` wanted eigenvalues, converged or not.
};

/// Anasazi's Krylov-Schur method for any real operator. Exceptions from it pass through. Collective.
InvariantSubspace invariant_subspace(const InvariantSubspaceRequest& request);

/// The eigenvalues and the vectors of length 1 of a small matrix, which lies column after column.
std::vector<std::pair<std::complex<double>, std::vector<std::complex<double>>>> dense_eigenpairs(
    int size, std::vector<std::complex<double>> matrix);

}  // namespace cartan::detail
