#pragma once

#include "floating.hpp"
#include "linalg/exterior_matrix.hpp"
#include "linalg/inner_gmres.hpp"
#include "roles.hpp"

namespace cartan::detail {

/// The Schur complement of a multiplier p, with its partner u's mass matrix lumped to a diagonal D:
/// M d D^-1 d^T M for a 3-form, and d^T M D^-1 M d for a 0-form. Its arrays have valid ghosts.
template <class Real>
class Projection {
 public:
  /// `floating` must outlive it. Collective, like the rest.
  Projection(const Layout& layout, const std::vector<Role>& roles, int multiplier,
             const FloatingConstants& floating);

  /// Whether it still holds for this role of its multiplier.
  bool serves(const Role& role) const;

  /// Given what u leaves of the multiplier's rows, sets p and corrects u to meet them.
  void apply(const std::vector<Role>& roles, const Real* rows, Real* u, Real* p);
  /// Sets p alone.
  void find_multiplier(const std::vector<Role>& roles, const Real* rows, Real* p);
  /// For a 3-form, in single precision: corrects u so that this small residual of the multiplier's rows falls
  /// to round-off. Returns the iterations.
  int polish(const std::vector<Role>& roles, const double* rows, double* u);

 private:
  /// flux_ = the correction of u that belongs to potential_.
  void make_flux();
  /// In single precision: sets flux_ so that its d is source_, but for this part of it.
  void reduce_defect(double reduction, Budget& budget);

  const Layout* layout_;
  const FloatingConstants* floating_;
  int multiplier_;
  int partner_;
  Coefficient conductance_;
  Coefficient mobility_;
  LinearMap<Real> cycle_;
  ExteriorMatrix<Real> d_;
  std::optional<InnerGmres> gmres_;
  Array<Real> flux_factor_;
  Array<Real> flux_;
  Array<Real> source_;
  Array<Real> potential_;
};

template <>
void Projection<float>::reduce_defect(double reduction, Budget& budget);
template <>
int Projection<float>::polish(const std::vector<Role>& roles, const double* rows, double* u);

}  // namespace cartan::detail
