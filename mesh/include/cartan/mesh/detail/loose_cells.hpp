#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include <cartan/mesh/box.hpp>
#include <cartan/mesh/mesh.hpp>

namespace cartan::detail {

using PointMap = std::function<Vector(const Vector&)>;

/// A hexahedron that knows its corners but not yet its neighbours.
struct LooseCell {
  std::int64_t id = 0;                    ///< From 0 to the global count - 1, whatever the number of ranks.
  std::array<std::int64_t, 8> corners{};  ///< Global vertex ids >= 0, at index i + 2 j + 4 k; may be sparse.
  int block = 0;                          ///< Index into LooseCells::blocks.
  std::int64_t element = 0;               ///< The file's own id of the element that it comes from.
};

struct LooseSide {
  CellFace face;
  int set = 0;  ///< Index into LooseCells::side_sets.
};

/// One rank's share of a mesh as a reader or a generator makes it, in any distribution.
struct LooseCells {
  std::string source;  ///< The file's name or "box", for messages.
  std::vector<LooseCell> cells;
  int geometry_degree = 1;
  std::vector<Vector> nodes;  ///< (geometry_degree + 1)^3 Gauss-Lobatto nodes for each cell, x fastest.
  /// An interior face may be listed from one side or both; in a set from a node set, interior faces are
  /// dropped.
  std::vector<LooseSide> sides;

  // The same on every rank. build_mesh fills in the counts and areas.
  std::vector<Block> blocks;
  std::vector<SideSet> side_sets;
  std::vector<std::string> warnings;
  bool has_split_cells = false;
  /// The axis along which a planar mesh was swept to depth 1, or -1. It is invariant, and is not scaled.
  int swept_axis = -1;
  bool conforms_by_construction = false;
  /// A coarse interpolant of a sound map may fold near the cells' faces, where no quadrature point lies.
  bool interpolates_unfolded_map = false;
  /// Ends the message about an inverted or flat cell.
  std::string advice_on_bad_cells =
      "mend the mesh there (in Cubit, `quality volume all scaled jacobian` finds such cells)";
  /// Ends the messages about cells that touch but are not joined.
  std::string advice_on_joining = "in Cubit, run `imprint all` and `merge all` before meshing";
  /// If there is one, it moves each node after the refinement, so that the finer cells follow it too.
  PointMap map;
  /// The last 2 n side sets are not the user's: they are n pairs that the source itself calls periodic.
  int periodic_pairs = 0;
};

/// This rank's slice of a box. Throws InputError. Collective.
LooseCells box_cells(const Box& box, MPI_Comm comm, const std::array<bool, 3>& invariant_axes = {});

/// Scales, checks, partitions, refines, connects and glues the cells. Throws InputError. Collective.
Mesh build_mesh(LooseCells cells, const MeshOptions& options, MPI_Comm comm);

}  // namespace cartan::detail
