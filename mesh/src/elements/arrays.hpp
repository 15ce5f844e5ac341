#pragma once

#include <cartan/mesh/arrays.hpp>
#include <cartan/mesh/detail/loose_cells.hpp>

namespace cartan::detail {

/// The boundary faces whose corners are all among some points.
struct PointSet {
  std::string name;
  std::vector<std::int64_t> points;
};

/// What a reader knows beyond the arrays.
struct ArrayExtras {
  std::vector<PointSet> periodic;  ///< In pairs.
  std::vector<std::string> warnings;
  /// Whether a side that is the face of no cell is left out with a warning, instead of being refused.
  bool skips_stray_sides = false;
};

/// Checks what rank 0 passes, and deals it to all ranks. Throws InputError. Collective.
LooseCells array_cells(const MeshArrays& arrays, const ArrayExtras& extras, MPI_Comm comm);

}  // namespace cartan::detail
