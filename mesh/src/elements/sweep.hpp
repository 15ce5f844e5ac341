#pragma once

#include <cartan/mesh/detail/loose_cells.hpp>

namespace cartan::detail {

/// Sweeps cells without thickness from 0 to 1 along the axis that is normal to their plane, whichever way
/// round they run. Throws InputError if there is no such axis. Collective.
void sweep_planar_cells(LooseCells& mesh, MPI_Comm comm);

}  // namespace cartan::detail
