#include <algorithm>
#include <cmath>

#include <cartan/mesh/detail/polynomials.hpp>
#include <cartan/mesh/detail/vectors.hpp>
#include <cartan/runtime/error.hpp>

#include "draft.hpp"
#include "geometry.hpp"

namespace cartan::detail {
namespace {

/// A rotation of the reference cell: new axis a is the old axis from[a], run backwards if reversed[a].
struct Turn {
  std::array<int, 3> from = {0, 1, 2};
  std::array<bool, 3> reversed = {false, false, false};

  /// The old index of a point of a grid of n^3.
  int old_index(int index, int n) const {
    std::array<int, 3> old{};
    for (int axis = 0; axis < 3; ++axis, index /= n)
      old[from[axis]] = reversed[axis] ? n - 1 - index % n : index % n;
    return old[0] + n * (old[1] + n * old[2]);
  }

  int new_face(int face) const {
    const auto axis = static_cast<int>(std::find(from.begin(), from.end(), face / 2) - from.begin());
    return 2 * axis + (reversed[axis] ? 1 - face % 2 : face % 2);
  }
};

/// All 24, the identity first.
std::vector<Turn> rotations() {
  std::vector<Turn> turns;
  std::array<int, 3> from = {0, 1, 2};
  do {
    const bool is_odd = (from[0] + 1) % 3 != from[1];
    for (int flips = 0; flips < 8; ++flips) {
      const std::array<bool, 3> reversed = {flips % 2 == 1, flips / 2 % 2 == 1, flips / 4 == 1};
      if ((reversed[0] != reversed[1]) == (reversed[2] != is_odd)) turns.push_back({from, reversed});
    }
  } while (std::next_permutation(from.begin(), from.end()));
  return turns;
}

/// Fits cells to the one layer that fills the mesh's bounds along its invariant axes.
class Layer {
 public:
  explicit Layer(const Draft& draft)
      : invariant_(draft.mesh.local.invariant_axes),
        points_(lobatto_rule(draft.mesh.local.geometry_degree + 1).points) {
    for (const Vector& node : draft.mesh.local.nodes) bounds_.include(node);
    bounds_.include_all_ranks(draft.mesh.comm);
  }

  /// Makes `swept` the turned cell's first nodes swept along the invariant axes. True if that moves no node
  /// by more than the round-off of single precision.
  bool fit(const Vector* nodes, const Turn& turn, std::vector<Vector>& swept) const {
    const auto n = static_cast<int>(points_.size());
    const Vector tolerance = tolerance_for(nodes);
    swept.clear();
    for (int node = 0; node < n * n * n; ++node) {
      std::array<int, 3> base = {node % n, node / n % n, node / (n * n)};
      const std::array<int, 3> at = base;
      for (int axis = 0; axis < 3; ++axis) base[axis] = invariant_[axis] ? 0 : at[axis];
      Vector& x = swept.emplace_back(nodes[turn.old_index(base[0] + n * (base[1] + n * base[2]), n)]);
      for (int axis = 0; axis < 3; ++axis) {
        const double r = points_[at[axis]];
        if (invariant_[axis]) x[axis] = (1 - r) * bounds_.lower[axis] + r * bounds_.upper[axis];
        if (!(std::abs(x[axis] - nodes[turn.old_index(node, n)][axis]) <= tolerance[axis])) return false;
      }
    }
    return true;
  }

 private:
  Vector tolerance_for(const Vector* nodes) const {
    Bounds cell;
    std::for_each(nodes, nodes + points_.size() * points_.size() * points_.size(),
                  [&](const Vector& node) { cell.include(node); });
    Vector tolerance{};
    for (int axis = 0; axis < 3; ++axis) {
      const double size = cell.upper[axis] - cell.lower[axis];
      const double reach = std::max(std::abs(cell.lower[axis]), std::abs(cell.upper[axis]));
      tolerance[axis] = std::clamp(1e-6 * reach, 1e-6 * size, 0.05 * size);
    }
    return tolerance;
  }

  std::array<bool, 3> invariant_;
  std::vector<double> points_;
  Bounds bounds_;
};

[[noreturn]] void refuse(const Draft& draft, int cell) {
  std::string axes;
  for (int axis = 0; axis < 3; ++axis) {
    if (draft.is_invariant(axis)) axes += text(axes.empty() ? "" : " and ", "xyz"[axis]);
  }
  if (draft.is_mapped) {
    throw InputError(text(draft.mesh.source, ": cannot be invariant along ", axes, ": the cell at ",
                          point_text(centre_of(draft.mesh.local, cell)),
                          " is not swept straight; the map must keep an invariant coordinate as it is, and "
                          "use it for no other"));
  }
  throw InputError(text(draft.mesh.source, ": cannot be invariant along ", axes, ": ",
                        draft.element_text(cell), " at ", point_text(centre_of(draft.mesh.local, cell)),
                        " does not run straight from one end of the mesh to the other; give a planar mesh, "
                        "or one layer of hexahedra swept along ",
                        axes));
}

}  // namespace

void align_with_invariant_axes(Draft& draft) {
  LocalCells& cells = draft.mesh.local;
  if (varying_axes(cells.invariant_axes) == 3) return;
  const Layer layer(draft);
  const std::vector<Turn> turns = rotations();
  std::vector<Turn> chosen;
  std::vector<Vector> swept;
  collectively(draft.mesh.comm, [&] {
    for (int cell = 0; cell < draft.size(); ++cell) {
      Vector* const nodes = &cells.nodes[cell * nodes_per_cell(cells.geometry_degree)];
      const auto turn =
          std::find_if(turns.begin(), turns.end(), [&](const Turn& t) { return layer.fit(nodes, t, swept); });
      if (turn == turns.end()) refuse(draft, cell);
      chosen.push_back(*turn);
      std::copy(swept.begin(), swept.end(), nodes);
      const std::array<std::int64_t, 8> corners = draft.loose[cell].corners;
      for (int corner = 0; corner < 8; ++corner)
        draft.loose[cell].corners[corner] = corners[turn->old_index(corner, 2)];
    }
  });
  for (LooseSide& side : draft.sides) side.face.face = chosen[side.face.cell].new_face(side.face.face);
}

}  // namespace cartan::detail
