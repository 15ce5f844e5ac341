#pragma once

#include <Kokkos_Core.hpp>

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace cartan::detail {

#if defined(__AVX512F__)
constexpr int pack_bytes = 64;
#elif defined(__AVX__)
constexpr int pack_bytes = 32;
#else
constexpr int pack_bytes = 16;
#endif

#if defined(KOKKOS_ENABLE_OPENMP) || defined(KOKKOS_ENABLE_THREADS)
constexpr bool threaded = true;
#else
constexpr bool threaded = false;
#endif

template <class Real>
struct PackOf;
template <>
struct PackOf<float> {
  using Values [[gnu::vector_size(pack_bytes)]] = float;
  using Unaligned [[gnu::vector_size(pack_bytes), gnu::aligned(4)]] = float;
  using Integers [[gnu::vector_size(pack_bytes)]] = std::int32_t;
};
template <>
struct PackOf<double> {
  using Values [[gnu::vector_size(pack_bytes)]] = double;
  using Unaligned [[gnu::vector_size(pack_bytes), gnu::aligned(8)]] = double;
  using Integers [[gnu::vector_size(pack_bytes)]] = std::int64_t;
};

/// One vector register. In the cell kernels each lane is a cell, and a batch is that many cells.
template <class Real>
using Pack = typename PackOf<Real>::Values;

template <class Real>
constexpr int lanes = pack_bytes / sizeof(Real);

template <class Real>
Real sum_of_lanes(Pack<Real> pack) {
  Real sum = 0;
  for (int lane = 0; lane < lanes<Real>; ++lane) sum += pack[lane];
  return sum;
}

inline Pack<double> square_root(Pack<double> pack) {
  for (int lane = 0; lane < lanes<double>; ++lane) pack[lane] = __builtin_sqrt(pack[lane]);
  return pack;
}

using Executor = Kokkos::DefaultHostExecutionSpace;

/// Zeroed when made, and aligned for packs.
template <class Real>
using Array = Kokkos::View<Real*, Kokkos::HostSpace>;

template <class Real>
Array<Real> array_of_packs(const std::string& label, std::size_t count) {
  return Array<Real>(label, count * lanes<Real>);
}

/// `values` must be aligned.
template <class Real>
Pack<Real>* packs(Real* values) {
  return reinterpret_cast<Pack<Real>*>(values);
}
template <class Real>
const Pack<Real>* packs(const Real* values) {
  return reinterpret_cast<const Pack<Real>*>(values);
}

/// The pack that starts at any entry of an array.
template <class Real>
typename PackOf<Real>::Unaligned& pack_at(Real* values) {
  return *reinterpret_cast<typename PackOf<Real>::Unaligned*>(values);
}
template <class Real>
Pack<Real> pack_at(const Real* values) {
  return *reinterpret_cast<const typename PackOf<Real>::Unaligned*>(values);
}

/// A loop keeps the label of its first call, since making a string would cost as much as a short loop.
template <class Body>
void for_each_index(const char* label, int count, const Body& body) {
  static const std::string kept = label;
  Kokkos::parallel_for(kept, Kokkos::RangePolicy<Executor, Kokkos::IndexType<int>>(0, count), body);
}

/// Adds to an entry that another thread of the same loop may add to.
template <class Real>
void add_shared(Real& target, Real value) {
  if constexpr (threaded) {
    Kokkos::atomic_add(&target, value);
  } else {
    target += value;
  }
}

/// This thread's work space for one batch, valid until the next call.
template <class Real>
Pack<Real>* scratch(std::size_t count) {
  thread_local std::vector<Pack<Real>> space;
  if (space.size() < count) space.resize(count);
  return space.data();
}

/// Rounds an even number of batches of doubles, each of `per_batch` packs, into half as many of floats.
inline void narrow_batches(const Array<double>& wide, std::size_t per_batch, Array<float>& narrow) {
  if (narrow.size() != wide.size()) narrow = Array<float>("narrowed", wide.size());
  using Half [[gnu::vector_size(pack_bytes / 2)]] = float;
  const Pack<double>* from = packs(wide.data());
  auto* to = reinterpret_cast<Half*>(narrow.data());
  for_each_index("cartan::narrow", static_cast<int>(wide.size() / (per_batch * lanes<float>)),
                 [=](int batch) {
                   const std::size_t start = 2 * per_batch * batch;
                   for (std::size_t i = 0; i < per_batch; ++i) {
                     to[start + 2 * i] = __builtin_convertvector(from[start + i], Half);
                     to[start + 2 * i + 1] = __builtin_convertvector(from[start + per_batch + i], Half);
                   }
                 });
}

}  // namespace cartan::detail
