#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "../elements/element_run.hpp"
#include "netcdf_reader.hpp"

namespace cartan::detail {

/// A block of solid elements, or of planar ones in a file without solids.
struct SolidBlock : ElementGroup {
  std::string connectivity;
  bool is_shell = false;  ///< Sides 1 and 2 are its two faces, and its edges follow.
};

/// The arrays of a side set, or of a node set, which has no `sides`.
struct SetArrays {
  std::string entries;
  std::string sides;
  std::int64_t size = 0;
};

/// What an Exodus file's header says. Every array named here exists, with the extents given here.
struct Contents {
  int dimension = 3;  ///< Of the coordinates.
  bool planar = false;
  std::int64_t nodes = 0;
  std::int64_t elements = 0;
  std::vector<Block> blocks;  ///< The solid and the empty ones.
  std::vector<SolidBlock> solids;
  std::vector<SideSet> sets;
  std::vector<SetArrays> set_arrays;
  std::vector<std::string> warnings;
};

/// Refuses whatever is not one whole mesh of hexahedra, tetrahedra and wedges, or of quadrilaterals and
/// triangles.
Contents read_contents(const NetcdfReader& file);

/// One coordinate of consecutive nodes.
std::vector<double> read_coordinate(const NetcdfReader& file, int axis, std::int64_t first,
                                    std::int64_t count);
/// The ids by which the user knows consecutive elements.
std::vector<std::int64_t> read_element_ids(const NetcdfReader& file, std::int64_t first, std::int64_t count);
/// Reads every array of the mesh, piece by piece, and keeps nothing.
void read_through(const NetcdfReader& file);

/// "block 3" or "block 3 (fluid)".
std::string label(const std::string& kind, std::int64_t id, const std::string& name);

}  // namespace cartan::detail
