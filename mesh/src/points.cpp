#include <cartan/mesh/points.hpp>

#include <cartan/mesh/detail/cells.hpp>

#include "reference_cell.hpp"

namespace cartan {

std::vector<Vector> points_in_cells(const Region& region, const Vector& reference) {
  if (region.empty()) return {};
  const detail::GridMap map(region.mesh().local(), {{{reference[0]}, {reference[1]}, {reference[2]}}});
  std::vector<detail::MappedPoint> mapped;
  std::vector<Vector> points;
  for (const int cell : region.local_cells()) {
    map.map(cell, mapped);
    points.push_back(mapped.front().position);
  }
  return points;
}

std::vector<Vector> points_on_faces(const Mesh& mesh, const Boundary& faces,
                                    const std::array<double, 2>& reference) {
  faces.require_on(mesh);
  std::vector<detail::GridMap> maps;
  for (int face = 0; face < detail::faces_per_cell; ++face) {
    std::array<std::vector<double>, 3> axes;
    int along = 0;
    for (int axis = 0; axis < 3; ++axis) axes[axis] = {axis == face / 2 ? face % 2 : reference[along++]};
    maps.emplace_back(mesh.local(), axes);
  }
  std::vector<detail::MappedPoint> mapped;
  std::vector<Vector> points;
  for (const auto& [cell, face] : faces.local_faces()) {
    maps[face].map(cell, mapped);
    points.push_back(mapped.front().position);
  }
  return points;
}

}  // namespace cartan
