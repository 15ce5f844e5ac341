#pragma once

#include <array>

#include <cartan/mesh/detail/contract.hpp>

#include "simd.hpp"

namespace cartan::detail {

/// Applies a square matrix to each line of n values that lie `stride` apart, among so many points. It calls
/// store(point, value) with the results.
template <class Real, class Count, class Store>
[[gnu::always_inline]] inline void along_lines(const Real* __restrict matrix, Count n, int stride, int points,
                                               const Pack<Real>* __restrict in, const Store& store) {
  for (int plane = 0; plane < points; plane += n * stride) {
    for (int line = plane; line < plane + stride; ++line) {
      if constexpr (std::is_same_v<Count, int>) {
        for (int i = 0; i < n; ++i) {
          Pack<Real> sum{};
          for (int j = 0; j < n; ++j) sum += matrix[i * n + j] * in[line + j * stride];
          store(line + i * stride, sum);
        }
      } else {
        std::array<Pack<Real>, Count::value> values;
        for (int j = 0; j < n; ++j) values[j] = in[line + j * stride];
        for (int i = 0; i < n; ++i) {
          Pack<Real> sum = matrix[i * n] * values[0];
          for (int j = 1; j < n; ++j) sum += matrix[i * n + j] * values[j];
          store(line + i * stride, sum);
        }
      }
    }
  }
}

/// Calls visit with a number of points on an axis, which is a constant for the usual degrees so that loops
/// unroll.
template <class Visitor>
void with_count(int count, const Visitor& visit) {
  count >= 3 && count <= 7 ? with_fixed<3, 4, 5, 6, 7>(count, visit) : visit(count);
}

}  // namespace cartan::detail
