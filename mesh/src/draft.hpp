#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include <cartan/mesh/detail/loose_cells.hpp>
#include <cartan/mesh/detail/mesh_data.hpp>

#include "reference_cell.hpp"

namespace cartan::detail {

/// A mesh on its way from LooseCells to MeshData. All the steps below are collective.
///
/// Until number_entities(), the id of an entity is its label: the least 27 (cell id) + place at which a cell
/// holds it. Labels, and all that follows from them, are the same on any number of ranks.
struct Draft {
  MeshData mesh;
  std::vector<LooseCell> loose;  ///< One for each cell whose nodes are in mesh.local.
  std::vector<LooseSide> sides;
  std::vector<int> cells_at_face;  ///< At 6 cell + face: 1 on the boundary and 2 inside.

  std::string advice_on_joining;
  bool is_mapped = false;

  int size() const { return static_cast<int>(loose.size()); }
  bool is_invariant(int axis) const { return mesh.local.invariant_axes[axis]; }
  bool on_boundary(CellFace at) const { return cells_at_face[faces_per_cell * at.cell + at.face] == 1; }
  std::int64_t face_label(CellFace at) const {
    return mesh.local.cells[at.cell].entities[place_on_face(at.face)].id;
  }
  std::vector<CellFace> all_faces() const;
  /// But for those across an invariant axis, which are to be glued.
  std::vector<CellFace> boundary_faces() const;
  /// How many of all ranks' `faces` are not on the boundary.
  std::int64_t count_interior(const std::vector<CellFace>& faces) const;
  /// "element 7 of block 2", by the file's own ids.
  std::string element_text(int cell) const;
};

/// Throws InputError if that many cells exceed the range of local indices or the memory.
void require_room(const std::string& source, double cells, int geometry_degree, MPI_Comm comm);

/// Throws InputError for a coordinate that is not finite, or out of the range in which volumes are. Does not
/// communicate.
void require_usable_coordinates(const Draft& draft);

/// Turns each loose cell so that its reference axis a runs along +x_a for each invariant axis a, and makes
/// its edges there exactly straight and parallel. Throws InputError unless the cells are one swept layer.
void align_with_invariant_axes(Draft& draft);

/// Throws InputError for an inverted or flat cell. Unless
/// `strictly`, a cell that is sound at its Gauss points only gets a warning.
void require_valid_cells(Draft& draft, bool strictly, const std::string& advice);

/// Moves the loose cells into compact, even parts, each in its cell_order().
void partition(Draft& draft);

/// Makes the cells from the loose ones, with labelled and oriented entities, and counts the cells at faces.
void connect(Draft& draft);

/// Fills cells_at_face. Throws InputError unless each face has one cell, or one on either side.
void count_cells_at_faces(Draft& draft);

/// A warning if distinct vertices of the boundary coincide; empty if none do.
std::string unmerged_nodes(const Draft& draft);

/// Throws InputError if boundary faces overlap in space without being copies of each other. Adds a warning if
/// they belong to separate bodies, or have a narrow gap between them.
void require_conforming_faces(Draft& draft);

/// Halves each connected cell along each axis that is not invariant, into c loose ones. Child i of cell n, x
/// fastest, has the id c n + i.
void split_cells(Draft& draft);

/// Fills the mesh's neighbours.
void find_neighbours(Draft& draft);

/// Fills side_faces, and the side sets' counts and areas.
void collect_side_sets(Draft& draft);

/// Moves the nodes of the loose cells to scale map(x), and mirrors the cells if that reverses them.
void apply_map(Draft& draft, const PointMap& map, double scale);

/// Gives periodic images one label and one orientation, and says whether there were any. Needs the side sets,
/// and removes the source's `pairs` of them.
bool glue_periodic_faces(Draft& draft, const MeshOptions& options, int pairs);

void count_cells_of_blocks(MeshData& mesh);

/// Sets each cell's component, and their count.
void find_components(Draft& draft);

/// Turns labels into ids without gaps, gives each entity an owner, and returns their counts.
std::array<std::int64_t, 4> number_entities(std::vector<Cell>& cells, MPI_Comm comm);

}  // namespace cartan::detail
