#include "simulation/sample_data.hpp"

#include <cartan/mesh/detail/cells.hpp>
#include <cartan/mesh/detail/parallel.hpp>
#include <cartan/mesh/detail/polynomials.hpp>

namespace hall_mhd {
namespace {

using cartan::detail::GridMap;
using Points = std::vector<cartan::Vector>;

void add_points(const GridMap& grid, int cell, Points& points) {
  std::vector<cartan::detail::MappedPoint> mapped;
  grid.map(cell, mapped);
  for (const auto& point : mapped) points.push_back(point.position);
}

Points points_in(const cartan::Mesh& mesh, const std::vector<double>& gauss) {
  const GridMap grid(mesh.local(), {gauss, gauss, gauss});
  Points points;
  for (int cell = 0; cell < static_cast<int>(mesh.local().cells.size()); ++cell)
    add_points(grid, cell, points);
  return points;
}

Points points_on(const cartan::Boundary& boundary, const cartan::Mesh& mesh,
                 const std::vector<double>& gauss) {
  Points points;
  for (int face = 0; face < 6; ++face) {
    std::array<std::vector<double>, 3> axes = {gauss, gauss, gauss};
    axes[face / 2] = {static_cast<double>(face % 2)};
    const GridMap grid(mesh.local(), axes);
    for (const auto& local : boundary.local_faces()) {
      if (local.face == face) add_points(grid, local.cell, points);
    }
  }
  return points;
}

template <int components>
void sample(const cartan::Field<components>& field, const Points& points, double time) {
  if (field.is_zero()) return;
  std::vector<double> values(components * points.size());
  (*field.factory())(points)(time, values.data());
}

}  // namespace

void sample_data(const cartan::HallMhdSetup& setup, const cartan::Mesh& mesh, int quadrature_points,
                 double dt) {
  cartan::detail::collectively(mesh.comm(), [&] {
    const std::vector<double> gauss = cartan::detail::gauss_rule(quadrature_points).points;
    const Points inside = points_in(mesh, gauss);
    sample(setup.force, inside, dt / 2);
    sample(setup.emf, inside, dt / 2);
    for (const cartan::HallMhdBoundary& side : setup.boundaries) {
      const Points points = points_on(side.faces, mesh, gauss);
      if (side.pressure) sample(*side.pressure, points, dt / 2);
      for (const auto& field : {side.normal_velocity, side.tangential_velocity, side.tangential_vorticity,
                                side.tangential_B, side.tangential_E}) {
        if (field) sample(*field, points, dt / 2);
      }
    }
  });
}

}  // namespace hall_mhd
