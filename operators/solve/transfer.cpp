#include <cartan/operators/transfer.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include <cartan/forms/closed_parts.hpp>
#include <cartan/forms/detail/discretization.hpp>
#include <cartan/forms/detail/resample.hpp>
#include <cartan/mesh/quality.hpp>
#include <cartan/operators/calculus.hpp>
#include <cartan/operators/solve/solver.hpp>
#include <cartan/runtime/parallel.hpp>

#include "least_flux.hpp"

namespace cartan::detail {
namespace {

/// What round-off leaves in the sum of six fluxes, relative to the largest.
constexpr double round_off = 16 * std::numeric_limits<double>::epsilon();

/// `flux` with the least change in `space` that gives it this divergence.
Cochain<2> with_divergence(const Cochain<2>& flux, const Cochain<3>& divergence, const Space<2>& space,
                           SolverOptions options) {
  const Cochain<3> excess = d(flux) - divergence;
  const double allowed = round_off * max_abs(flux);
  const double largest = max_abs(excess);
  if (!(largest > allowed)) return flux;
  options.tolerance =
      std::clamp(0.01 * allowed / largest, options.tolerance, std::max(options.tolerance, 1e-3));
  return flux - LeastFlux(space, options, "the transfer of a 2-form")(excess);
}

/// A new mesh lies within the old one, so with the same extent and volume it fills it.
bool fill_the_same_space(const Mesh& a, const Mesh& b) {
  constexpr double tolerance = 1e-10;
  if (std::abs(a.volume() - b.volume()) > tolerance * a.volume()) return false;
  const MeshQuality first = quality_of(a);
  const MeshQuality second = quality_of(b);
  for (int axis = 0; axis < 3; ++axis) {
    const double extent = first.upper[axis] - first.lower[axis];
    const bool is_depth = a.invariant_axes()[axis] || b.invariant_axes()[axis];
    if (is_depth && std::abs(second.upper[axis] - second.lower[axis] - extent) > tolerance * extent)
      return false;
  }
  return true;
}

/// The sum of a 3-form's integrals over the sub-cells, and that of their sizes.
std::array<double, 2> total_of(const AnyCochain& density) {
  std::array<long double, 2> own = {};
  for (int n = 0; n < density.discretization()->numbering(3).owned; ++n) {
    own[0] += density.values()[n];
    own[1] += std::abs(density.values()[n]);
  }
  std::array<double, 2> sums = {static_cast<double>(own[0]), static_cast<double>(own[1])};
  sum_over(density.discretization()->comm(), sums.data(), 2);
  return sums;
}

/// Gauss rules miss some of the total. Each sub-cell gets it back in proportion to its own size, which keeps
/// zeros and signs.
AnyCochain with_total_of(const AnyCochain& old, AnyCochain density) {
  const auto [total, size] = total_of(density);
  const double share = size > 0 ? (total_of(old)[0] - total) / size : 0;
  if (!(std::abs(share) > round_off)) return density;
  double* const values = density.mutable_values();
  for (int n = 0; n < density.discretization()->numbering(3).local; ++n)
    values[n] += share * std::abs(values[n]);
  return density;
}

}  // namespace

AnyCochain transfer(const AnyCochain& cochain, const AnySpace& target, const SolverOptions& options) {
  if (target.k == 3 && !target.takes_trace &&
      fill_the_same_space(cochain.discretization()->mesh(), mesh_of(target)))
    return with_total_of(cochain, resample(cochain, target));
  if (target.k != 2) return resample(cochain, target);
  const Cochain<2> old_flux(cochain);
  Cochain<2> flux(resample(cochain, target));
  const AnySpace densities = LeastFlux::densities_of(Space<2>(target)).any();
  // Round-off in the old divergence is not worth carrying over: on a coarser mesh it would add up.
  const Cochain<3> old_divergence = d(old_flux);
  const bool is_solenoidal = max_abs(old_divergence) <= 16 * round_off * max_abs(old_flux);
  const Cochain<3> divergence(is_solenoidal ? AnyCochain(target.discretization, 3)
                                            : resample(old_divergence.any(), densities));
  Space<2> changes(target);
  if (is_solenoidal) {
    // So that nothing comes to cross a wall.
    changes = changes.with_zero_trace(changes.mesh().boundary());
    ClosedParts(changes).balance(flux);
  }
  return with_divergence(flux, divergence, changes, options).any();
}

}  // namespace cartan::detail
