#include "brick_mass.hpp"

#include <cartan/forms/space.hpp>
#include <cartan/mesh/detail/contract.hpp>

#include "point_products.hpp"

namespace cartan::detail {
namespace {

constexpr int highest_degree_in_space = 4;

/// An extent of 0 stands for an invariant axis, and those come last.
template <class Real, int n0, int n1, int n2>
void multiply_component(const Real* __restrict matrices, Pack<Real> factor, const Pack<Real>* __restrict in,
                        Pack<Real>* __restrict out, bool add) {
  constexpr int layer = n0 * std::max(n1, 1);
  constexpr int layers = std::max(n2, 1);
  std::array<Pack<Real>, std::size_t{layer} * layers> first;
  std::array<Pack<Real>, std::size_t{layer} * layers> second;
  if constexpr (n2 > 0)
    contract(matrices + n0 * n0 + n1 * n1, Fixed<n2>(), Fixed<n2>(), layer, 1, in, first.data());
  const Pack<Real>* lines = n2 > 0 ? first.data() : in;
  if constexpr (n1 > 0) {
    contract(matrices + n0 * n0, Fixed<n1>(), Fixed<n1>(), n0, layers, lines, second.data());
    lines = second.data();
  }
  const auto finish = [&](auto adding) {
    for (int start = 0; start < layer * layers; start += n0) {
      std::array<Pack<Real>, n0> line;
      contract(matrices, Fixed<n0>(), Fixed<n0>(), 1, 1, lines + start, line.data());
      for (int i = 0; i < n0; ++i) store<adding>(out[start + i], factor * line[i]);
    }
  };
  add ? finish(std::true_type()) : finish(std::false_type());
}

template <class Real>
auto kernel_for(int degree, const std::array<int, 3>& extents) {
  static_assert(max_degree == 8);
  decltype(&multiply_component<Real, 1, 0, 0>) kernel = nullptr;
  with_fixed<1, 2, 3, 4, 5, 6, 7, 8>(degree, [&](auto fixed_degree) {
    constexpr int N = decltype(fixed_degree)::value;
    with_fixed<N, N + 1>(extents[0], [&](auto first) {
      constexpr int n0 = decltype(first)::value;
      with_fixed<0, N, N + 1>(extents[1], [&](auto second) {
        constexpr int n1 = decltype(second)::value;
        with_fixed<0, N, N + 1>(extents[2], [&](auto third) {
          constexpr int n2 = decltype(third)::value;
          if constexpr (n2 == 0 || (n1 > 0 && N <= highest_degree_in_space))
            kernel = &multiply_component<Real, n0, n1, n2>;
        });
      });
    });
  });
  return kernel;
}

}  // namespace

std::vector<double> axis_mass(const std::vector<double>& table, const std::vector<double>& weights) {
  const std::size_t n = table.size() / weights.size();
  std::vector<double> mass(n * n);
  for (std::size_t p = 0; p < weights.size(); ++p) {
    for (std::size_t e = 0; e < n * n; ++e)
      mass[e] += weights[p] * table[p * n + e / n] * table[p * n + e % n];
  }
  return mass;
}

template <class Real>
bool BrickMass<Real>::serves(const Degrees& degrees) {
  return degrees.dimension() < 3 || degrees.degree() <= highest_degree_in_space;
}

template <class Real>
BrickMass<Real>::BrickMass(int k, const Degrees& degrees, const std::array<AxisTables, 3>& tables,
                           const std::array<Rule, 3>& rules) {
  for (int c = 0; c < components_of(k); ++c) {
    Component& component = components_.emplace_back();
    component.start = start_of_component(k, degrees, c);
    std::array<int, 3> extents{};
    for (int axis = 0, varying = 0; axis < 3; ++axis) {
      if (degrees.invariant(axis)) continue;
      const std::vector<double> mass =
          axis_mass(tables[axis][uses_edge_basis(k, c, axis)], rules[axis].weights);
      component.matrices.insert(component.matrices.end(), mass.begin(), mass.end());
      extents[varying++] = extent_of(k, degrees, c, axis);
      flops_ += size_of_component(k, degrees, c) * (2 * extent_of(k, degrees, c, axis) - 1);
    }
    component.kernel = kernel_for<Real>(degrees.degree(), extents);
    flops_ += size_of_component(k, degrees, c);
  }
}

template class BrickMass<float>;
template class BrickMass<double>;

}  // namespace cartan::detail
