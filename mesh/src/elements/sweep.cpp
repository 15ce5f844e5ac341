#include "sweep.hpp"

#include <cartan/mesh/detail/polynomials.hpp>
#include <cartan/mesh/detail/vectors.hpp>
#include <cartan/runtime/error.hpp>

namespace cartan::detail {
namespace {

int normal_axis(const LooseCells& mesh, MPI_Comm comm) {
  Bounds bounds;
  for (const Vector& node : mesh.nodes) bounds.include(node);
  bounds.include_all_ranks(comm);
  const Vector extent = minus(bounds.upper, bounds.lower);
  for (int axis = 2; axis >= 0; --axis) {
    const double width = std::min(extent[(axis + 1) % 3], extent[(axis + 2) % 3]);
    if (extent[axis] <= 1e-6 * width) return axis;
  }
  throw InputError(
      mesh.source +
      ": has only shell or 2D elements, which do not lie in one plane normal to x, y or z; for a "
      "3D mesh, mesh the volumes and put them in a block, which Gmsh calls a Physical Volume");
}

}  // namespace

void sweep_planar_cells(LooseCells& mesh, MPI_Comm comm) {
  const int axis = mesh.swept_axis = normal_axis(mesh, comm);
  const std::vector<double> heights = lobatto_rule(mesh.geometry_degree + 1).points;
  const std::size_t n = heights.size();
  for (std::size_t cell = 0; cell < mesh.cells.size(); ++cell) {
    Vector* const nodes = &mesh.nodes[cell * n * n * n];
    const bool upwards =
        cross(minus(nodes[n * n - 1], nodes[0]), minus(nodes[n * n - n], nodes[n - 1]))[axis] >= 0;
    for (std::size_t node = 0; node < n * n * n; ++node) {
      const double height = heights[node / (n * n)];
      nodes[node][axis] = upwards ? height : 1 - height;
    }
    for (int corner = 0; corner < 8; ++corner) {
      std::int64_t& vertex = mesh.cells[cell].corners[corner];
      vertex = 2 * vertex + ((corner >= 4) == upwards ? 1 : 0);
    }
  }
}

}  // namespace cartan::detail
