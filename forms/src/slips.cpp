#include <cartan/forms/detail/slips.hpp>

#include <algorithm>
#include <cmath>

#include <cartan/forms/detail/discretization.hpp>
#include <cartan/mesh/detail/cells.hpp>
#include <cartan/mesh/points.hpp>
#include <cartan/runtime/parallel.hpp>
#include <cartan/runtime/text.hpp>

namespace cartan::detail {
namespace {

/// A few points of this rank, spread over the cells or the faces.
std::vector<Vector> some_points(const Mesh& mesh, const Boundary* faces) {
  const std::vector<Vector> all = faces != nullptr ? points_on_faces(mesh, *faces, {0.37, 0.37})
                                                   : points_in_cells(mesh.region(), {0.37, 0.37, 0.37});
  constexpr std::size_t most = 23;
  std::vector<Vector> points;
  for (std::size_t i = 0, count = std::min(most, all.size()); i < count; ++i)
    points.push_back(all[i * all.size() / count]);
  return points;
}

bool varies_along(int axis, const Mesh& mesh, const FieldUse& use) {
  std::vector<Vector> points = some_points(mesh, use.faces);
  if (points.empty()) return false;
  // The points twice, which shows a field that is random, and then moved along the axis.
  const std::size_t count = points.size();
  const LocalCells& cells = mesh.local();
  const double depth = cells.nodes.back()[axis] - cells.nodes.front()[axis];
  for (std::size_t i = 0; i < 2 * count; ++i) {
    points.push_back(points[i % count]);
    if (i >= count) points.back()[axis] += 0.44 * depth;
  }
  std::vector<double> values(use.components * points.size());
  try {
    (*use.field)(points)(use.time, values.data());
  } catch (const std::exception&) {
    return false;  // If it throws where it is needed, that is reported there.
  }
  double size = 0;
  double change = 0;
  for (std::size_t first = 0; first < values.size(); first += points.size()) {
    for (std::size_t i = first; i < first + count; ++i) {
      if (!std::isfinite(values[i] + values[i + 2 * count])) continue;
      if (values[i + count] != values[i]) return false;
      size = std::max(size, std::abs(values[i]));
      change = std::max(change, std::abs(values[i + 2 * count] - values[i]));
    }
  }
  return change > 1e-9 * size;
}

}  // namespace

Slips::Slips(const Discretization& discretization)
    : invariance_checks(discretization.degrees().dimension() < 3 ? 64 : 0) {}

void note_region(AnyCochain& cochain, const AnySpace& space) {
  if (!space.region || space.k == 3) return;
  const Discretization& discretization = *space.discretization;
  const Numbering& numbering = discretization.numbering(space.k);
  const std::vector<Cell>& cells = discretization.mesh().local().cells;
  const auto is_set = [&](int index) { return cochain.values()[index] != 0; };
  bool reaches = false;
  for (std::size_t cell = 0; cell < cells.size() && !reaches; ++cell) {
    const int* const first = &numbering.index[cell * numbering.per_cell];
    reaches =
        !space.region->has_block(cells[cell].block) && std::any_of(first, first + numbering.per_cell, is_set);
  }
  if (!any_over(discretization.comm(), reaches)) return;
  cochain.origin().has_region = true;
  discretization.cached<Slips>().has_cochains_of_regions = true;
}

bool checks_invariance(const Discretization& discretization) {
  return discretization.cached<Slips>().invariance_checks > 0;
}

void warn_of_varying_fields(const Discretization& discretization, const std::vector<FieldUse>& uses) {
  if (!checks_invariance(discretization)) return;
  int& checks = --discretization.cached<Slips>().invariance_checks;
  for (int axis = 0; axis < 3; ++axis) {
    if (!discretization.degrees().invariant(axis)) continue;
    const auto varies = [&](const FieldUse& use) { return varies_along(axis, discretization.mesh(), use); };
    if (!any_over(discretization.comm(), std::any_of(uses.begin(), uses.end(), varies))) continue;
    report(discretization.comm(),
           text("warning: a field varies along ", "xyz"[axis],
                ", but the mesh is invariant along that axis and cannot hold it: reduce() and the integrals "
                "each read it at places of their own. Make it independent of x[",
                axis, ']'));
    checks = 0;
    return;
  }
}

}  // namespace cartan::detail
