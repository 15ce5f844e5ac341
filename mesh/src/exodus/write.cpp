#include <cartan/mesh/exodus.hpp>

#include <algorithm>
#include <limits>

#include <cartan/mesh/detail/mesh_data.hpp>

#include "../elements/shapes.hpp"
#include "../slices.hpp"
#include "grid_file.hpp"

namespace cartan {
namespace detail {
namespace {

// A slot is one node of one element: its element's position in the file times the nodes of an element, plus
// its own number there. A node takes its position and its turn from the first slot that holds it, so neither
// depends on the number of ranks.

std::int64_t entity_number(const MeshData& mesh, int cell, int place) {
  const int dimension = (place % 3 == 1 ? 1 : 0) + (place / 3 % 3 == 1 ? 1 : 0) + (place / 9 == 1 ? 1 : 0);
  std::int64_t number = mesh.unglued(cell)[place].id;
  for (int lower = 0; lower < dimension; ++lower) number += mesh.unglued_counts[lower];
  return number;
}

/// For each slot, the lowest one on any rank that holds the same entity. Collective.
std::vector<std::int64_t> first_slots(MPI_Comm comm, const std::vector<std::int64_t>& slots,
                                      const std::vector<std::int64_t>& entities, std::int64_t entity_count) {
  const Slices slices(comm, entity_count);
  const Exchange exchange(comm, slices.holders(entities));
  const std::vector<std::int64_t> asked = exchange.send(entities);
  std::vector<std::int64_t> answers = exchange.send(slots);
  std::vector<std::int64_t> lowest(slices.size(), std::numeric_limits<std::int64_t>::max());
  for (std::size_t i = 0; i < asked.size(); ++i) {
    std::int64_t& slot = lowest[asked[i] - slices.begin()];
    slot = std::min(slot, answers[i]);
  }
  for (std::size_t i = 0; i < asked.size(); ++i) answers[i] = lowest[asked[i] - slices.begin()];
  return exchange.reply(answers);
}

/// Whether reading a planar file would give this mesh back.
bool is_swept_plane(const Mesh& mesh) {
  const LocalCells& cells = mesh.local();
  const bool fits = cells.nodes.empty() || (cells.nodes.front()[2] == 0 && cells.nodes.back()[2] == 1);
  return cells.invariant_axes[2] && !any_over(mesh.comm(), !fits);
}

Grid shared_grid(const Mesh& mesh) {
  const MeshData& data = mesh.data();
  const bool planar = is_swept_plane(mesh);
  const CellShape solid = planar ? CellShape::quadrilateral : CellShape::hexahedron;
  const std::vector<int> places = node_places(solid);
  const int width = data.local.geometry_degree == 1 ? corners_of(solid) : static_cast<int>(places.size());
  const auto cells = static_cast<int>(data.local.cells.size());
  Grid grid;
  grid.cell_positions = cell_positions(mesh);
  grid.dimension = planar ? 2 : 3;
  grid.nodes_per_element = width;

  std::vector<std::int64_t> slots;
  std::vector<std::int64_t> entities;
  for (int cell = 0; cell < cells; ++cell) {
    for (int node = 0; node < width; ++node) {
      slots.push_back(grid.cell_positions[cell] * width + node);
      entities.push_back(entity_number(data, cell, places[node]));
    }
  }
  const auto& counts = data.unglued_counts;
  const std::int64_t entity_count = counts[0] + counts[1] + counts[2] + counts[3];
  const std::vector<std::int64_t> firsts = first_slots(data.comm, slots, entities, entity_count);
  std::vector<std::int64_t> nodes =
      ordinals(data.comm, firsts, Slices(data.comm, mesh.count(3) * width).holders(firsts));

  const std::vector<double> axis = {0, 0.5, 1};
  const GridMap map(data.local, {axis, axis, axis});
  std::vector<MappedPoint> points;
  std::vector<Vector> coordinates;
  for (std::size_t slot = 0; slot < slots.size(); ++slot) {
    if (slot % width == 0) map.map(static_cast<int>(slot / width), points);
    if (firsts[slot] != slots[slot]) continue;
    grid.nodes.positions.push_back(nodes[slot]);
    coordinates.push_back(points[places[slot % width]].position);
  }
  grid.nodes.total = sum_over(data.comm, static_cast<std::int64_t>(coordinates.size()));
  grid.nodes.width = grid.dimension;
  grid.nodes.make = [coordinates = std::move(coordinates), dimension = grid.dimension](int record,
                                                                                       double* values) {
    std::copy_n(coordinates[record].begin(), dimension, values);
  };
  grid.connect = [nodes = std::move(nodes), width](int cell, double* values) {
    std::copy_n(nodes.begin() + std::int64_t{cell} * width, width, values);
  };
  return grid;
}

}  // namespace
}  // namespace detail

void write_exodus(const Mesh& mesh, const std::filesystem::path& file) {
  detail::write_grid(mesh, detail::shared_grid(mesh), {}, file);
}

}  // namespace cartan
