#pragma once

#include <mpi.h>

#include <cstdint>
#include <vector>

#include <cartan/mesh/detail/loose_cells.hpp>

#include "contents.hpp"

namespace cartan::detail {

/// The consecutive elements, perhaps none, that one rank has of a solid block.
struct ElementRun {
  SolidBlock block;
  Splitting splitting;
  std::int64_t first_element = 0;  ///< Among all the file's elements, from 0.
  std::int64_t first_cell_id = 0;
  int first_cell = 0;               ///< Among this rank's cells.
  std::vector<std::int64_t> ids;    ///< The file's own.
  std::vector<std::int64_t> nodes;  ///< block.used_nodes for each element, from 0.

  std::int64_t size() const { return static_cast<std::int64_t>(ids.size()); }
  std::int64_t node(std::int64_t element, int local) const {
    return nodes[element * block.used_nodes + local];
  }
};

/// This rank's slice of the solid elements: one run for each solid block. Does not communicate.
std::vector<ElementRun> read_elements(const NetcdfReader& file, const Contents& contents, MPI_Comm comm);

/// The faces of this rank's cells in each set. Adds the same warnings on every rank. Does not communicate.
std::vector<LooseSide> read_sides(const NetcdfReader& file, const Contents& contents,
                                  const std::vector<ElementRun>& runs, std::vector<std::string>& warnings);

}  // namespace cartan::detail
