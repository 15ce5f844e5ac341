#pragma once

#include <mpi.h>

#include <cstdint>
#include <vector>

#include <cartan/mesh/detail/loose_cells.hpp>

#include "contents.hpp"

namespace cartan::detail {

/// Fills the ids and the nodes of the runs, one for each solid block. Does not communicate.
void read_elements(const NetcdfReader& file, const Contents& contents, std::vector<ElementRun>& runs);

/// Lists the faces of this rank's cells in each set. Collective.
void read_sides(const NetcdfReader& file, const Contents& contents, const std::vector<ElementRun>& runs,
                LooseCells& mesh, MPI_Comm comm);

}  // namespace cartan::detail
