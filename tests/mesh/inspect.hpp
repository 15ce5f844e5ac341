#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include <cartan/mesh/detail/loose_cells.hpp>

namespace cartan::test {

using Counts = std::array<std::int64_t, 4>;

/// The numbers of vertices, edges, faces and cells of a grid of bricks.
Counts grid_counts(const std::array<int, 3>& cells, const std::array<bool, 3>& periodic = {});

/// Checks the counts, that the ids have no gaps, that each entity has one owner among its holders, and that
/// all cells map an entity's own coordinates to the same points, up to whole multiples of the periods.
void check_complex(const Mesh& mesh, const Counts& counts, const std::vector<Vector>& periods = {});

/// Checks that `work` throws an InputError whose message has all these parts.
void check_refused(const std::function<void()>& work, const std::vector<std::string>& parts);

using Site = std::array<int, 3>;

/// Unit cubes at these sites, dealt out to the ranks in turn. Cube n is element 100 + n of block 7.
detail::LooseCells cubes_at(const std::vector<Site>& sites);

/// Lists a face of cube n in the side set with that index.
void add_side(detail::LooseCells& cubes, int set, int cube, int face);

inline Mesh built(const detail::LooseCells& cells, const MeshOptions& options = {}) {
  return detail::build_mesh(cells, options, MPI_COMM_WORLD);
}

}  // namespace cartan::test
