#pragma once

namespace cartan {

enum class Method {
  automatic,  ///< Iterates, moves to stronger preconditioners if need be, and at last to MUMPS.
  iterative,  ///< The same without MUMPS.
  direct,     ///< MUMPS.
};

struct SolverOptions {
  Method method = Method::automatic;
  double tolerance = 1e-12;  ///< The residual relative to the right-hand side, in an energy norm.
  int max_iterations =
      20000;  ///< Krylov iterations for one solve with one preconditioner, inner ones included.
};

}  // namespace cartan
