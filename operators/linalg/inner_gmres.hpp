#pragma once

#include <mpi.h>

#include <functional>
#include <vector>

#include "kernels/simd.hpp"
#include "krylov_basis.hpp"

namespace cartan::detail {

using Action = LinearOperator<float>;

/// Restarted, right-preconditioned GMRES in single precision, for a few digits at a time.
/// Single precision halves the memory traffic and doubles the lanes, and Tpetra and Belos are built without
/// it.
class InnerGmres {
 public:
  /// Residuals are measured in the norm of weights * r. Where the weights are zero, so is the matrix's
  /// product.
  struct Problem {
    int size = 0;
    Action preconditioned_matrix;  ///< The matrix times the preconditioner.
    Action preconditioner;
    const float* weights = nullptr;
    /// If set, it carries what is known of the matrix from solve to solve, which saves reductions.
    Recurrence* recurrence = nullptr;
    /// Short cycles lose little where the spectrum lies near a line through 1.
    int shortest_restart = 8;
  };

  explicit InnerGmres(MPI_Comm comm) : comm_(comm), basis_(comm) {}

  /// Iterates from x = 0 until the residual is below `tolerance`, or stalls. Collective.
  void solve(const Problem& problem, const float* b, float* x, double tolerance, int longest_restart,
             Budget& budget);

 private:
  /// Starts from the first basis vector times `norm`, and leaves the new residual there. Returns its norm.
  double cycle(double norm, double tolerance, int restart, Recurrence& recurrence, Budget& budget);

  MPI_Comm comm_;
  KrylovBasis basis_;
  Array<float> sum_;  ///< The solution is the preconditioner times this.
};

}  // namespace cartan::detail
