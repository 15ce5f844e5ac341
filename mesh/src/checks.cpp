#include <unistd.h>

#include <algorithm>
#include <climits>
#include <iomanip>

#include <cartan/mesh/detail/polynomials.hpp>
#include <cartan/mesh/detail/vectors.hpp>
#include <cartan/mesh/quality.hpp>
#include <cartan/runtime/error.hpp>

#include "draft.hpp"
#include "geometry.hpp"
#include "rendezvous.hpp"

namespace cartan::detail {
namespace {

/// The bytes of memory that fall to each rank, on the machine where that is least.
double memory_per_rank(MPI_Comm comm) {
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  const int sharers = size_of(machine);
  MPI_Comm_free(&machine);
  const double bytes =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  return min_over(comm, bytes > 0 ? bytes / sharers : Bounds::infinity);
}

/// In rising order of gravity.
enum class Shape { valid, flat, inverted };

Shape shape_at(const LocalCells& cells, const MappedPoint& point) {
  const Vector lengths = {length(tangent(point, 0)), length(tangent(point, 1)), length(tangent(point, 2))};
  const double least =
      1e-11 * length(varying_part(cells, lengths)) + 1e-14 * length(varying_part(cells, point.position));
  for (int axis = 0; axis < 3; ++axis) {
    if (!cells.invariant_axes[axis] && !(lengths[axis] > least)) return Shape::flat;
  }
  const double margin = 1e-9 * lengths[0] * lengths[1] * lengths[2];
  if (determinant(point) < -margin) return Shape::inverted;
  return determinant(point) > margin ? Shape::valid : Shape::flat;
}

/// Describes the cell of lowest id that is inverted or flat on the grid of these points; empty if none is.
std::string first_bad_cell(const Draft& draft, const std::vector<double>& samples) {
  const MeshData& mesh = draft.mesh;
  const GridMap grid = cube_map(mesh.local, samples);
  std::vector<MappedPoint> points;
  std::int64_t count = 0;
  std::int64_t lowest_id = no_label;
  std::string fault;
  for (int cell = 0; cell < draft.size(); ++cell) {
    grid.map(cell, points);
    Shape shape = Shape::valid;
    for (const MappedPoint& point : points) shape = std::max(shape, shape_at(mesh.local, point));
    if (shape == Shape::valid) continue;
    ++count;
    if (draft.loose[cell].id > lowest_id) continue;
    lowest_id = draft.loose[cell].id;
    fault = text(
        draft.element_text(cell), " at ", point_text(centre_of(mesh.local, cell)),
        shape == Shape::flat ? " is flat: its Jacobian is zero" : " is inverted: its Jacobian is negative");
  }
  count = sum_over(mesh.comm, count);
  fault = text_of_lowest(mesh.comm, lowest_id, fault);
  return count > 1 ? text(fault, " (", count, " cells are inverted or flat)") : fault;
}

}  // namespace

void require_room(const std::string& source, double cells, int geometry_degree, MPI_Comm comm) {
  constexpr int most_cells_per_rank = INT_MAX / (2 * places_per_cell);
  const int ranks = size_of(comm);
  const std::string start = text(source, ": a mesh of ", std::setprecision(12), cells, " cells is too large");
  if (cells / ranks > most_cells_per_rank) {
    throw InputError(text(start, ": the limit is ", most_cells_per_rank,
                          " cells on each rank; use fewer cells, less refinement or more ranks"));
  }
  const double needed = cells * bytes_to_build_a_cell(geometry_degree);
  const double available = ranks * memory_per_rank(comm);
  if (needed > available) {
    throw InputError(text(start, ": it needs about ", std::ceil(needed / 1e9), " GB of memory and there are ",
                          std::floor(available / 1e9),
                          " GB; use fewer cells, less refinement or more machines"));
  }
}

void require_usable_coordinates(const Draft& draft) {
  constexpr double largest = 1e75;  // The squares of areas must not overflow.
  const std::vector<Vector>& nodes = draft.mesh.local.nodes;
  for (std::size_t node = 0; node < nodes.size(); ++node) {
    for (const double x : nodes[node]) {
      if (std::abs(x) < largest) continue;
      const auto cell = static_cast<int>(node / nodes_per_cell(draft.mesh.local.geometry_degree));
      throw InputError(text(draft.mesh.source, ": ", draft.element_text(cell), " has a node at ",
                            point_text(nodes[node]), ", which is ",
                            std::isfinite(x) ? "too far out; scale the mesh to other units" : "not finite"));
    }
  }
}

void require_valid_cells(Draft& draft, bool strictly, const std::string& advice) {
  MeshData& mesh = draft.mesh;
  constexpr double smallest = 1e-70;  // The squares of the cells' areas must not underflow.
  double reach = 0;
  for (const Vector& node : mesh.local.nodes) {
    for (const double x : varying_part(mesh.local, node)) reach = std::max(reach, std::abs(x));
  }
  reach = max_over(mesh.comm, reach);
  if (reach > 0 && reach < smallest) {
    throw InputError(
        text(mesh.source, ": no coordinate is larger than ", reach, "; scale the mesh to other units"));
  }
  const int degree = mesh.local.geometry_degree;
  const std::string fault = first_bad_cell(draft, lobatto_rule(2 * degree + 1).points);
  if (fault.empty()) return;
  if (strictly || !first_bad_cell(draft, gauss_rule(degree + 1).points).empty()) {
    throw InputError(text(mesh.source, ": ", fault, "; ", advice));
  }
  mesh.warnings.push_back(
      text(mesh.source, ": ", fault, ", though at none of its ", degree + 1, "^3 Gauss points; ", advice));
}

std::string unmerged_nodes(const Draft& draft) {
  const MeshData& mesh = draft.mesh;
  std::vector<Landmark> vertices;
  for (const auto& [cell, face] : draft.boundary_faces()) {
    for (int corner = 0; corner < 8; ++corner) {
      const int place = place_of_corner(corner);
      if (indices_of(place)[face / 2] != 2 * (face % 2)) continue;
      const auto is_image = [&](int axis) {
        return draft.is_invariant(axis) && indices_of(place)[axis] == 2;
      };
      if (is_image(0) || is_image(1) || is_image(2)) continue;
      vertices.push_back({corner_of(mesh.local, cell, corner), mesh.local.cells[cell].entities[place].id});
    }
  }

  // Each vertex goes to one rank, to count once.
  const int ranks = size_of(mesh.comm);
  vertices =
      send_to(mesh.comm, vertices, [&](const Landmark& vertex) { return pick_by_hash(vertex.label, ranks); });
  std::sort(vertices.begin(), vertices.end(), [](const auto& a, const auto& b) { return a.label < b.label; });
  const auto same = [](const Landmark& a, const Landmark& b) { return a.label == b.label; };
  vertices.erase(std::unique(vertices.begin(), vertices.end(), same), vertices.end());

  std::vector<Vector> positions(vertices.size());
  for (std::size_t i = 0; i < vertices.size(); ++i) positions[i] = vertices[i].position;
  const auto lowest =
      lowest_label_near(mesh.comm, vertices, positions, matching_distance(mesh.local, mesh.comm));
  std::int64_t count = 0;
  Landmark example = {{0, 0, 0}, no_label};
  for (std::size_t i = 0; i < vertices.size(); ++i) {
    if (lowest[i] != vertices[i].label && count++ == 0) example = vertices[i];
  }
  count = sum_over(mesh.comm, count);
  if (count == 0) return {};

  const std::string where = text_of_lowest(mesh.comm, example.label, point_text(example.position));
  return text(mesh.source, ": ", count, count == 1 ? " node is" : " nodes are",
              " coincident with another but not merged, for example at ", where,
              ", so the cells there are not joined; ", draft.advice_on_joining);
}

}  // namespace cartan::detail
