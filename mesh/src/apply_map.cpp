#include <algorithm>
#include <cmath>

#include <cartan/mesh/detail/vectors.hpp>
#include <cartan/runtime/error.hpp>

#include "draft.hpp"
#include "geometry.hpp"

namespace cartan::detail {
namespace {

/// Reverses one axis of a grid of n^3 values, x fastest.
template <class Value>
void mirror(Value* values, int n, int axis) {
  const int stride = std::array{1, n, n * n}[axis];
  for (int point = 0; point < n * n * n; ++point) {
    const int steps = n - 1 - 2 * (point / stride % n);
    if (steps > 0) std::swap(values[point], values[point + steps * stride]);
  }
}

void mirror_cells(Draft& draft) {
  LocalCells& cells = draft.mesh.local;
  int axis = 0;
  while (draft.is_invariant(axis)) ++axis;
  for (int cell = 0; cell < draft.size(); ++cell) {
    mirror(draft.loose[cell].corners.data(), 2, axis);
    mirror(&cells.nodes[cell * nodes_per_cell(cells.geometry_degree)], cells.geometry_degree + 1, axis);
  }
  for (LooseSide& side : draft.sides) side.face.face ^= side.face.face / 2 == axis ? 1 : 0;
}

}  // namespace

void apply_map(Draft& draft, const PointMap& map, double scale) {
  MeshData& mesh = draft.mesh;
  collectively(mesh.comm, [&] {
    for (Vector& node : mesh.local.nodes) {
      const Vector place = map(node);
      if (!std::isfinite(place[0] + place[1] + place[2])) {
        throw InputError(text(mesh.source, ": the map takes ", point_text(node), " to ", point_text(place),
                              ", which is not finite"));
      }
      node = times(scale, place);
    }
  });
  draft.is_mapped = true;
  if (sum_over(mesh.comm, volume_of(mesh.local)) < 0) mirror_cells(draft);
}

}  // namespace cartan::detail
