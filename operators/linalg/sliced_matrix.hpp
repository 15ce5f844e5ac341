#pragma once

#include <cartan/forms/detail/numbering.hpp>

#include "slices.hpp"

namespace cartan::detail {

/// A distributed matrix, held as Slices.
template <class Real>
class SlicedMatrix {
 public:
  SlicedMatrix() = default;
  /// Collective.
  explicit SlicedMatrix(const Rows& rows)
      : columns_(static_cast<int>(rows.global.size())),
        slices_(rows, columns_),
        halo_(rows.comm, rows.owned_columns, rows.global) {}

  int rows() const { return slices_.rows(); }
  /// The length of the arrays that it multiplies: the owned columns and its ghosts.
  int columns() const { return columns_; }

  /// Fills the ghosts of x, then calls use(i, (A x)_i) for each row, which must write only to entry i
  /// of arrays other than x. Collective.
  template <class Use>
  void multiply(Real* x, const Use& use) const {
    halo_.fill_ghosts(x);
    slices_.multiply(x, use);
  }
  /// The same where the ghosts of x are valid. It does not communicate.
  template <class Use>
  void multiply_as_it_is(const Real* x, const Use& use) const {
    slices_.multiply(x, use);
  }

 private:
  int columns_ = 0;
  Slices<Real> slices_;
  Halo halo_;
};

}  // namespace cartan::detail
