#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include <cartan/mesh/mesh.hpp>

#include "records.hpp"

namespace cartan::detail {

/// The Exodus nodes and hexahedra that stand for the cells of a mesh.
struct Grid {
  std::vector<std::int64_t> cell_positions;
  int divisions = 1;  ///< A cell is divisions^3 elements, x fastest.
  int nodes_per_element = 8;
  Records nodes;  ///< Each holds some consecutive nodes: their x, then their y, then their z.
  /// Writes the nodes, counted from 0, of each element of a local cell.
  std::function<void(int cell, double* nodes)> connect;
};

/// Writes a 64-bit offset file with the blocks and side sets of the mesh, and room for these nodal variables.
/// It appears under its name only once it is whole. Collective.
void write_grid(const Mesh& mesh, const Grid& grid, const std::vector<std::string>& variables,
                const std::filesystem::path& file);

/// Throws an Error that names the file and the cause, which is a status of netCDF or the system.
[[noreturn]] void fail_to_write(const std::filesystem::path& file, int status);
/// Waits until the file is on the disk. Returns 0, or the system's error.
int flush_to_disk(const std::filesystem::path& file);

}  // namespace cartan::detail
