#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "kernels/simd.hpp"
#include "rows.hpp"

namespace cartan::detail {

/// A rank's rows of a matrix, stored for SIMD across rows, in slices of one row for each lane.
///
/// Where the columns of a slice rise with its rows, as they do on a structured patch, such a diagonal takes
/// one load. The other entries are padded to the longest row, and are fetched lane by lane.
template <class Real>
class Slices {
 public:
  Slices() = default;
  /// The rows' `global` is not read. Every entry of the arrays that it multiplies must be finite.
  Slices(const Rows& rows, int columns);

  int rows() const { return rows_; }

  /// Calls use(i, (A x)_i) for each row, which must write only to entry i of arrays other than x.
  template <class Use>
  void multiply(const Real* x, const Use& use) const {
    const auto product = [starts = starts_.data(), diagonals = diagonals_.data(), offsets = offsets_.data(),
                          scattered = scattered_.data(), x](int slice) {
      Pack<Real> sums{};
      for (auto n = starts[slice].diagonal; n < starts[slice + 1].diagonal; ++n)
        sums += diagonals[n] * pack_at(x + offsets[n]);
      for (auto n = starts[slice].scattered; n < starts[slice + 1].scattered; ++n)
        sums += scattered[n].times(x);
      return sums;
    };
    for_each_index("cartan::sliced_product", rows_ / lanes<Real>, [product, use](int slice) {
      const Pack<Real> sums = product(slice);
#pragma GCC ivdep
#pragma GCC unroll 1
      for (int lane = 0; lane < lanes<Real>; ++lane) use(slice * lanes<Real> + lane, sums[lane]);
    });
    if (rows_ % lanes<Real> == 0) return;
    const Pack<Real> sums = product(rows_ / lanes<Real>);
    for (int row = rows_ - rows_ % lanes<Real>; row < rows_; ++row) use(row, sums[row % lanes<Real>]);
  }

 private:
  /// One entry of each row of a slice.
  struct Scattered {
    std::array<Real, lanes<Real>> value;
    /// Two in each, since loads limit the product's speed.
    std::array<std::uint64_t, lanes<Real> / 2> columns;

    Pack<Real> times(const Real* x) const {
      Pack<Real> entries;
      for (int pair = 0; pair < lanes<Real> / 2; ++pair) {
        entries[2 * pair] = x[static_cast<std::uint32_t>(columns[pair])];
        entries[2 * pair + 1] = x[columns[pair] >> 32U];
      }
      return pack_at(value.data()) * entries;
    }
  };
  struct Starts {
    std::size_t diagonal = 0;
    std::size_t scattered = 0;
  };

  int rows_ = 0;
  std::vector<Starts> starts_ = {Starts()};
  std::vector<Pack<Real>> diagonals_;
  std::vector<int> offsets_;  ///< The column of each diagonal's first lane.
  std::vector<Scattered> scattered_;
};

}  // namespace cartan::detail
