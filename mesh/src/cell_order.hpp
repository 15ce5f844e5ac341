#pragma once

#include <vector>

#include <cartan/mesh/detail/loose_cells.hpp>

namespace cartan::detail {

/// An order of the cells in which neighbours are near. Cells whose axes agree make up a structured patch, and
/// come row by row, so that the neighbours of consecutive cells are consecutive too.
std::vector<int> cell_order(const std::vector<LooseCell>& cells, const std::vector<Vector>& centres);

}  // namespace cartan::detail
