#pragma once

#include "field_exchange.hpp"
#include "slices.hpp"

namespace cartan::detail {

/// The matrix of d on the k-forms, for arrays with valid ghosts. Calls are collective.
template <class Real>
class ExteriorMatrix {
 public:
  ExteriorMatrix(const Discretization& discretization, int k);

  void apply(const Real* x, Real* y) const;
  void apply_transposed(const Real* y, Real* x) const;

 private:
  const Discretization* discretization_;
  int k_;
  FieldExchange<Real> fill_;
  FieldExchange<Real> sum_;
};

}  // namespace cartan::detail
