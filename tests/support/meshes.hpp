#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <numeric>
#include <random>
#include <vector>

#include <cartan/mesh/box.hpp>
#include <cartan/mesh/detail/loose_cells.hpp>

namespace cartan::test {

/// A rotation of the reference cube: new axis a runs along old axis axes[a], backwards if reversed[a].
struct CubeRotation {
  std::array<int, 3> axes = {0, 1, 2};
  std::array<bool, 3> reversed = {false, false, false};

  /// One of the 24, by a number from 0 to 23.
  explicit CubeRotation(int number) {
    for (int step = 0; step < number / 4; ++step) std::next_permutation(axes.begin(), axes.end());
    const bool odd = (axes[0] + 1) % 3 != axes[1];
    reversed[0] = number % 2 == 1;
    reversed[1] = number / 2 % 2 == 1;
    reversed[2] = (reversed[0] != reversed[1]) != odd;
  }

  /// Rearranges values on a grid of n^3 points, x fastest.
  template <class Value>
  void turn(Value* values, int n) const {
    const std::array<int, 3> stride = {1, n, n * n};
    const int count = n * n * n;
    const std::vector<Value> old(values, values + count);
    for (int point = 0; point < count; ++point) {
      int source = 0;
      for (int a = 0; a < 3; ++a) {
        const int index = point / stride[a] % n;
        source += stride[axes[a]] * (reversed[a] ? n - 1 - index : index);
      }
      values[point] = old[source];
    }
  }

  int new_face(int old_face) const {
    const auto a = static_cast<int>(std::find(axes.begin(), axes.end(), old_face / 2) - axes.begin());
    return 2 * a + (reversed[a] ? 1 - old_face % 2 : old_face % 2);
  }
};

/// A box's cells with the ids of cells and vertices shuffled and each cell rotated at random. A seed gives
/// the same mesh on any number of ranks.
inline detail::LooseCells shuffled_cells(const Box& box, unsigned seed = 1, MPI_Comm comm = MPI_COMM_WORLD) {
  detail::LooseCells mesh = detail::box_cells(box, comm);
  std::mt19937 random(seed);
  const auto permutation = [&](int count) {
    std::vector<std::int64_t> ids(count);
    std::iota(ids.begin(), ids.end(), 0);
    std::shuffle(ids.begin(), ids.end(), random);
    return ids;
  };
  const auto [nx, ny, nz] = box.cells;
  const std::vector<std::int64_t> cell_ids = permutation(nx * ny * nz);
  const std::vector<std::int64_t> vertex_ids = permutation((nx + 1) * (ny + 1) * (nz + 1));
  std::vector<CubeRotation> rotations;
  while (rotations.size() < cell_ids.size()) rotations.emplace_back(static_cast<int>(random() % 24));

  for (auto& side : mesh.sides)
    side.face.face = rotations[mesh.cells[side.face.cell].id].new_face(side.face.face);
  const int n = mesh.geometry_degree + 1;
  for (std::size_t index = 0; index < mesh.cells.size(); ++index) {
    detail::LooseCell& cell = mesh.cells[index];
    rotations[cell.id].turn(cell.corners.data(), 2);
    rotations[cell.id].turn(&mesh.nodes[index * n * n * n], n);
    for (std::int64_t& corner : cell.corners) corner = 3 * vertex_ids[corner] + 5;
    cell.id = cell_ids[cell.id];
  }
  return mesh;
}

/// The same domain and side sets as box_mesh(box, options), from shuffled and rotated cells.
inline Mesh shuffled_box(const Box& box, const MeshOptions& options = {}, unsigned seed = 1,
                         MPI_Comm comm = MPI_COMM_WORLD) {
  return detail::build_mesh(shuffled_cells(box, seed, comm), options, comm);
}

}  // namespace cartan::test
