#pragma once

#include <map>

#include "built_in.hpp"
#include "linalg/block_operator.hpp"
#include "sub_grid.hpp"

namespace cartan::detail {

/// How the blocks of a sweep are inverted.
struct SweepSettings {
  bool allow_stokes = true;
  /// Multigrid takes over from the mass inverse where the stiffness is so many times the mass on the scale of
  /// the grid, in the mean cell or in the worst.
  double typical_stiffness = 0;
  double largest_stiffness = 0;
  /// The model's own, which take the place of ours.
  std::map<int, std::shared_ptr<Preconditioner>> of_unknown;

  bool is_stiff(const Discretization& discretization, const Coefficient& mass,
                const Coefficient& stiffness) const;
};

/// Maps near the inverses of single unknowns' blocks, on arrays with valid ghosts. A multigrid is kept from
/// one equation to the next while its coefficients stay about the same. Calls are collective.
template <class Real>
class BlockInverses {
 public:
  /// Both must outlive this, and this the maps that it makes.
  BlockInverses(const Analysis& analysis, const SweepSettings& settings)
      : analysis_(&analysis), settings_(&settings) {}

  /// The one that suits the unknown's role. Empty for a multiplier without a preconditioner of the model's.
  LinearOperator<Real> of_role(int unknown);
  /// For M + stiffness d^T M d on a space, as the block of one of two twins.
  LinearOperator<Real> of_twin(int unknown, const AnySpace& space, double stiffness);
  /// `scale` times the inverse. With `alone` it may be rougher where ranks meet, to save an exchange.
  LinearOperator<Real> of_mass(const AnySpace& space, const Coefficient& mass, double scale = 1,
                               bool alone = false) const;
  /// As of_role() for a stiff unknown, but without the potentials, and so too small on exact forms.
  LinearOperator<Real> of_coexact_part(int unknown);
  /// For the mass of a flux plus a viscosity times its Laplacian, whose weak curl lies in the space of
  /// `vorticity`.
  LinearOperator<Real> of_vector_laplacian(int flux, int vorticity, const Coefficient& viscosity);

  const SweepSettings& settings() const { return *settings_; }
  bool is_stiff(int unknown) const {
    const Role& role = analysis_->roles()[unknown];
    return settings_->is_stiff(analysis_->layout().discretization(), role.mass, role.stiffness);
  }

 private:
  enum class Use { whole, twin, coexact, flow };
  struct Kept {
    LinearMap<Real> multigrid;  ///< For the coefficients over the mean stiffness.
    Coefficient mass;
    Coefficient stiffness;
    Use use = Use::whole;
  };

  LinearOperator<Real> multigrid(int unknown, const AnySpace& space, const Coefficient& mass,
                                 const Coefficient& stiffness, Use use,
                                 const std::function<LinearMap<Real>(const GridProblem&)>& make);

  const Analysis* analysis_;
  const SweepSettings* settings_;
  std::map<int, Kept> kept_;
};

}  // namespace cartan::detail
