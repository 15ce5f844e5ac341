#include <cartan/mesh/detail/polynomials.hpp>

#include "draft.hpp"
#include "geometry.hpp"

namespace cartan::detail {
namespace {

constexpr int children = 8;

/// Which half of its parent a child takes along an axis.
int half_of(int child, int axis) { return (child >> axis) % 2; }

/// The parent's map restricted to a child has the same degree, so these nodes keep it exactly.
GridMap child_nodes(const LocalCells& parents, int child) {
  std::array<std::vector<double>, 3> axes;
  for (int axis = 0; axis < 3; ++axis) {
    axes[axis] = lobatto_rule(parents.geometry_degree + 1).points;
    for (double& point : axes[axis]) point = (point + half_of(child, axis)) / 2;
  }
  return {parents, axes};
}

}  // namespace

void split_in_eight(Draft& draft) {
  LocalCells& parents = draft.mesh.local;
  std::vector<GridMap> grids;
  grids.reserve(children);
  for (int child = 0; child < children; ++child) grids.push_back(child_nodes(parents, child));

  std::vector<LooseCell> loose;
  std::vector<Vector> nodes;
  loose.reserve(children * draft.loose.size());
  nodes.reserve(children * parents.nodes.size());
  std::vector<MappedPoint> points;
  for (int parent = 0; parent < draft.size(); ++parent) {
    for (int child = 0; child < children; ++child) {
      LooseCell& cell = loose.emplace_back(draft.loose[parent]);
      cell.id = children * cell.id + child;
      // Each entity of the parent turns into a vertex, which takes its label.
      for (int corner = 0; corner < 8; ++corner) {
        const int place = (place_of_corner(child) + place_of_corner(corner)) / 2;
        cell.corners[corner] = parents.cells[parent].entities[place].id;
      }
      grids[child].map(parent, points);
      for (const MappedPoint& point : points) nodes.push_back(point.position);
    }
  }

  std::vector<LooseSide> sides;
  for (const auto& [at, set] : draft.sides) {
    for (int child = 0; child < children; ++child) {
      if (half_of(child, at.face / 2) == at.face % 2)
        sides.push_back({{children * at.cell + child, at.face}, set});
    }
  }

  draft.loose = std::move(loose);
  draft.sides = std::move(sides);
  parents.nodes = std::move(nodes);
  parents.cells.clear();
}

}  // namespace cartan::detail
