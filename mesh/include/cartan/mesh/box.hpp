#pragma once

#include <array>
#include <functional>
#include <type_traits>
#include <utility>

#include <cartan/mesh/mesh.hpp>

namespace cartan {

/// Points to a copy of a function of one number that lasts as long as the program, so that a Box can be
/// constexpr.
class Stretch {
 public:
  constexpr Stretch() = default;
  template <class Function, class = std::enable_if_t<std::is_invocable_r_v<double, Function&, double> &&
                                                     !std::is_same_v<Function, Stretch>>>
  Stretch(Function function) : function_(keep(std::move(function))) {}

  constexpr explicit operator bool() const { return function_ != nullptr; }
  double operator()(double s) const { return (*function_)(s); }

 private:
  static const std::function<double(double)>* keep(std::function<double(double)> function);

  const std::function<double(double)>* function_ = nullptr;
};

/// A box with the side sets xmin, xmax, ymin, ymax, zmin and zmax, of ids 1 to 6.
struct Box {
  std::array<int, 3> cells = {1, 1, 1};
  Vector lower = {0, 0, 0};
  Vector upper = {1, 1, 1};
  /// Adds (distortion / 2) sin(2 pi r) sin(2 pi s) sin(2 pi t) to each of the unit coordinates r, s, t. An
  /// invariant axis is left out of the product, and does not move.
  double distortion = 0;
  /// The degree of the cells' maps; 0 means 1, or 2 if distorted.
  int geometry_degree = 0;
  /// For each axis a rising function f on [0, 1], or none for even cells. Vertex i of n lies at f(i / n),
  /// with f(0) and f(1) scaled to `lower` and `upper`. The cells are straight until they are distorted.
  std::array<Stretch, 3> stretch = {Stretch(), Stretch(), Stretch()};
};

/// Throws InputError if the box is folded, or a stretch does not rise. Collective.
Mesh box_mesh(const Box& box, const MeshOptions& options = {}, MPI_Comm comm = MPI_COMM_WORLD);

/// The image of a box under a map from its points to their places, such as (r, phi, z) to (x, y, z). The
/// sides keep their names. The cells have the box's geometry_degree, where 0 means 2; give the degree of the
/// forms to keep their accuracy. The box is stretched, distorted and refined first, and scaled last.
///
/// A periodic axis is the box's own, and its two sides must meet or differ by a translation. The map must
/// carry an invariant axis to the same axis, linearly. Throws InputError if not, or if the map folds the box.
/// Collective, also in what `map` throws.
Mesh mapped_box_mesh(const Box& box, const std::function<Vector(const Vector&)>& map,
                     const MeshOptions& options = {}, MPI_Comm comm = MPI_COMM_WORLD);

}  // namespace cartan
