#pragma once

#include <vector>

#include <cartan/forms/cochain.hpp>
#include <cartan/forms/field.hpp>

// Uses that are well defined, but seldom what a program means. Each kind gets one warning for a complex.
namespace cartan::detail {

struct Slips {
  explicit Slips(const Discretization& discretization);

  /// How many more reductions and integrals have their fields tried along the invariant axes. A program
  /// repeats itself, so the first ones show the slip, and the later ones cost nothing.
  int invariance_checks = 0;
  bool has_cochains_of_regions = false;  ///< Some cochain has had Origin::has_region.
  bool warned_of_regions = false;
};

/// Records that a cochain was made in `space`, if that has a region and the cochain reaches beyond it.
/// Collective.
void note_region(AnyCochain& cochain, const AnySpace& space);

struct FieldUse {
  const SamplerFactory* field = nullptr;
  int components = 1;
  double time = 0;
  const Boundary* faces = nullptr;  ///< Null if it is used in the cells.
};

/// Whether warn_of_varying_fields would look at them. The same on every rank.
bool checks_invariance(const Discretization& discretization);
/// Warns if a field varies along an invariant axis. Collective.
void warn_of_varying_fields(const Discretization& discretization, const std::vector<FieldUse>& uses);

}  // namespace cartan::detail
