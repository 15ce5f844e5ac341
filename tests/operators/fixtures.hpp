#pragma once

#include <cmath>
#include <random>

#include <cartan/forms/detail/discretization.hpp>
#include <cartan/mesh/box.hpp>
#include <cartan/operators/operators.hpp>

#include "support/meshes.hpp"

namespace cartan::test {

/// A shuffled unit cube of curved cells.
inline Mesh curved_cube(int cells, const MeshOptions& options = {}, unsigned seed = 1) {
  Box box;
  box.cells = {cells, cells, cells};
  box.distortion = 0.1;
  box.geometry_degree = 3;
  return shuffled_box(box, options, seed);
}

template <int k>
Cochain<k> random_cochain(const Space<k>& space, unsigned seed) {
  const detail::Numbering& numbering = space.any().discretization->numbering(k);
  Cochain<k> cochain(space);
  double* values = cochain.any().mutable_values();
  for (int n = 0; n < numbering.local; ++n) {
    std::mt19937 random(seed * 1000003U + static_cast<unsigned>(numbering.global[n]));
    values[n] = std::uniform_real_distribution<double>(-1, 1)(random);
  }
  return cochain;
}

}  // namespace cartan::test
