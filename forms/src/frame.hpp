#pragma once

#include <cmath>

#include <cartan/mesh/detail/cells.hpp>

namespace cartan::detail {

inline double dot(const Vector& a, const Vector& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

inline Vector difference(const Vector& a, const Vector& b) { return {a[0] - b[0], a[1] - b[1], a[2] - b[2]}; }

inline Vector cross(const Vector& a, const Vector& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

/// Column `axis` of the Jacobian.
inline Vector tangent(const MappedPoint& point, int axis) {
  return {point.jacobian[0][axis], point.jacobian[1][axis], point.jacobian[2][axis]};
}

/// Column `axis` of det J J^-T: the area element of the surface on which that coordinate is constant.
inline Vector area_normal(const MappedPoint& point, int axis) {
  return cross(tangent(point, (axis + 1) % 3), tangent(point, (axis + 2) % 3));
}

inline double volume_element(const MappedPoint& point) {
  return dot(tangent(point, 0), area_normal(point, 0));
}

}  // namespace cartan::detail
