#pragma once

#include <array>

#include <cartan/mesh/mesh.hpp>

namespace cartan {

/// A box with the side sets xmin, xmax, ymin, ymax, zmin and zmax, of ids 1 to 6.
struct Box {
  std::array<int, 3> cells = {1, 1, 1};
  Vector lower = {0, 0, 0};
  Vector upper = {1, 1, 1};
  /// Adds (distortion / 2) sin(2 pi r) sin(2 pi s) sin(2 pi t) to each of the unit coordinates r, s, t.
  double distortion = 0;
  /// The degree of the cells' maps; 0 means 1, or 2 if distorted.
  int geometry_degree = 0;
};

/// Throws InputError if the box is folded. Collective.
Mesh box_mesh(const Box& box, const MeshOptions& options = {}, MPI_Comm comm = MPI_COMM_WORLD);

}  // namespace cartan
