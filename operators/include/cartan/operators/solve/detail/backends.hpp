#pragma once

#include <mpi.h>

#include <functional>
#include <memory>

#include <cartan/forms/space.hpp>
#include <cartan/operators/solve/detail/sparse_matrix.hpp>

// Belos, Ifpack2, MueLu and MUMPS behind plain arrays, which keeps their headers in a few source files.
// Every function here, and every map that one returns, is collective.
namespace cartan::detail {

/// y = A x for arrays that do not overlap. It overwrites y.
template <class Real>
using LinearMap = std::function<void(const Real* x, Real* y)>;

/// Belos's flexible GMRES on arrays of `size` entries. It keeps its work space between solves.
class FlexibleGmres {
 public:
  FlexibleGmres(MPI_Comm comm, int size, int max_iterations);
  /// One cycle from x = 0, until |b - A x| <= reduction |b| or max_iterations. Returns the iterations.
  /// Exceptions from the maps pass through. A breakdown leaves the best x found, or zero.
  int solve(const LinearMap<double>& matrix, const LinearMap<double>& preconditioner, const double* b,
            double* x, double reduction);

 private:
  struct Storage;
  std::shared_ptr<Storage> storage_;
};

/// One V-cycle of MueLu's smoothed aggregation, on the owned entries, for a positive definite matrix like a
/// Laplacian. It is a fixed, symmetric linear map.
LinearMap<float> laplace_multigrid(const SparseMatrix& matrix);

/// A fixed linear map near the inverse of M + stiffness d^T M d on the 1-forms of `space`, for any mesh size
/// and degree, by MueLu. It acts on the owned entries, ignores the constrained ones and returns zero there.
/// It is symmetric and positive definite on the others. It weakens as cells get flat or long.
LinearMap<float> curl_curl_multigrid(const AnySpace& space, double stiffness);

/// The same for M + stiffness (M d M^-1 d^T M + d^T M d) on the 2-forms of `fluxes`, whose weak curl lies in
/// `curls`.
LinearMap<float> flux_laplace_multigrid(const AnySpace& fluxes, const AnySpace& curls, double stiffness);

/// Ifpack2's additive Schwarz method with one layer of overlap and ILU(fill), on the owned entries.
LinearMap<double> incomplete_factors(const SparseMatrix& matrix, int fill = 1);

/// The inverse by MUMPS, on the owned entries. Throws Error if the matrix is singular, or if the factors
/// would not fit in the memory that is free, with both sizes.
LinearMap<double> direct_inverse(const SparseMatrix& matrix);

/// The bytes that this rank may still allocate: its share of what the machine and its control group have
/// free.
double free_memory_per_rank(MPI_Comm comm);

}  // namespace cartan::detail
