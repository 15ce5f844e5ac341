#include "transform.hpp"

#include <algorithm>
#include <utility>

#include <cartan/forms/space.hpp>
#include <cartan/mesh/detail/contract.hpp>

namespace cartan::detail {
namespace {

constexpr int highest_unrolled_degree = 6;
constexpr int most_points = 16;

/// One component, with n polynomials and q points along each axis; `capacity` bounds the partial results.
template <bool transposed, int capacity, class Real, class N0, class N1, class N2, class Q>
[[gnu::always_inline]] inline void transform_component(const std::array<const Real*, 3>& table, N0 n0, N1 n1,
                                                       N2 n2, Q q0, Q q1, Q q2, const Pack<Real>* in,
                                                       Pack<Real>* out) {
  std::array<Pack<Real>, capacity> along_x;
  std::array<Pack<Real>, capacity> along_xy;
  if constexpr (transposed) {
    contract<true>(table[2], n2, q2, q0 * q1, 1, in, along_xy.data());
    contract<true>(table[1], n1, q1, q0, n2, along_xy.data(), along_x.data());
    contract<true>(table[0], n0, q0, 1, n1 * n2, along_x.data(), out);
  } else {
    contract<false>(table[0], n0, q0, 1, n1 * n2, in, along_x.data());
    contract<false>(table[1], n1, q1, q0, n2, along_x.data(), along_xy.data());
    contract<false>(table[2], n2, q2, q0 * q1, 1, along_xy.data(), out);
  }
}

/// One component in a plane, with N + 1 points and n0 or n1 polynomials on an axis; n1 = 0 for a line.
template <bool transposed, class Real, int N, int n0, int n1>
void transform_flat(const Real* first, const Real* second, const Pack<Real>* in, Pack<Real>* out) {
  constexpr Fixed<N + 1> q;
  if constexpr (n1 == 0) {
    contract<transposed>(first, Fixed<n0>(), q, 1, 1, in, out);
  } else {
    std::array<Pack<Real>, std::size_t{N + 1} * n1> partial;
    if constexpr (transposed) {
      contract<true>(second, Fixed<n1>(), q, q, 1, in, partial.data());
      contract<true>(first, Fixed<n0>(), q, 1, n1, partial.data(), out);
    } else {
      contract<false>(first, Fixed<n0>(), q, 1, n1, in, partial.data());
      contract<false>(second, Fixed<n1>(), q, q, 1, partial.data(), out);
    }
  }
}

/// It and its transpose.
template <class Real>
auto flat_kernels(int degree, const std::array<int, 2>& extents) {
  static_assert(max_degree == 8);
  std::array<void (*)(const Real*, const Real*, const Pack<Real>*, Pack<Real>*), 2> kernels{};
  with_fixed<1, 2, 3, 4, 5, 6, 7, 8>(degree, [&](auto fixed_degree) {
    constexpr int N = decltype(fixed_degree)::value;
    with_fixed<N, N + 1>(extents[0], [&](auto first) {
      with_fixed<0, N, N + 1>(extents[1], [&](auto second) {
        constexpr int n0 = decltype(first)::value;
        constexpr int n1 = decltype(second)::value;
        kernels = {&transform_flat<false, Real, N, n0, n1>, &transform_flat<true, Real, N, n0, n1>};
      });
    });
  });
  return kernels;
}

}  // namespace

template <class Real>
template <int k, int N, bool transposed>
void Transform<Real>::kernel(const Transform& self, const Pack<Real>* in, Pack<Real>* out) {
  const auto table = [&](int c) {
    std::array<const Real*, 3> result{};
    for (int axis = 0; axis < 3; ++axis)
      result[axis] = self.tables_[axis][uses_edge_basis(k, c, axis)].data();
    return result;
  };
  if constexpr (N == 0) {
    const auto [q0, q1, q2] = self.points_;
    const Degrees& n = self.degrees_;
    for (int c = 0; c < components_of(k); ++c) {
      const std::array<int, 2> start = {start_of_component(k, n, c), c * q0 * q1 * q2};
      transform_component<transposed, most_points * most_points * most_points>(
          table(c), extent_of(k, n, c, 0), extent_of(k, n, c, 1), extent_of(k, n, c, 2), q0, q1, q2,
          in + start[transposed], out + start[!transposed]);
    }
  } else {
    const auto unrolled = [&](auto component) {
      constexpr int c = decltype(component)::value;
      constexpr Fixed<N + 1> q;
      constexpr Degrees n(N);
      constexpr std::array<int, 2> start = {start_of_component(k, n, c), c * q * q * q};
      transform_component<transposed, (N + 1) * (N + 1) * (N + 1)>(
          table(c), Fixed<extent_of(k, n, c, 0)>(), Fixed<extent_of(k, n, c, 1)>(),
          Fixed<extent_of(k, n, c, 2)>(), q, q, q, in + start[transposed], out + start[!transposed]);
    };
    unrolled(Fixed<0>());
    if constexpr (components_of(k) == 3) {
      unrolled(Fixed<1>());
      unrolled(Fixed<2>());
    }
  }
}

template <class Real>
template <int k, int N>
void Transform<Real>::choose_kernels(int fixed_degree) {
  if constexpr (N > 0) {
    if (fixed_degree != N) return choose_kernels<k, N - 1>(fixed_degree);
  }
  evaluate_ = &kernel<k, N, false>;
  integrate_ = &kernel<k, N, true>;
}

template <class Real>
template <bool transposed>
void Transform<Real>::flat_kernel(const Transform& self, const Pack<Real>* in, Pack<Real>* out) {
  const int points = self.points_[0] * self.points_[1] * self.points_[2];
  std::array<int, 2> start = {0, 0};
  for (const FlatComponent& component : self.flat_) {
    start[0] = component.start;
    component.kernel[transposed](component.tables[0].data(), component.tables[1].data(),
                                 in + start[transposed], out + start[!transposed]);
    start[1] += points;
  }
}

template <class Real>
void Transform<Real>::choose_flat_kernels() {
  for (int c = 0; c < components_of(k_); ++c) {
    FlatComponent& component = flat_.emplace_back();
    component.start = start_of_component(k_, degrees_, c);
    std::array<int, 2> extents = {0, 0};
    for (int axis = 0, varying = 0; axis < 3; ++axis) {
      if (degrees_.invariant(axis)) continue;
      component.tables[varying] = tables_[axis][uses_edge_basis(k_, c, axis)];
      extents[varying++] = extent_of(k_, degrees_, c, axis);
    }
    component.kernel = flat_kernels<Real>(degrees_.degree(), extents);
  }
  evaluate_ = &flat_kernel<false>;
  integrate_ = &flat_kernel<true>;
}

template <class Real>
Transform<Real>::Transform(int k, const Degrees& degrees, const std::array<AxisTables, 3>& tables)
    : k_(k), degrees_(degrees) {
  int fixed_degree = degrees.degree();
  for (int axis = 0; axis < 3; ++axis) {
    points_[axis] = static_cast<int>(tables[axis][1].size()) / degrees.intervals(axis);
    if (points_[axis] != degrees.nodes(axis)) fixed_degree = 0;
    for (int edge = 0; edge < 2; ++edge) {
      tables_[axis][edge].assign(tables[axis][edge].begin(), tables[axis][edge].end());
    }
  }
  if (fixed_degree != 0 && degrees.dimension() < 3) {
    choose_flat_kernels();
    return;
  }
  if (k == 0) choose_kernels<0, highest_unrolled_degree>(fixed_degree);
  if (k == 1) choose_kernels<1, highest_unrolled_degree>(fixed_degree);
  if (k == 2) choose_kernels<2, highest_unrolled_degree>(fixed_degree);
  if (k == 3) choose_kernels<3, highest_unrolled_degree>(fixed_degree);
}

template <class Real>
Transform<Real>::Transform(int k, const Degrees& degrees,
                           const std::vector<std::pair<int, std::array<AxisTables, 3>>>& faces)
    : k_(k), degrees_(degrees), evaluate_(&face_kernel<false>), integrate_(&face_kernel<true>) {
  int values = 0;
  for (int c = 0; c < components_of(k); ++c) {
    for (const auto& [normal, tables] : faces) {
      FaceComponent& part = on_faces_.emplace_back();
      part.start = start_of_component(k, degrees, c);
      part.tables = {std::vector<Real>{1}, std::vector<Real>{1}};
      int varying = 0;
      for (int axis = 0; axis < 3; ++axis) {
        const std::vector<double>& table = tables[axis][uses_edge_basis(k, c, axis)];
        const int extent = extent_of(k, degrees, c, axis);
        (axis < normal ? part.fast : axis == normal ? part.depth : part.slow) *= extent;
        for (int layer = 0; axis == normal && layer < extent; ++layer) {
          if (table[layer] != 0) part.layers.emplace_back(layer, static_cast<Real>(table[layer]));
        }
        if (axis == normal || degrees.invariant(axis)) continue;
        part.tables[varying].assign(table.begin(), table.end());
        part.extents[varying] = extent;
        part.points[varying++] = static_cast<int>(table.size()) / extent;
      }
      if (varying > 0 && part.points[0] == degrees.degree() + 1)
        part.kernel =
            flat_kernels<Real>(degrees.degree(), {part.extents[0], varying == 2 ? part.extents[1] : 0});
      part.first_value = std::exchange(values, values + part.points[0] * part.points[1]);
    }
  }
}

template <class Real>
template <bool transposed>
void Transform<Real>::face_kernel(const Transform& self, const Pack<Real>* in, Pack<Real>* out) {
  std::array<Pack<Real>, std::size_t{max_degree + 1} * (max_degree + 1)> face;
  std::array<Pack<Real>, std::size_t{max_degree + 1} * most_points> partial;
  if constexpr (transposed) std::fill_n(out, size_of_cell(self.k_, self.degrees_), Pack<Real>{});
  for (const FaceComponent& part : self.on_faces_) {
    const auto [n0, n1] = part.extents;
    const auto [q0, q1] = part.points;
    const Real* first = part.tables[0].data();
    const Real* second = part.tables[1].data();
    const auto for_each_layer = [&](const auto& visit) {
      for (const auto& [layer, weight] : part.layers) {
        for (int s = 0; s < part.slow; ++s) {
          const int line = part.start + (s * part.depth + layer) * part.fast;
          for (int f = 0; f < part.fast; ++f) visit(line + f, weight, face[s * part.fast + f]);
        }
      }
    };
    if constexpr (transposed) {
      if (part.kernel[1] != nullptr) {
        part.kernel[1](first, second, in + part.first_value, face.data());
      } else {
        contract<true>(second, n1, q1, q0, 1, in + part.first_value, partial.data());
        contract<true>(first, n0, q0, 1, n1, partial.data(), face.data());
      }
      for_each_layer([out](int i, Real weight, const Pack<Real>& value) { out[i] += weight * value; });
    } else {
      std::fill_n(face.data(), part.fast * part.slow, Pack<Real>{});
      for_each_layer([in](int i, Real weight, Pack<Real>& value) { value += weight * in[i]; });
      if (part.kernel[0] != nullptr) {
        part.kernel[0](first, second, face.data(), out + part.first_value);
      } else {
        contract<false>(first, n0, q0, 1, n1, face.data(), partial.data());
        contract<false>(second, n1, q1, q0, 1, partial.data(), out + part.first_value);
      }
    }
  }
}

template <class Real>
int Transform<Real>::flops() const {
  int total = 0;
  for (const FaceComponent& part : on_faces_) {
    total += 2 * (static_cast<int>(part.layers.size()) * part.fast * part.slow +
                  part.points[0] * part.extents[1] * (part.extents[0] + part.points[1]));
  }
  if (!on_faces_.empty()) return total;
  for (int c = 0; c < components_of(k_); ++c) {
    int size = size_of_component(k_, degrees_, c);
    for (int axis = 0; axis < 3; ++axis) {
      if (degrees_.invariant(axis)) continue;
      const int polynomials = extent_of(k_, degrees_, c, axis);
      size = size / polynomials * points_[axis];
      total += size * (2 * polynomials - 1);
    }
  }
  return total;
}

template class Transform<float>;
template class Transform<double>;

}  // namespace cartan::detail
