#pragma once

#include <cartan/forms/cochain.hpp>
#include <cartan/operators/solve/options.hpp>

namespace cartan::detail {

/// The least change in `space` that makes `field` divergence-free; zero if it is so to round-off. Collective.
Cochain<2> solenoidal_correction(const DeRham& complex, const Space<2>& space, const Cochain<2>& field,
                                 Method method);

}  // namespace cartan::detail
