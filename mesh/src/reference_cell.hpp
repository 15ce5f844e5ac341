#pragma once

#include <array>
#include <cstdint>
#include <utility>

namespace cartan::detail {

constexpr int faces_per_cell = 6;
constexpr int interior_place = 13;

constexpr std::array<int, 3> indices_of(int place) { return {place % 3, place / 3 % 3, place / 9}; }

constexpr int dimension_of(int place) {
  int dimension = 0;
  for (const int index : indices_of(place)) dimension += index == 1 ? 1 : 0;
  return dimension;
}

/// The place at (a, b) on a face, each from 0 to 2, along the face's axes in rising order.
constexpr int place_on_face(int face, int a = 1, int b = 1) {
  const int end = 2 * (face % 2);
  if (face / 2 == 0) return end + 3 * a + 9 * b;
  if (face / 2 == 1) return a + 3 * end + 9 * b;
  return a + 3 * b + 9 * end;
}

/// The place of corner i + 2 j + 4 k.
constexpr int place_of_corner(int corner) {
  return 2 * (corner % 2) + 6 * (corner / 2 % 2) + 18 * (corner / 4);
}

/// 1 if the face's first axis crossed with its second points out of the cell, and -1 if into it.
constexpr int outward_sign(int face) { return (face % 2 == 1) == (face / 2 != 1) ? 1 : -1; }

/// A symmetry of the square, coded as in Entity::orientation.
using Orientation = std::uint8_t;
constexpr Orientation flip_first = 1;
constexpr Orientation flip_second = 2;
constexpr Orientation swap_axes = 4;
constexpr Orientation orientation_count = 8;

constexpr bool has(Orientation orientation, Orientation bit) { return (orientation & bit) != 0; }

constexpr Orientation with_flips_exchanged(Orientation o) {
  return (o & swap_axes) | (has(o, flip_first) ? flip_second : 0) | (has(o, flip_second) ? flip_first : 0);
}

constexpr Orientation composed(Orientation first, Orientation then) {
  return first ^ (has(first, swap_axes) ? with_flips_exchanged(then) : then);
}

constexpr Orientation inverse(Orientation o) { return has(o, swap_axes) ? with_flips_exchanged(o) : o; }

/// 1 for a rotation and -1 for a reflection.
constexpr int handedness(Orientation o) {
  return (has(o, flip_first) != has(o, flip_second)) == has(o, swap_axes) ? 1 : -1;
}

/// The image of (a, b), each from 0 to 2.
constexpr std::pair<int, int> oriented(Orientation o, int a, int b) {
  if (has(o, flip_first)) a = 2 - a;
  if (has(o, flip_second)) b = 2 - b;
  return has(o, swap_axes) ? std::pair{b, a} : std::pair{a, b};
}

}  // namespace cartan::detail
