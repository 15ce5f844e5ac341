#include <cstddef>

#include <cartan/mesh/detail/cells.hpp>
#include <cartan/mesh/detail/polynomials.hpp>

namespace cartan::detail {
namespace {

/// The sum of weights[i] vectors[i stride].
Vector combination(const double* weights, const Vector* vectors, std::size_t count, std::size_t stride) {
  Vector sum = {0, 0, 0};
  for (std::size_t i = 0; i < count; ++i) {
    for (int c = 0; c < 3; ++c) sum[c] += weights[i] * vectors[i * stride][c];
  }
  return sum;
}

}  // namespace

GridMap::GridMap(const LocalCells& cells, const std::array<std::vector<double>, 3>& axes)
    : cells_(&cells), counts_{} {
  for (int axis = 0; axis < 3; ++axis) {
    counts_[axis] = static_cast<int>(axes[axis].size());
    values_[axis] = lagrange_values(cells.geometry_degree, axes[axis]);
    derivatives_[axis] = lagrange_derivatives(cells.geometry_degree, axes[axis]);
  }
}

void GridMap::map(int cell, std::vector<MappedPoint>& points) const {
  const std::size_t n = cells_->geometry_degree + 1;
  const std::size_t layer = n * n;
  thread_local std::vector<Vector> scratch;
  scratch.resize(layer * n + 2 * layer + 3 * n);
  Vector* const offsets = scratch.data();
  Vector* const plane = offsets + layer * n;
  Vector* const plane_dz = plane + layer;
  Vector* const line = plane_dz + layer;
  Vector* const line_dy = line + n;
  Vector* const line_dz = line_dy + n;

  // Offsets from the first node keep the Jacobian accurate in a small cell far from the origin.
  const Vector* const nodes = cells_->nodes.data() + cell * layer * n;
  for (std::size_t i = 0; i < layer * n; ++i) {
    for (int c = 0; c < 3; ++c) offsets[i][c] = nodes[i][c] - nodes[0][c];
  }

  points.resize(static_cast<std::size_t>(counts_[0]) * counts_[1] * counts_[2]);
  auto point = points.begin();
  for (int k = 0; k < counts_[2]; ++k) {
    for (std::size_t i = 0; i < layer; ++i) {
      plane[i] = combination(&values_[2][k * n], offsets + i, n, layer);
      plane_dz[i] = combination(&derivatives_[2][k * n], offsets + i, n, layer);
    }
    for (int j = 0; j < counts_[1]; ++j) {
      for (std::size_t i = 0; i < n; ++i) {
        line[i] = combination(&values_[1][j * n], plane + i, n, n);
        line_dy[i] = combination(&derivatives_[1][j * n], plane + i, n, n);
        line_dz[i] = combination(&values_[1][j * n], plane_dz + i, n, n);
      }
      for (int i = 0; i < counts_[0]; ++i, ++point) {
        const Vector x = combination(&values_[0][i * n], line, n, 1);
        const Vector dx = combination(&derivatives_[0][i * n], line, n, 1);
        const Vector dy = combination(&values_[0][i * n], line_dy, n, 1);
        const Vector dz = combination(&values_[0][i * n], line_dz, n, 1);
        for (int c = 0; c < 3; ++c) {
          point->position[c] = nodes[0][c] + x[c];
          point->jacobian[c] = {dx[c], dy[c], dz[c]};
        }
      }
    }
  }
}

}  // namespace cartan::detail
