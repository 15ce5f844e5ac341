#pragma once

namespace cartan::detail {

bool started_by_launcher();

/// Ends the process with status 2 if its launcher started several, but MPI sees this one alone. The first of
/// them says so. MPI must be running.
void exit_if_launched_apart();

/// Gives BLAS one thread, unless the environment asks for more. Its threads would fight the other ranks for
/// cores.
void limit_blas_threads();

}  // namespace cartan::detail
