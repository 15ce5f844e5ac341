#pragma once

#include <cartan/forms/cochain.hpp>
#include <cartan/operators/solve/options.hpp>

namespace cartan {

namespace detail {
AnyCochain transfer(const AnyCochain& cochain, const AnySpace& target, const SolverOptions& options);
}

/// The same form on another mesh or at another degree: its integrals over the new sub-grid. The result has
/// the zero trace of `target`.
///
/// The integrals are exact, so that transfer commutes with d, between degrees, between nested meshes in
/// either direction, and between any undistorted boxes. Between other meshes they are taken by Gauss rules,
/// and a 2-form then gets the least change that makes it commute, by a solve with `options`: a solenoidal
/// field stays solenoidal. A 3-form keeps its integral if the meshes fill the same space. An invariant mesh
/// has the same values all along its axis, and takes the mean along it.
///
/// Both meshes must be on the same ranks. Throws InputError if the new one reaches out of the old one, and
/// its periodic images, by more than the cells at a curved wall explain. Collective.
template <int k>
Cochain<k> transfer(const Cochain<k>& cochain, const Space<k>& target, const SolverOptions& options = {}) {
  return Cochain<k>(detail::transfer(cochain.any(), target.any(), options));
}

}  // namespace cartan
