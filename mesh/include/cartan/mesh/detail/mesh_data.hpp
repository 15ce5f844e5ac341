#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include <cartan/mesh/detail/cells.hpp>
#include <cartan/mesh/mesh.hpp>

namespace cartan::detail {

using CellEntities = std::array<Entity, places_per_cell>;

/// The other side of a face. Across a periodic face a cell may meet itself.
struct Neighbour {
  int rank = -1;  ///< Negative on the boundary.
  int cell = 0;   ///< Among that rank's cells.
  int face = 0;
  int block = 0;
};

/// What a Mesh holds. The ids of the entities of each dimension run from 0 to their count - 1, and
/// are the same on any number of ranks.
struct MeshData {
  MPI_Comm given_comm = MPI_COMM_NULL;
  MPI_Comm comm = MPI_COMM_NULL;  ///< library_comm(given_comm).
  std::string source;             ///< The file's name or "box", for messages.
  LocalCells local;
  std::array<std::int64_t, 4> counts{};
  int components = 0;
  double volume = 0;
  std::vector<Block> blocks;
  std::vector<SideSet> side_sets;
  std::vector<std::string> warnings;
  bool has_split_cells = false;
  /// Never 0, and equal for meshes on which each CellFace is the same face, such as two boxes made alike.
  std::uint64_t layout = 0;
  Boundary boundary;
  std::vector<Neighbour> neighbours;  ///< At 6 cell + face.

  /// This rank's faces of each side set, sorted. Over all ranks a face is listed once: an interior one from
  /// the cell of lowest id that named it. The two images of a periodic face count as two faces.
  std::vector<std::vector<CellFace>> side_faces;
  /// For each side set, whether it has interior faces other than periodic ones.
  std::vector<bool> passes_inside;

  /// The entities of each local cell before periodic images were identified; empty if none were.
  std::vector<CellEntities> before_gluing;
  std::array<std::int64_t, 4> unglued_counts{};

  /// A cell's entities in the mesh cut open along its periodic faces, where one id is one place in space.
  const CellEntities& unglued(int cell) const {
    return before_gluing.empty() ? local.cells[cell].entities : before_gluing[cell];
  }
};

/// As Mesh::find_side_set.
int find_side_set(const MeshData& mesh, const SideName& side);

}  // namespace cartan::detail
