#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include <cartan/mesh/detail/results_file.hpp>

#include "records.hpp"

namespace cartan::detail {

/// In bytes, in the 64-bit offset format.
constexpr std::int64_t largest_classic_array = (std::int64_t{1} << 32) - 4;

/// The Exodus nodes, and the hexahedra or quadrilaterals, that stand for the cells of a mesh.
struct Grid {
  std::vector<std::int64_t> cell_positions;
  int dimension = 3;                         ///< 2 leaves out z, and the faces across it.
  std::array<int, 3> divisions = {1, 1, 1};  ///< A cell's elements along each axis; x runs fastest.
  int nodes_per_element = 8;
  Records nodes;  ///< Each holds some consecutive nodes: their x, then their y, then any z.
  /// Writes the nodes, counted from 0, of each element of a local cell.
  std::function<void(int cell, double* nodes)> connect;
};

/// Writes a 64-bit offset file with the blocks and side sets of the mesh, and room for these variables. It is
/// a netCDF-4 file instead if an array is too large for that, or if the environment tells the Exodus library
/// so. The file appears under its name only once it is whole. Collective.
void write_grid(const Mesh& mesh, const Grid& grid, const ResultNames& variables,
                const std::filesystem::path& file);

/// Throws an Error that names the file and the cause, which is a status of netCDF or the system.
[[noreturn]] void fail_to_write(const std::filesystem::path& file, int status);
/// Waits until the file is on the disk. Returns 0, or the system's error.
int flush_to_disk(const std::filesystem::path& file);

}  // namespace cartan::detail
