#pragma once

#include <array>
#include <vector>

#include <cartan/forms/detail/discretization.hpp>

#include "simd.hpp"

namespace cartan::detail {

/// Keeps the highest Legendre modes along the axes of a cell, given the values at its quadrature points.
template <class Real>
class ModalFilter {
 public:
  explicit ModalFilter(const Discretization& discretization);

  /// out = w times the sum of rates[axis] S_axis in, for one component. w is the quadrature weight, with
  /// which the map is symmetric.
  void apply(const std::array<Pack<Real>, 3>& rates, const Pack<Real>* in, Pack<Real>* out) const;
  int flops_per_point() const { return 2 * static_cast<int>(axes_.size()) * count_; }

 private:
  int count_;
  std::vector<int> axes_;  ///< Those that are not invariant.
  std::vector<Real> projection_;
  std::vector<Real> weights_;
};

}  // namespace cartan::detail
