#pragma once

#include <vector>

#include <cartan/operators/integral.hpp>

namespace cartan::detail {

/// Warns of a field that varies along an invariant axis, and of a cochain of a region that is integrated
/// beyond it. Collective.
void warn_of_slips(const Discretization& discretization, const std::vector<Integral>& integrals);

}  // namespace cartan::detail
