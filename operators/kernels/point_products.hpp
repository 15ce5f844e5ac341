#pragma once

#include <array>

#include "simd.hpp"

// Small matrices times reference components, at the n points of a batch. Components lie n apart, while the
// matrices lie point after point. With `add` the product is added to `out`.
namespace cartan::detail {

template <bool add, class Values>
void store(Values& target, Values value) {
  target = add ? target + value : value;
}

/// factor times a symmetric matrix (xx, yy, zz, xy, xz, yz), plus a skew one (yz, zx, xy).
template <bool add, bool with_symmetric, bool with_skew, class Real>
void multiply_structured(int n, Real factor, const Pack<Real>* __restrict symmetric,
                         const Pack<Real>* __restrict skew, const Pack<Real>* __restrict in,
                         Pack<Real>* __restrict out) {
  for (int p = 0; p < n; ++p) {
    const Pack<Real> x = in[p];
    const Pack<Real> y = in[n + p];
    const Pack<Real> z = in[2 * n + p];
    std::array<Pack<Real>, 3> result{};
    if constexpr (with_symmetric) {
      const Pack<Real>* g = symmetric + 6 * p;
      result = {factor * (g[0] * x + g[3] * y + g[4] * z), factor * (g[3] * x + g[1] * y + g[5] * z),
                factor * (g[4] * x + g[5] * y + g[2] * z)};
    }
    if constexpr (with_skew) {
      const Pack<Real>* s = skew + 3 * p;
      result = {result[0] + s[2] * y - s[1] * z, result[1] + s[0] * z - s[2] * x,
                result[2] + s[1] * x - s[0] * y};
    }
    for (int c = 0; c < 3; ++c) store<add>(out[c * n + p], result[c]);
  }
}

/// factor times a matrix that lies row after row, or column after column.
template <bool add, int rows, int columns, class Real, bool by_columns = false>
void multiply_dense(int n, Real factor, const Pack<Real>* __restrict matrix, const Pack<Real>* /*unused*/,
                    const Pack<Real>* __restrict in, Pack<Real>* __restrict out) {
  for (int p = 0; p < n; ++p, matrix += rows * columns) {
    for (int row = 0; row < rows; ++row) {
      const auto entry = [&](int column) {
        return matrix[by_columns ? column * rows + row : row * columns + column];
      };
      Pack<Real> sum = entry(0) * in[p];
      for (int column = 1; column < columns; ++column) sum += entry(column) * in[column * n + p];
      store<add>(out[row * n + p], factor * sum);
    }
  }
}

template <class Real>
using PointProduct = void (*)(int, Real, const Pack<Real>*, const Pack<Real>*, const Pack<Real>*,
                              Pack<Real>*);

template <bool add, class Real>
PointProduct<Real> dense_product(int rows, int columns) {
  if (rows == 1) return columns == 1 ? &multiply_dense<add, 1, 1, Real> : &multiply_dense<add, 1, 3, Real>;
  return columns == 1 ? &multiply_dense<add, 3, 1, Real> : &multiply_dense<add, 3, 3, Real>;
}

}  // namespace cartan::detail
