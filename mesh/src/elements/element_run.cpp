#include "element_run.hpp"

#include <algorithm>
#include <limits>

#include <cartan/runtime/error.hpp>
#include <cartan/runtime/text.hpp>

#include "../slices.hpp"
#include "node_order.hpp"
#include "sweep.hpp"

namespace cartan::detail {
namespace {

void choose_cells(const std::vector<ElementGroup>& groups, LooseCells& mesh) {
  bool has_straight = false;
  for (const ElementGroup& group : groups) {
    if (group.solid != CellShape::hexahedron && group.solid != CellShape::quadrilateral)
      mesh.has_split_cells = true;
    const bool is_straight = group.used_nodes == corners_of(group.solid);
    if (!is_straight) mesh.geometry_degree = 2;
    has_straight = has_straight || is_straight;
  }
  if (has_straight && mesh.geometry_degree == 2) {
    mesh.warnings.emplace_back(
        "the blocks mix first- and second-order elements, which do not fit exactly where they share a curved "
        "face");
  }
}

/// The ids of the splittings' vertices, element after element. Corners keep their node; the middle of an edge
/// or a face is numbered by its corners, on which neighbours agree; a centre, by its element. Collective.
std::vector<std::int64_t> number_vertices(const std::vector<ElementRun>& runs, std::int64_t nodes,
                                          std::int64_t elements, MPI_Comm comm) {
  using Corners = std::array<std::int64_t, 4>;
  const Slices slices(comm, nodes);
  const std::int64_t first_middle = nodes + elements;
  std::vector<std::int64_t> ids;
  std::vector<Corners> middles;
  std::vector<int> holders;
  for (const ElementRun& run : runs) {
    for (std::int64_t element = 0; element < run.size(); ++element) {
      for (const std::vector<int>& vertex : run.splitting.vertices) {
        if (vertex.size() == 1) {
          ids.push_back(run.node(element, vertex[0]));
        } else if (static_cast<int>(vertex.size()) == run.splitting.corners) {
          ids.push_back(nodes + run.first_element + element);
        } else {
          Corners corners = {nodes, nodes, nodes, nodes};
          for (std::size_t i = 0; i < vertex.size(); ++i) corners[i] = run.node(element, vertex[i]);
          std::sort(corners.begin(), corners.end());
          ids.push_back(first_middle);
          middles.push_back(corners);
          holders.push_back(slices.holder(corners[0]));
        }
      }
    }
  }
  const std::vector<std::int64_t> numbers = ordinals(comm, middles, holders);
  auto number = numbers.begin();
  for (std::int64_t& id : ids) id += id == first_middle ? *number++ : 0;
  return ids;
}

void add_geometry(const ElementRun& run, const NodeTable& table, std::vector<Vector>& geometry) {
  std::vector<Vector> nodes(run.group.used_nodes);
  for (std::int64_t element = 0; element < run.size(); ++element) {
    for (int local = 0; local < run.group.used_nodes; ++local) {
      nodes[local] = table.positions[index_in(table.nodes, run.node(element, local))];
    }
    if (run.group.solid == CellShape::hexahedron && nodes.size() > 8) mend_hexahedron_order(nodes);
    for (const std::vector<Splitting::Term>& terms : run.splitting.geometry) {
      Vector& position = geometry.emplace_back();
      for (const Splitting::Term& term : terms) {
        for (int axis = 0; axis < 3; ++axis) position[axis] += term.weight * nodes[term.node][axis];
      }
    }
  }
}

std::vector<LooseCell> cells_of(const std::vector<ElementRun>& runs,
                                const std::vector<std::int64_t>& vertices) {
  std::vector<LooseCell> cells;
  std::size_t first_vertex = 0;
  for (const ElementRun& run : runs) {
    std::int64_t id = run.first_cell_id;
    for (const std::int64_t element : run.ids) {
      for (const std::array<int, 8>& corners : run.splitting.cells) {
        LooseCell& cell = cells.emplace_back();
        cell.id = id++;
        cell.block = run.group.block;
        cell.element = element;
        for (int c = 0; c < 8; ++c) cell.corners[c] = vertices[first_vertex + corners[c]];
      }
      first_vertex += run.splitting.vertices.size();
    }
  }
  return cells;
}

}  // namespace

void ElementRun::add_side(std::int64_t element, std::size_t side, int set,
                          std::vector<LooseSide>& sides) const {
  const auto first = static_cast<int>(first_cell + element * splitting.cells.size());
  for (const CellFace& face : splitting.side_faces[side])
    sides.push_back({{first + face.cell, face.face}, set});
}

void ElementRun::add_sides_among(const std::vector<bool>& marked, int set,
                                 std::vector<LooseSide>& sides) const {
  for (std::int64_t element = 0; element < size(); ++element) {
    const auto is_marked = [&](int corner) -> bool { return marked[node(element, corner)]; };
    for (std::size_t side = 0; side < splitting.side_corners.size(); ++side) {
      const std::vector<int>& corners = splitting.side_corners[side];
      if (std::all_of(corners.begin(), corners.end(), is_marked)) add_side(element, side, set, sides);
    }
  }
}

std::vector<ElementRun> deal_elements(const std::vector<ElementGroup>& groups, LooseCells& mesh,
                                      MPI_Comm comm) {
  choose_cells(groups, mesh);
  std::int64_t total = 0;
  for (const ElementGroup& group : groups) total += group.elements;
  const Slices slices(comm, total);
  constexpr std::int64_t most_elements = std::numeric_limits<int>::max() / (8 * 27);
  if (slices.size() > most_elements) {
    throw InputError(text(mesh.source, ": has ", total, " elements, and a rank can hold ", most_elements,
                          "; use more ranks"));
  }

  std::vector<ElementRun> runs;
  std::int64_t elements_before = 0;
  std::int64_t cells_before = 0;
  std::int64_t own_cells = 0;
  for (const ElementGroup& group : groups) {
    const std::int64_t begin = std::clamp<std::int64_t>(slices.begin() - elements_before, 0, group.elements);
    const std::int64_t count =
        std::clamp<std::int64_t>(slices.end() - elements_before, 0, group.elements) - begin;
    ElementRun& run = runs.emplace_back();
    run.group = group;
    run.splitting = make_splitting(group.solid, group.used_nodes, mesh.has_split_cells, mesh.geometry_degree);
    const auto cells = static_cast<std::int64_t>(run.splitting.cells.size());
    run.first_element = group.first_element + begin;
    run.first_cell_id = cells_before + begin * cells;
    run.first_cell = static_cast<int>(own_cells);
    run.ids.resize(count);
    run.nodes.resize(count * group.used_nodes);
    elements_before += group.elements;
    cells_before += group.elements * cells;
    own_cells += count * cells;
  }
  return runs;
}

NodeTable::NodeTable(const std::vector<ElementRun>& runs) {
  for (const ElementRun& run : runs) nodes.insert(nodes.end(), run.nodes.begin(), run.nodes.end());
  nodes = sorted_set(std::move(nodes));
}

void make_cells(const std::vector<ElementRun>& runs, const NodeTable& table, std::int64_t nodes,
                std::int64_t elements, LooseCells& mesh, MPI_Comm comm) {
  const std::vector<std::int64_t> vertices = number_vertices(runs, nodes, elements, comm);
  collectively(comm, [&] {
    mesh.cells = cells_of(runs, vertices);
    for (const ElementRun& run : runs) add_geometry(run, table, mesh.nodes);
  });
  if (is_planar(runs.front().group.solid)) sweep_planar_cells(mesh, comm);
}

}  // namespace cartan::detail
