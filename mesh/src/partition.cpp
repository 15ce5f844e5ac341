#include <unordered_map>

#include <cartan/mesh/detail/exchange.hpp>
#include <cartan/mesh/detail/vectors.hpp>

#include "bisection.hpp"
#include "cell_order.hpp"
#include "draft.hpp"
#include "geometry.hpp"

namespace cartan::detail {
namespace {

std::vector<Vector> centres_of(const Draft& draft) {
  std::vector<Vector> centres(draft.size());
  for (int cell = 0; cell < draft.size(); ++cell)
    centres[cell] = varying_part(draft.mesh.local, centre_of(draft.mesh.local, cell));
  return centres;
}

/// The centres in units of the cells' mean width along each axis. Bisection cuts across the longest
/// direction, which is then the one with the most cells, so that the parts share few faces however thin the
/// cells are.
std::vector<Vector> centres_in_cells(const Draft& draft) {
  Vector widths = {0, 0, 0};
  for (int cell = 0; cell < draft.size(); ++cell) {
    Bounds bounds;
    for (int corner = 0; corner < 8; ++corner) bounds.include(corner_of(draft.mesh.local, cell, corner));
    widths = plus(widths, 1, minus(bounds.upper, bounds.lower));
  }
  sum_over(draft.mesh.comm, widths.data(), 3);
  std::vector<Vector> centres = centres_of(draft);
  for (Vector& centre : centres) {
    for (int axis = 0; axis < 3; ++axis) centre[axis] /= widths[axis];
  }
  return centres;
}

template <class Value>
std::vector<Value> reordered(const std::vector<Value>& values, const std::vector<int>& order,
                             std::size_t width) {
  std::vector<Value> result;
  result.reserve(values.size());
  for (const int old : order) {
    result.insert(result.end(), values.data() + old * width, values.data() + (old + 1) * width);
  }
  return result;
}

struct TravellingSide {
  std::int64_t cell_id;
  int rank;
  int face;
  int set;
};

}  // namespace

void partition(Draft& draft) {
  MPI_Comm comm = draft.mesh.comm;
  std::vector<Vector>& nodes = draft.mesh.local.nodes;
  const std::size_t width = nodes_per_cell(draft.mesh.local.geometry_degree);
  const std::vector<int> ranks = bisect_among_ranks(comm, centres_in_cells(draft));

  std::vector<TravellingSide> sides;
  sides.reserve(draft.sides.size());
  for (const auto& [at, set] : draft.sides)
    sides.push_back({draft.loose[at.cell].id, ranks[at.cell], at.face, set});
  sides = send_to(comm, sides, [](const TravellingSide& side) { return side.rank; });
  const Exchange exchange(comm, ranks);
  draft.loose = exchange.send(draft.loose);
  nodes = exchange.send(nodes, width);

  const std::vector<int> order = cell_order(draft.loose, centres_of(draft));
  draft.loose = reordered(draft.loose, order, 1);
  nodes = reordered(nodes, order, width);

  std::unordered_map<std::int64_t, int> index_of;
  for (int cell = 0; cell < draft.size(); ++cell) index_of[draft.loose[cell].id] = cell;
  draft.sides.clear();
  for (const TravellingSide& side : sides)
    draft.sides.push_back({{index_of.at(side.cell_id), side.face}, side.set});
}

}  // namespace cartan::detail
