// Each solid is a product of simplices, with one barycentric coordinate that vanishes on each side. A corner,
// edge, face or interior is then the set of coordinates that do not vanish on it, here a bit mask.
#include "shapes.hpp"

#include <algorithm>
#include <bitset>
#include <numeric>

namespace cartan::detail {
namespace {

using Mask = unsigned;
using Barycentric = std::array<double, 6>;  // Entry s vanishes on the Exodus side s + 1.

struct Shape {
  int sides = 0;
  Barycentric (*barycentric)(const Vector& point) = nullptr;
  std::vector<Vector> corners;
  /// Each further node, in Exodus order, lies halfway between these two corners, counted from 1.
  std::vector<std::array<int, 2>> between;
};

Shape shape_of(CellShape solid) {
  // clang-format off
  if (solid == CellShape::triangle) {
    return {3, [](const Vector& p) { return Barycentric{p[1], 1 - p[0] - p[1], p[0]}; },
            {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}}, {{1, 2}, {2, 3}, {3, 1}}};
  }
  if (solid == CellShape::quadrilateral) {
    return {4, [](const Vector& p) { return Barycentric{p[1], 1 - p[0], 1 - p[1], p[0]}; },
            {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}}, {{1, 2}, {2, 3}, {3, 4}, {4, 1}, {1, 3}}};
  }
  if (solid == CellShape::tetrahedron) {
    return {4, [](const Vector& p) { return Barycentric{p[1], 1 - p[0] - p[1] - p[2], p[0], p[2]}; },
            {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
            {{1, 2}, {2, 3}, {3, 1}, {1, 4}, {2, 4}, {3, 4}}};
  }
  if (solid == CellShape::wedge) {
    return {5, [](const Vector& p) { return Barycentric{p[1], 1 - p[0] - p[1], p[0], p[2], 1 - p[2]}; },
            {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {0, 1, 1}},
            {{1, 2}, {2, 3}, {3, 1}, {1, 4}, {2, 5}, {3, 6}, {4, 5}, {5, 6}, {6, 4}, {1, 5}, {2, 6}, {3, 4}}};
  }
  return {6, [](const Vector& p) { return Barycentric{p[1], 1 - p[0], 1 - p[1], p[0], p[2], 1 - p[2]}; },
          {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}},
          {{1, 2}, {2, 3}, {3, 4}, {4, 1}, {1, 5}, {2, 6}, {3, 7}, {4, 8}, {5, 6}, {6, 7}, {7, 8}, {8, 5},
           {1, 7}, {1, 3}, {5, 7}, {1, 8}, {2, 7}, {1, 6}, {4, 7}}};
  // clang-format on
}

Vector mean_of(const Shape& shape, const std::vector<int>& corners) {
  Vector mean{};
  for (int axis = 0; axis < 3; ++axis) {
    for (const int corner : corners) mean[axis] += shape.corners[corner][axis];
    mean[axis] /= static_cast<double>(corners.size());
  }
  return mean;
}

Vector node_of(const Shape& shape, std::size_t node) {
  if (node < shape.corners.size()) return shape.corners[node];
  const auto [a, b] = shape.between[node - shape.corners.size()];
  return mean_of(shape, {a - 1, b - 1});
}

Mask mask_of(const Shape& shape, const Vector& point) {
  const Barycentric coordinates = shape.barycentric(point);
  Mask mask = 0;
  for (int side = 0; side < shape.sides; ++side) mask |= coordinates[side] > 0 ? 1U << side : 0U;
  return mask;
}

std::vector<int> corners_in(const Shape& shape, Mask entity) {
  std::vector<int> corners;
  for (std::size_t corner = 0; corner < shape.corners.size(); ++corner) {
    if ((mask_of(shape, shape.corners[corner]) & ~entity) == 0) corners.push_back(static_cast<int>(corner));
  }
  return corners;
}

/// The element's nodal basis at a point. The product of the coordinates that do not vanish at a node is zero
/// at all nodes but those of higher entities, so going down the dimensions makes these products nodal.
std::vector<Splitting::Term> basis_at(const Shape& shape, int nodes, const Vector& point) {
  const auto bubble = [&](int node, const Vector& at) {
    const Barycentric own = shape.barycentric(node_of(shape, node));
    const Barycentric coordinates = shape.barycentric(at);
    double value = 1;
    for (int side = 0; side < shape.sides; ++side) value *= own[side] > 0 ? coordinates[side] / own[side] : 1;
    return value;
  };
  const auto height = [&](int node) { return std::bitset<6>(mask_of(shape, node_of(shape, node))).count(); };
  std::vector<int> downwards(nodes);
  std::iota(downwards.begin(), downwards.end(), 0);
  std::stable_sort(downwards.begin(), downwards.end(), [&](int a, int b) { return height(a) > height(b); });

  std::vector<Splitting::Term> terms;
  for (const int node : downwards) {
    double weight = bubble(node, point);
    for (const Splitting::Term& higher : terms)
      weight -= higher.weight * bubble(node, node_of(shape, higher.node));
    if (weight != 0) terms.push_back({node, weight});
  }
  return terms;
}

using CellMasks = std::array<Mask, 8>;

