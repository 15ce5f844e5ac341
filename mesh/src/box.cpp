#include <cartan/mesh/box.hpp>

#include <algorithm>
#include <cmath>
#include <deque>
#include <mutex>

#include <cartan/mesh/detail/loose_cells.hpp>
#include <cartan/mesh/detail/polynomials.hpp>
#include <cartan/mesh/detail/vectors.hpp>
#include <cartan/runtime/error.hpp>

#include "draft.hpp"
#include "geometry.hpp"

namespace cartan {
namespace detail {
namespace {

constexpr double pi = 3.141592653589793;
constexpr int highest_geometry_degree = 16;

using Axes = std::array<bool, 3>;

void require_sound(const Box& box, const Axes& invariant) {
  for (int axis = 0; axis < 3; ++axis) {
    const char letter = "xyz"[axis];
    if (box.cells[axis] < 1) {
      throw InputError(
          text("box: cells must be at least 1 along each axis, but is ", box.cells[axis], " along ", letter));
    }
    if (!(box.lower[axis] < box.upper[axis]) || !std::isfinite(box.upper[axis] - box.lower[axis])) {
      throw InputError(text("box: lower must be below upper and both finite, but ", letter, " runs from ",
                            box.lower[axis], " to ", box.upper[axis]));
    }
  }
  if (box.geometry_degree < 0 || box.geometry_degree > highest_geometry_degree) {
    throw InputError(text("box: geometry_degree must be from 1 to ", highest_geometry_degree, ", not ",
                          box.geometry_degree));
  }
  // In unit coordinates the least Jacobian is 1 - 2 pi |distortion| / sqrt(3), or 1 - pi |distortion| in
  // fewer dimensions.
  const double folding = varying_axes(invariant) == 3 ? std::sqrt(3.0) / (2 * pi) : 1 / pi;
  if (!(std::abs(box.distortion) < folding)) {
    throw InputError(text("box: a distortion of ", box.distortion,
                          " gives a folded box, with a negative Jacobian; keep its size below ", folding));
  }
}

/// The unit coordinates of the vertices along a stretched axis. The function is also tried between them.
std::vector<double> stretched_vertices(const Stretch& stretch, int cells, char letter) {
  const auto refuse = [&](const auto&... cause) {
    throw InputError(text("box: the stretch along ", letter, " must rise from s = 0 to 1, but ", cause...));
  };
  const auto value_at = [&](double s) {
    const double value = stretch(s);
    if (!std::isfinite(value)) refuse("is ", value, " at s = ", s);
    return value;
  };
  const double first = value_at(0);
  const double range = value_at(1) - first;
  if (!(range > 0)) refuse("is ", first, " at s = 0 and ", first + range, " at s = 1");

  const int samples_in_cell = 1 + 1024 / cells;
  const double round_off = 1e-13 * (std::abs(first) + range);
  std::vector<double> vertices = {0};
  double last_s = 0;
  double last = first;
  for (int cell = 0; cell < cells; ++cell) {
    for (int sample = 1; sample <= samples_in_cell; ++sample) {
      const double s = (cell + 1.0 * sample / samples_in_cell) / cells;
      const double value = value_at(s);
      if (value < last - round_off) refuse("falls between s = ", last_s, " and ", s, ", where it is ", value);
      last_s = s;
      last = value;
    }
    vertices.push_back((last - first) / range);
    if (!(vertices[cell + 1] > vertices[cell]))
      refuse("stays at ", last, " from s = ", 1.0 * cell / cells, " to ", last_s);
  }
  return vertices;
}

/// Places the points of a box's cells.
class BoxMap {
 public:
  BoxMap(const Box& box, const Axes& invariant, MPI_Comm comm) : box_(&box), invariant_(invariant) {
    collectively(comm, [&] {
      for (int axis = 0; axis < 3; ++axis) {
        if (box.stretch[axis])
          vertices_[axis] = stretched_vertices(box.stretch[axis], box.cells[axis], "xyz"[axis]);
      }
    });
  }

  Vector position(const std::array<int, 3>& cell, const Vector& reference) const {
    Vector unit{};
    double bump = box_->distortion / 2;
    for (int axis = 0; axis < 3; ++axis) {
      const std::vector<double>& at = vertices_[axis];
      const int i = cell[axis];
      const double r = reference[axis];
      unit[axis] = at.empty() ? (i + r) / box_->cells[axis] : (1 - r) * at[i] + r * at[i + 1];
      // The sine is taken of 0 in place of 2 pi, which keeps the upper sides exactly flat.
      if (bump != 0 && !invariant_[axis]) bump *= std::sin(2 * pi * (unit[axis] - std::round(unit[axis])));
    }
    Vector x{};
    for (int axis = 0; axis < 3; ++axis) {
      const double r = unit[axis] + (invariant_[axis] ? 0 : bump);
      x[axis] = (1 - r) * box_->lower[axis] + r * box_->upper[axis];
    }
    return x;
  }

