#include "node_order.hpp"

#include <cartan/mesh/detail/vectors.hpp>

#include "../reference_cell.hpp"
#include "shapes.hpp"

namespace cartan::detail {
namespace {

/// The sum of the squared distances of the nodes from where they would be if the element were straight.
double misfit(const std::vector<Vector>& nodes) {
  static const std::vector<int> places = node_places(CellShape::hexahedron);
  double sum = 0;
  for (std::size_t node = 8; node < nodes.size(); ++node) {
    Vector offset = {0, 0, 0};
    for (int corner = 0; corner < 8; ++corner) {
      double weight = 1;
      for (int axis = 0; axis < 3; ++axis) {
        weight *= 1 - std::abs(indices_of(places[node])[axis] - indices_of(places[corner])[axis]) / 2.0;
      }
      offset = plus(offset, weight, minus(nodes[corner], nodes[node]));
    }
    sum += dot(offset, offset);
  }
  return sum;
}

}  // namespace

void mend_hexahedron_order(std::vector<Vector>& nodes) {
  constexpr std::size_t first_moved = 12;
  constexpr std::array<int, 15> in_vtk = {16, 17, 18, 19, 12, 13, 14, 15, 26, 24, 25, 20, 21, 22, 23};
  std::vector<Vector> reordered = nodes;
  for (std::size_t node = first_moved; node < nodes.size(); ++node)
    reordered[node] = nodes[in_vtk[node - first_moved]];
  if (misfit(reordered) < misfit(nodes) / 2) nodes = std::move(reordered);
}

}  // namespace cartan::detail
