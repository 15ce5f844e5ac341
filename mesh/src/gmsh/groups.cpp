#include "groups.hpp"

#include <algorithm>
#include <array>
#include <set>

#include <cartan/runtime/error.hpp>
#include <cartan/runtime/text.hpp>

namespace cartan::detail {
namespace {

constexpr std::array<const char*, 4> entity_kinds = {"point", "curve", "surface", "volume"};

/// Gmsh's index of the node that Exodus has at this place.
int gmsh_node(const GmshType& type, int node) {
  constexpr std::array hexahedron = {8,  11, 13, 9,  10, 12, 14, 15, 16, 18,
                                     19, 17, 26, 20, 25, 22, 23, 21, 24};
  constexpr std::array wedge = {6, 9, 7, 8, 10, 11, 12, 14, 13, 15, 17, 16};
  constexpr std::array tetrahedron = {4, 5, 6, 7, 9, 8};
  if (node < type.corners || type.dimension < 3) return node;
  if (type.shape == CellShape::hexahedron) return hexahedron.at(node - type.corners);
  return type.shape == CellShape::wedge ? wedge.at(node - type.corners) : tetrahedron.at(node - type.corners);
}

/// The first `count` nodes of each element, in the order of Exodus.
std::vector<std::int64_t> nodes_of(const GmshFile::Elements& list, int count) {
  std::vector<std::int64_t> nodes;
  for (std::size_t first = 0; first < list.nodes.size(); first += list.type.nodes) {
    for (int node = 0; node < count; ++node) nodes.push_back(list.nodes[first + gmsh_node(list.type, node)]);
  }
  return nodes;
}

/// A cell belongs to one block. So one that is in several groups stays in the smallest, and a group that
/// keeps no cell is dropped.
void separate_blocks(MeshArrays& arrays, std::vector<std::string>& warnings) {
  std::map<std::int64_t, std::size_t> sizes;
  for (const CellArray& cells : arrays.cells) sizes[cells.block] += cells.ids.size();
  if (sizes.size() < 2) return;
  std::vector<CellArray*> smallest_first;
  smallest_first.reserve(arrays.cells.size());
  for (CellArray& cells : arrays.cells) smallest_first.push_back(&cells);
  std::stable_sort(smallest_first.begin(), smallest_first.end(),
                   [&](const CellArray* a, const CellArray* b) { return sizes[a->block] < sizes[b->block]; });
  std::map<std::vector<std::int64_t>, const CellArray*> owners;
  std::set<std::string> notes;
  for (CellArray* const cells : smallest_first) {
    std::vector<std::int64_t> points;
    std::vector<std::int64_t> ids;
    auto first = cells->points.begin();
    for (const std::int64_t id : cells->ids) {
      const auto& [nodes, owner] =
          *owners.emplace(std::vector(first, first + cells->points_per_cell), cells).first;
      first += cells->points_per_cell;
      if (owner == cells) {
        points.insert(points.end(), nodes.begin(), nodes.end());
        ids.push_back(id);
      } else {
        notes.insert(text(arrays.source, ": ", Block{cells->block, cells->name}.label(),
                          " loses the cells that are also in ", Block{owner->block, owner->name}.label(),
                          ", since a cell belongs to one block"));
      }
    }
    cells->points = std::move(points);
    cells->ids = std::move(ids);
  }
  warnings.insert(warnings.end(), notes.begin(), notes.end());
  const auto is_empty = [](const CellArray& cells) { return cells.ids.empty(); };
  arrays.cells.erase(std::remove_if(arrays.cells.begin(), arrays.cells.end(), is_empty), arrays.cells.end());
}

}  // namespace

MeshArrays arrays_of(GmshFile file, ArrayExtras& extras) {
  int dimension = 0;
  bool has_groups = false;
  for (const auto& [key, list] : file.elements) {
    dimension = std::max(dimension, list.type.dimension);
    has_groups = has_groups || key.physical != 0;
  }
  if (dimension < 2) {
    throw InputError(
        file.name +
        ": has no surface or volume elements; mesh it with `gmsh -2` or `gmsh -3`, and if it has physical "
        "groups, add a Physical Surface or a Physical Volume, since Gmsh saves no others");
  }
  if (!has_groups) {
    extras.warnings.push_back(text(
        file.name, ": no element is in a physical group, so blocks and side sets have the numbers of the ",
        entity_kinds[dimension], "s and ", entity_kinds[dimension - 1], "s",
        file.names.empty() ? "" : "; in format 2.2, `-save_all` loses the groups"));
  }
  if (dimension == 2 && file.has_volumes) {
    extras.warnings.push_back(file.name +
                              ": the geometry has volumes, but the mesh has only surfaces and is read as "
                              "planar; for a 3D mesh, add a Physical Volume and run `gmsh -3`");
  }

  MeshArrays arrays = {std::move(file.points), {}, {}, file.name};
  for (auto& [key, list] : file.elements) {
    const GmshType& type = list.type;
    const std::int64_t id = has_groups ? key.physical : key.entity;
    const std::string name = key.physical != 0 ? file.names[{type.dimension, id}] : "";
    if (type.dimension == dimension) {
      arrays.cells.push_back(
          {id, name, type.shape, type.nodes, nodes_of(list, type.nodes), std::move(list.ids)});
    } else if (type.dimension == dimension - 1 && id != 0) {
      arrays.sides.push_back({id, name, type.corners, nodes_of(list, type.corners)});
    }
    list = {};
  }
  if (has_groups) separate_blocks(arrays, extras.warnings);

  extras.skips_stray_sides = true;
  for (GmshFile::PeriodicLink& link : file.links) {
    if (link.dimension != dimension - 1) continue;
    extras.periodic.push_back(
        {text(entity_kinds[dimension - 1], ' ', link.original), std::move(link.original_nodes)});
    extras.periodic.push_back({text(entity_kinds[dimension - 1], ' ', link.entity), std::move(link.nodes)});
  }
  return arrays;
}

}  // namespace cartan::detail
