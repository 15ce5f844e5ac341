#pragma once

#include <array>
#include <cmath>

#include <cartan/mesh/periods.hpp>
#include <cartan/mesh/quality.hpp>

namespace cartan::detail {

/// Where a mesh lies along one axis.
struct Extent {
  double lower = 0;
  double upper = 0;
  double period = 0;  ///< 0 if it has none along this axis.
  bool is_invariant = false;
};

/// Collective.
inline std::array<Extent, 3> extents_of(const Mesh& mesh) {
  const MeshQuality box = quality_of(mesh);
  std::array<Extent, 3> extents;
  for (int axis = 0; axis < 3; ++axis) {
    const bool is_invariant = mesh.invariant_axes()[axis];
    extents[axis] = {box.lower[axis], box.upper[axis], is_invariant ? box.upper[axis] - box.lower[axis] : 0,
                     is_invariant};
  }
  for (const Vector& period : periods(mesh)) {
    for (int axis = 0; axis < 3; ++axis) {
      const double length = std::abs(period[axis]);
      if (std::hypot(period[(axis + 1) % 3], period[(axis + 2) % 3]) < 1e-6 * length)
        extents[axis].period = length;
    }
  }
  return extents;
}

}  // namespace cartan::detail
