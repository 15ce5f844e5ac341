#pragma once

#include <array>
#include <vector>

#include <cartan/forms/detail/basis.hpp>
#include <cartan/mesh/detail/polynomials.hpp>

#include "simd.hpp"

namespace cartan::detail {

/// B^T w B, for the table B of an axis with weights w.
std::vector<double> axis_mass(const std::vector<double>& table, const std::vector<double>& weights);

/// The mass matrix of the k-forms in a batch of rectangular cells. For each component it is a number times a
/// tensor product of the axes' matrices, which takes less than half the work of a visit to the points.
template <class Real>
class BrickMass {
 public:
  /// Whether there are kernels for these degrees.
  static bool serves(const Degrees& degrees);

  /// `tables` hold the polynomials at the points of `rules`.
  BrickMass(int k, const Degrees& degrees, const std::array<AxisTables, 3>& tables,
            const std::array<Rule, 3>& rules);

  /// out = factor M in, or += with `add`. `metric` is the batch's part of Domain::brick_metric.
  void apply(Real factor, const Pack<Real>* metric, const Pack<Real>* in, Pack<Real>* out, bool add) const {
    for (const Component& component : components_)
      component.kernel(component.matrices.data(), factor * *metric++, in + component.start,
                       out + component.start, add);
  }

  /// For one cell.
  int flops() const { return flops_; }

 private:
  struct Component {
    void (*kernel)(const Real*, Pack<Real>, const Pack<Real>*, Pack<Real>*, bool) = nullptr;
    std::vector<Real> matrices;  ///< Of the axes that are not invariant, one after the other.
    int start = 0;
  };

  std::vector<Component> components_;
  int flops_ = 0;
};

}  // namespace cartan::detail
