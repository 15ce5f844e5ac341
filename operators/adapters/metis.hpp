#pragma once

#include <mpi.h>

#include <cstddef>
#include <cstdint>
#include <vector>

namespace cartan::detail {

/// On rank 0, the values of all ranks in their order; elsewhere nothing. Collective.
std::vector<int> gathered(MPI_Comm comm, const int* values, std::size_t count);

/// On rank 0, the place of each unknown in METIS's nested dissection of the graph of A + A^T, whose entries
/// lie on any ranks. Indices and places count from 1. It is empty on the other ranks, in a build without
/// METIS, and if METIS cannot take the graph. Collective.
std::vector<int> nested_dissection(MPI_Comm comm, int size, const int* rows, const int* columns,
                                   std::int64_t entries);

}  // namespace cartan::detail
