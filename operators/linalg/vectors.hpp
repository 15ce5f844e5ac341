#pragma once

#include <mpi.h>

#include <algorithm>
#include <array>
#include <cmath>

#include <cartan/runtime/parallel.hpp>

#include "kernels/simd.hpp"

// Loops over aligned arrays whose size is a whole number of packs.
namespace cartan::detail {

template <class Real>
void fill(int size, Real value, Real* y) {
  for_each_index("cartan::fill", size / lanes<Real>, [=](int i) { packs(y)[i] = value - Pack<Real>{}; });
}

/// y = a - b.
template <class Real>
void subtract(int size, const Real* a, const Real* b, Real* y) {
  for_each_index("cartan::subtract", size / lanes<Real>,
                 [=](int i) { packs(y)[i] = packs(a)[i] - packs(b)[i]; });
}

/// y = a x + b y.
template <class Real>
void combine(int size, Real a, const Real* x, Real b, Real* y) {
  for_each_index("cartan::combine", size / lanes<Real>,
                 [=](int i) { packs(y)[i] = a * packs(x)[i] + b * packs(y)[i]; });
}

/// y = factor * weights * x, entry by entry. x may be y.
template <class Real>
void multiply(int size, Real factor, const Real* weights, const Real* x, Real* y) {
  for_each_index("cartan::multiply", size / lanes<Real>,
                 [=](int i) { packs(y)[i] = factor * packs(weights)[i] * packs(x)[i]; });
}

/// y = factor * x, in another precision.
template <class From, class To>
void convert(int size, double factor, const From* x, To* y) {
  for_each_index("cartan::convert", size, [=](int i) { y[i] = static_cast<To>(factor * x[i]); });
}

/// In packs. Loops over many vectors go chunk by chunk, so that those that meet stay in the nearest cache.
constexpr int chunk = 96;

template <class Real>
int chunks_of(int size) {
  return (size / lanes<Real> + chunk - 1) / chunk;
}

/// Calls body(index of the chunk, its first pack, its packs).
template <class Real, class Body>
void for_each_chunk(const char* label, int size, const Body& body) {
  for_each_index(label, chunks_of<Real>(size), [&](int part) {
    body(part, part * chunk, std::min(chunk, size / lanes<Real> - part * chunk));
  });
}

/// out += the sum of factors[v] * vector(v) over the first `terms`, on `count` packs.
template <class Real, class VectorAt>
void add_combination(const VectorAt& vector, const Real* factors, std::size_t terms, int count,
                     Pack<Real>* __restrict out) {
  std::size_t v = 0;
  for (; v + 4 <= terms; v += 4) {
    const std::array<const Pack<Real>*, 4> x = {vector(v), vector(v + 1), vector(v + 2), vector(v + 3)};
    const std::array<Real, 4> a = {factors[v], factors[v + 1], factors[v + 2], factors[v + 3]};
    for (int i = 0; i < count; ++i)
      out[i] += a[0] * x[0][i] + a[1] * x[1][i] + a[2] * x[2][i] + a[3] * x[3][i];
  }
  for (; v < terms; ++v) {
    const Pack<Real>* x = vector(v);
    const Real a = factors[v];
    for (int i = 0; i < count; ++i) out[i] += a * x[i];
  }
}

/// The square of the Euclidean norm of weights * x on this rank.
template <class Real>
double weighted_square(int size, const Real* weights, const Real* x) {
  double total = 0;
  Kokkos::parallel_reduce(
      "cartan::norm", Kokkos::RangePolicy<Executor, Kokkos::IndexType<int>>(0, chunks_of<Real>(size)),
      [=](int part, double& sum) {
        const auto square = [=](int i) {
          const Pack<Real> value = packs(weights)[i] * packs(x)[i];
          return value * value;
        };
        const int end = std::min(size / lanes<Real>, (part + 1) * chunk);
        Pack<Real> squares{};
        int i = part * chunk;
        for (; i + 2 <= end; i += 2) squares += square(i) + square(i + 1);
        if (i < end) squares += square(i);
        sum += sum_of_lanes<Real>(squares);
      },
      total);
  return total;
}

/// The Euclidean norm of weights * x over all ranks. Collective.
template <class Real>
double weighted_norm(MPI_Comm comm, int size, const Real* weights, const Real* x) {
  return std::sqrt(sum_over(comm, weighted_square(size, weights, x)));
}

}  // namespace cartan::detail
