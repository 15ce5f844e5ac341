#include "cell_order.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <unordered_map>

#include <cartan/mesh/detail/vectors.hpp>

#include "geometry.hpp"

namespace cartan::detail {
namespace {

constexpr int none = -1;

/// The order of a k-d tree that splits at powers of two, so that each aligned run of 2^n cells is compact.
std::vector<int> tree_order(const std::vector<LooseCell>& cells, const std::vector<Vector>& centres) {
  std::vector<int> order(centres.size());
  std::iota(order.begin(), order.end(), 0);
  std::size_t run = 1;
  while (run < order.size()) run *= 2;
  for (; run > 1; run /= 2) {
    for (std::size_t start = 0; start + run / 2 < order.size(); start += run) {
      int* const first = order.data() + start;
      int* const last = order.data() + std::min(start + run, order.size());
      Bounds bounds;
      std::for_each(first, last, [&](int cell) { bounds.include(centres[cell]); });
      const Vector extent = minus(bounds.upper, bounds.lower);
      const auto axis = std::max_element(extent.begin(), extent.end()) - extent.begin();
      std::nth_element(first, first + run / 2, last, [&](int a, int b) {
        return std::pair(centres[a][axis], cells[a].id) < std::pair(centres[b][axis], cells[b].id);
      });
    }
  }
  return order;
}

bool continues(const LooseCell& low, const LooseCell& high, int axis) {
  for (int corner = 0; corner < 8; ++corner) {
    if ((corner >> axis & 1) == 0 && high.corners[corner] != low.corners[corner | 1 << axis]) return false;
  }
  return true;
}

/// At 2 axis + end, the cell across that face if it has the same axes.
std::vector<std::array<int, 6>> aligned_neighbours(const std::vector<LooseCell>& cells) {
  const int count = static_cast<int>(cells.size());
  std::unordered_multimap<std::int64_t, int> starting_at(cells.size());
  for (int cell = 0; cell < count; ++cell) starting_at.emplace(cells[cell].corners[0], cell);
  std::vector<std::array<int, 6>> neighbours(cells.size(), {none, none, none, none, none, none});
  for (int cell = 0; cell < count; ++cell) {
    for (int axis = 0; axis < 3; ++axis) {
      for (auto [next, end] = starting_at.equal_range(cells[cell].corners[1 << axis]); next != end; ++next) {
        if (!continues(cells[cell], cells[next->second], axis)) continue;
        neighbours[cell][2 * axis + 1] = next->second;
        neighbours[next->second][2 * axis + 0] = cell;
      }
    }
  }
  return neighbours;
}

}  // namespace

std::vector<int> cell_order(const std::vector<LooseCell>& cells, const std::vector<Vector>& centres) {
  const std::vector<std::array<int, 6>> neighbours = aligned_neighbours(cells);
  std::vector<std::array<int, 3>> layer_row_column(cells.size());
  std::vector<bool> taken(cells.size());
  std::vector<int> order;
  order.reserve(cells.size());
  for (const int seed : tree_order(cells, centres)) {
    if (taken[seed]) continue;
    const auto first = static_cast<std::ptrdiff_t>(order.size());
    taken[seed] = true;
    order.push_back(seed);
    for (std::size_t n = first; n < order.size(); ++n) {
      const int cell = order[n];
      for (int face = 0; face < 6; ++face) {
        const int next = neighbours[cell][face];
        if (next == none || taken[next]) continue;
        taken[next] = true;
        layer_row_column[next] = layer_row_column[cell];
        layer_row_column[next][2 - face / 2] += face % 2 == 0 ? -1 : 1;
        order.push_back(next);
      }
    }
    std::stable_sort(order.begin() + first, order.end(),
                     [&](int a, int b) { return layer_row_column[a] < layer_row_column[b]; });
  }
  return order;
}

}  // namespace cartan::detail