bool is_right_handed(const Shape& shape, const CellMasks& cell) {
  const Vector origin = mean_of(shape, corners_in(shape, cell[0]));
  std::array<Vector, 3> axes{};
  for (int a = 0; a < 3; ++a) {
    axes[a] = mean_of(shape, corners_in(shape, cell[1 << a]));
    for (int i = 0; i < 3; ++i) axes[a][i] -= origin[i];
  }
  double volume = 0;
  for (int i = 0; i < 3; ++i) {
    volume += axes[0][i] *
              (axes[1][(i + 1) % 3] * axes[2][(i + 2) % 3] - axes[1][(i + 2) % 3] * axes[2][(i + 1) % 3]);
  }
  return volume > 0;
}

/// The cell at a corner: each of its axes leads away from one of the three sides that meet there.
CellMasks cell_at(const Shape& shape, const Vector& corner) {
  const Mask own = mask_of(shape, corner);
  std::vector<Mask> away;
  for (int side = 0; side < shape.sides; ++side) {
    if ((own >> side & 1U) == 0) away.push_back(1U << side);
  }
  const bool planar = away.size() == 2;  // Its handedness is settled when it is swept.
  away.resize(3, 0);
  CellMasks cell{};
  do {
    for (Mask c = 0; c < 8; ++c)
      cell[c] = own | (c & 1U) * away[0] | (c >> 1 & 1U) * away[1] | (c >> 2) * away[2];
  } while (!planar && !is_right_handed(shape, cell) && std::next_permutation(away.begin(), away.end()));
  return cell;
}

std::vector<CellMasks> cells_of(const Shape& shape, bool split) {
  std::vector<CellMasks> cells(split ? shape.corners.size() : 1);
  for (std::size_t c = 0; c < shape.corners.size(); ++c) {
    const Vector& corner = shape.corners[c];
    if (split) {
      cells[c] = cell_at(shape, corner);
    } else {
      // A solid's upper corners come last, and replace the copies of the lower ones.
      const auto index = static_cast<int>(corner[0] + 2 * corner[1] + 4 * corner[2]);
      cells[0][index] = cells[0][index % 4 + 4] = mask_of(shape, corner);
    }
  }
  return cells;
}

/// The element's reference point at a geometry node of a cell.
Vector point_in(const Shape& shape, const CellMasks& cell, int node, int degree) {
  const int n = degree + 1;
  const std::array<int, 3> index = {node % n, node / n % n, node / (n * n)};
  Vector point{};
  for (int c = 0; c < 8; ++c) {
    double weight = 1;
    for (int a = 0; a < 3; ++a)
      weight *= static_cast<double>((c >> a & 1) != 0 ? index[a] : degree - index[a]) / degree;
    const Vector corner = mean_of(shape, corners_in(shape, cell[c]));
    for (int i = 0; i < 3; ++i) point[i] += weight * corner[i];
  }
  return point;
}

std::vector<CellFace> faces_on(int side, const std::vector<CellMasks>& cells) {
  std::vector<CellFace> faces;
  for (std::size_t cell = 0; cell < cells.size(); ++cell) {
    for (int face = 0; face < 6; ++face) {
      Mask entity = 0;
      for (int c = 0; c < 8; ++c) entity |= (c >> face / 2 & 1) == face % 2 ? cells[cell][c] : 0U;
      if ((entity >> side & 1U) == 0) faces.push_back({static_cast<int>(cell), face});
    }
  }
  return faces;
}

}  // namespace

int corners_of(CellShape solid) { return static_cast<int>(shape_of(solid).corners.size()); }

bool is_known_element(CellShape solid, int nodes) {
  const Shape shape = shape_of(solid);
  const auto corners = static_cast<int>(shape.corners.size());
  const int edges = is_planar(solid) ? corners : 3 * corners / 2;
  return nodes == corners || nodes == corners + edges ||
         nodes == corners + static_cast<int>(shape.between.size());
}

std::vector<int> node_places(CellShape solid) {
  const Shape shape = shape_of(solid);
  std::vector<int> places(shape.corners.size() + shape.between.size());
  for (std::size_t node = 0; node < places.size(); ++node) {
    const Vector point = node_of(shape, node);
    places[node] = static_cast<int>(2 * point[0] + 6 * point[1] + 18 * point[2]);
  }
  return places;
}

Splitting make_splitting(CellShape solid, int nodes, bool split, int geometry_degree) {
  const Shape shape = shape_of(solid);
  const std::vector<CellMasks> cells = cells_of(shape, split);
  const int nodes_per_cell = (geometry_degree + 1) * (geometry_degree + 1) * (geometry_degree + 1);
  Splitting splitting;
  splitting.corners = static_cast<int>(shape.corners.size());
  auto& vertices = splitting.vertices;
  for (const CellMasks& cell : cells) {
    std::array<int, 8>& corners = splitting.cells.emplace_back();
    for (int c = 0; c < 8; ++c) {
      const std::vector<int> vertex = corners_in(shape, cell[c]);
      corners[c] = static_cast<int>(std::find(vertices.begin(), vertices.end(), vertex) - vertices.begin());
      if (corners[c] == static_cast<int>(vertices.size())) vertices.push_back(vertex);
    }
    for (int node = 0; node < nodes_per_cell; ++node) {
      splitting.geometry.push_back(basis_at(shape, nodes, point_in(shape, cell, node, geometry_degree)));
    }
  }
  for (int side = 0; side < shape.sides; ++side) {
    splitting.side_corners.push_back(corners_in(shape, ~(1U << side)));
    splitting.side_faces.push_back(faces_on(side, cells));
  }
  return splitting;
}

}  // namespace cartan::detail
