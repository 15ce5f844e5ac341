#pragma once

#include <mpi.h>

#include <cstdint>
#include <vector>

#include <cartan/mesh/detail/loose_cells.hpp>

#include "shapes.hpp"

namespace cartan::detail {

/// Consecutive elements of one type and one block. An element is what a file or an array calls a cell.
struct ElementGroup {
  int block = 0;                   ///< Into LooseCells::blocks.
  std::int64_t first_element = 0;  ///< Among all elements, from 0.
  std::int64_t elements = 0;
  int used_nodes = 0;  ///< The leading nodes, which give the shape.
  CellShape solid = CellShape::hexahedron;
};

/// The consecutive elements, perhaps none, that one rank has of a group.
struct ElementRun {
  ElementGroup group;
  Splitting splitting;
  std::int64_t first_element = 0;  ///< Among all elements, from 0.
  std::int64_t first_cell_id = 0;
  int first_cell = 0;               ///< Among this rank's cells.
  std::vector<std::int64_t> ids;    ///< The user's own.
  std::vector<std::int64_t> nodes;  ///< group.used_nodes for each element, from 0.

  std::int64_t size() const { return static_cast<std::int64_t>(ids.size()); }
  std::int64_t node(std::int64_t element, int local) const {
    return nodes[element * group.used_nodes + local];
  }
  /// Lists the faces that a side of one of its elements becomes.
  void add_side(std::int64_t element, std::size_t side, int set, std::vector<LooseSide>& sides) const;
  /// Lists the sides whose corners are all marked.
  void add_sides_among(const std::vector<bool>& marked, int set, std::vector<LooseSide>& sides) const;
};

/// Deals the elements to the ranks in slices: one run for each group, whose ids and nodes have their sizes
/// and are still to be filled. Sets the geometry degree of `mesh`, and whether it is split. Does not
/// communicate.
std::vector<ElementRun> deal_elements(const std::vector<ElementGroup>& groups, LooseCells& mesh,
                                      MPI_Comm comm);

/// The nodes that this rank's elements use.
struct NodeTable {
  /// Leaves the positions to be filled.
  explicit NodeTable(const std::vector<ElementRun>& runs);

  std::vector<std::int64_t> nodes;  ///< Sorted.
  std::vector<Vector> positions;
};

/// Makes the cells and their nodes, and sweeps planar ones. All ranks together number `nodes` nodes and
/// `elements` elements. Collective.
void make_cells(const std::vector<ElementRun>& runs, const NodeTable& table, std::int64_t nodes,
                std::int64_t elements, LooseCells& mesh, MPI_Comm comm);

}  // namespace cartan::detail
