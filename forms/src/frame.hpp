#pragma once

#include <cartan/mesh/detail/vectors.hpp>

namespace cartan::detail {

/// Column `axis` of det J J^-T: the area element of the surface on which that coordinate is constant.
inline Vector area_normal(const MappedPoint& point, int axis) {
  return cross(tangent(point, (axis + 1) % 3), tangent(point, (axis + 2) % 3));
}

}  // namespace cartan::detail
