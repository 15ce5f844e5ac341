#pragma once

#include <vector>

#include "domain.hpp"

namespace cartan::detail {

/// The curl of a 2-form inside each cell: d of the polynomial through the values of its star at the
/// quadrature points.
template <class Real>
class CellCurl {
 public:
  /// Throws Error unless the domain's points are those of the cells.
  explicit CellCurl(const Domain& domain);

  /// From reference components to reference components, with room for as many in `work`.
  void apply(int batch, const Pack<Real>* in, Pack<Real>* work, Pack<Real>* out) const;
  int flops() const { return points_ * (18 + 12 * count_); }

 private:
  int count_;
  int points_;
  std::array<int, 3> strides_{};  ///< 0 along an invariant axis.
  bool on_bricks_;
  const Real* metric_;
  std::vector<Real> over_weights_;
  std::vector<Real> derivative_;
};

}  // namespace cartan::detail
