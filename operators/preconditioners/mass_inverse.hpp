#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "coefficient.hpp"
#include "linalg/block_operator.hpp"

namespace cartan::detail {

/// A symmetric map near the inverse of the mass matrix of the k-forms, at the cost of one mass product.
///
/// It is the sum over the cells of W B' G^-1 B'^T W, where B' holds the dual basis of each axis, G is the
/// metric, and W gives each cell its share of a coefficient. That leaves a condition number near 1.5 where
/// Jacobi leaves 12 or more. For 3-forms it is the exact inverse of each cell's matrix.
template <class Real>
class MassInverse {
 public:
  MassInverse(const Discretization& discretization, int k);
  /// For the mass matrix with the profile of a coefficient in it.
  MassInverse(const MassInverse& plain, const Coefficient& coefficient);

  /// y = factor M^-1 x, with valid ghosts in both. Collective.
  void apply(Real factor, const Real* x, Real* y) const;
  /// The same without a message or a coefficient, and not symmetric: where ranks share an entry, it divides
  /// by the diagonal of M.
  void apply_alone(Real factor, const Real* x, Real* y) const;
  /// y = M x, likewise, without a coefficient and for k < 3.
  void apply_mass(const Real* x, Real* y) const;
  /// Of this times M, from below, for edges and faces. The least is near 1. Collective on first use.
  double largest_eigenvalue() const;
  const Array<double>& mass_diagonal() const { return detail::mass_diagonal(domain_->discretization(), k_); }
  Work work() const;

 private:
  void set_shares(const Coefficient& coefficient);
  void add_cells(Real factor, const Real* x, Real* y, const FieldExchange<Real>& exchange) const;
  void apply_in_basis(const Transform<Real>& basis, const Pack<Real>* metric, Real factor,
                      Pack<Real>* coefficients) const;
  void apply_cell_inverse(int batch, Real factor, Pack<Real>* coefficients) const;

  const Domain* domain_;
  const Numbering* numbering_;
  int k_;
  const Gather<Real>* gather_;
  FieldExchange<Real> exchange_;
  std::optional<Transform<Real>> dual_;
  std::optional<BrickMass<Real>> dual_on_bricks_;  ///< In the place of dual_ and cell_inverses_.
  const Real* inverse_metric_ = nullptr;
  mutable double largest_eigenvalue_ = 0;
  Array<Real> shares_;  ///< Batches that have the same ones keep them once.
  std::vector<int> share_of_batch_;
  std::vector<std::pair<int, Real>>
      shared_;                 ///< Each entry that ranks share, and its factor for apply_alone.
  Array<Real> cell_inverses_;  ///< For 3-forms.
};

/// Made on first use, which is collective.
template <class Real = float>
const MassInverse<Real>& mass_inverse(const Discretization& discretization, int k);

}  // namespace cartan::detail