 private:
  const Box* box_;
  Axes invariant_;
  std::array<std::vector<double>, 3> vertices_;  ///< Empty along an axis with even cells.
};

void add_cell(const Box& box, const BoxMap& map, std::int64_t id, const std::vector<double>& points,
              LooseCells& mesh) {
  const std::int64_t nx = box.cells[0];
  const std::int64_t ny = box.cells[1];
  const std::array<int, 3> at = {static_cast<int>(id % nx), static_cast<int>(id / nx % ny),
                                 static_cast<int>(id / nx / ny)};
  for (int face = 0; face < faces_per_cell; ++face) {
    if (at[face / 2] != (face % 2) * (box.cells[face / 2] - 1)) continue;
    mesh.sides.push_back({{static_cast<int>(mesh.cells.size()), face}, face});
  }

  LooseCell& cell = mesh.cells.emplace_back();
  cell.id = id;
  cell.element = id + 1;
  for (int corner = 0; corner < 8; ++corner) {
    cell.corners[corner] =
        at[0] + corner % 2 + (nx + 1) * (at[1] + corner / 2 % 2 + (ny + 1) * (at[2] + corner / 4));
  }

  for (const double t : points) {
    for (const double s : points) {
      for (const double r : points) mesh.nodes.push_back(map.position(at, {r, s, t}));
    }
  }
}

}  // namespace

LooseCells box_cells(const Box& given, MPI_Comm comm, const Axes& invariant_axes) {
  require_sound(given, invariant_axes);
  LooseCells mesh;
  mesh.source = "box";
  Box box = given;
  for (int axis = 0; axis < 3; ++axis) {
    if (!invariant_axes[axis] || box.cells[axis] == 1) continue;
    mesh.warnings.push_back(
        text("box: ", "xyz"[axis], " is invariant, so it has one cell in place of ", box.cells[axis]));
    box.cells[axis] = 1;
  }
  mesh.geometry_degree = box.geometry_degree;
  if (mesh.geometry_degree == 0) mesh.geometry_degree = box.distortion == 0 ? 1 : 2;
  require_room(mesh.source, 1.0 * box.cells[0] * box.cells[1] * box.cells[2], mesh.geometry_degree, comm);
  mesh.conforms_by_construction = true;
  mesh.interpolates_unfolded_map = box.distortion != 0;
  mesh.advice_on_bad_cells =
      box.distortion == 0
          ? "move lower and upper further apart, or ease the stretch"
          : "the box is folded at this resolution: lower its distortion, or raise cells or geometry_degree";
  mesh.blocks = {{1, "box", 0}};
  for (int face = 0; face < faces_per_cell; ++face) {
    mesh.side_sets.push_back({face + 1, text("xyz"[face / 2], face % 2 == 0 ? "min" : "max")});
  }

  const BoxMap map(box, invariant_axes, comm);
  const std::int64_t count = std::int64_t{box.cells[0]} * box.cells[1] * box.cells[2];
  const std::int64_t ranks = size_of(comm);
  const auto first_of = [&](std::int64_t rank) {
    return count / ranks * rank + std::min(rank, count % ranks);
  };
  const std::int64_t end = first_of(rank_of(comm) + 1);
  const std::vector<double> points = lobatto_rule(mesh.geometry_degree + 1).points;
  for (std::int64_t id = first_of(rank_of(comm)); id < end; ++id) add_cell(box, map, id, points, mesh);
  return mesh;
}

}  // namespace detail

const std::function<double(double)>* Stretch::keep(std::function<double(double)> function) {
  if (!function) return nullptr;
  static std::mutex mutex;
  static std::deque<std::function<double(double)>> kept;
  const std::lock_guard lock(mutex);
  return &kept.emplace_back(std::move(function));
}

Mesh box_mesh(const Box& box, const MeshOptions& options, MPI_Comm comm) {
  return detail::build_mesh(detail::box_cells(box, comm, options.invariant_axes), options, comm);
}

Mesh mapped_box_mesh(const Box& box, const detail::PointMap& map, const MeshOptions& options, MPI_Comm comm) {
  if (!map) return box_mesh(box, options, comm);
  Box curved = box;
  if (curved.geometry_degree == 0) curved.geometry_degree = 2;
  detail::LooseCells cells = detail::box_cells(curved, comm, options.invariant_axes);
  cells.source = "mapped box";
  cells.map = map;
  cells.interpolates_unfolded_map = false;
  cells.advice_on_bad_cells =
      "the map must not fold or pinch the box, as polar coordinates do at r = 0; if it does not, raise cells "
      "or geometry_degree";
  cells.advice_on_joining = "to join two sides that meet, make their axis periodic";
  MeshOptions by_sides = options;
  by_sides.periodic_axes = {false, false, false};
  for (int axis = 0; axis < 3; ++axis) {
    if (options.periodic_axes[axis] && !options.invariant_axes[axis])
      by_sides.periodic_sides.emplace_back(2 * axis + 1, 2 * axis + 2);
  }
  return detail::build_mesh(std::move(cells), by_sides, comm);
}

}  // namespace cartan
