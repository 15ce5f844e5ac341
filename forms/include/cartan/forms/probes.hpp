#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include <cartan/forms/cochain.hpp>
#include <cartan/forms/field.hpp>
#include <cartan/forms/state.hpp>

namespace cartan {

/// Fixed points of a mesh at which to evaluate cochains.
class Probes {
 public:
  /// What becomes of a point outside the mesh.
  enum class Outside {
    refused,    ///< It throws InputError, unless a curved wall's faces just miss it: then it is moved onto
                ///< them.
    undefined,  ///< Its values are NaN.
  };

  /// Locates the points. A point between cells belongs to the one with the lowest id, on any number of ranks,
  /// and the coordinate along an invariant axis is free. The ranks may give different points, and each then
  /// gets the values at its own, at the cost of all of them. Collective.
  Probes(const DeRham& complex, std::vector<Vector> points, Outside outside = Outside::refused);

  /// As they were given, or where they were moved to.
  const std::vector<Vector>& points() const { return points_; }
  /// A line for each point that was moved onto the boundary. The same on every rank.
  const std::vector<std::string>& notes() const { return notes_; }

  /// Whether the point of this index has a value.
  bool is_inside(std::size_t point) const { return is_inside_[first_ + point]; }

  /// The value at each point: a double for k = 0 and 3, a Vector for k = 1 and 2. Collective.
  template <int k>
  std::vector<typename Proxy<k>::Value> operator()(const Cochain<k>& cochain) const {
    const std::vector<double> flat = evaluate(cochain.any());
    std::vector<typename Proxy<k>::Value> values(points_.size());
    for (std::size_t p = 0; p < values.size(); ++p) {
      if constexpr (k == 0 || k == 3) {
        values[p] = flat[p];
      } else {
        values[p] = {flat[3 * p], flat[3 * p + 1], flat[3 * p + 2]};
      }
    }
    return values;
  }

  /// The same for a k known at run time: the 1 or 3 components of each point, point after point.
  std::vector<double> evaluate(const NamedCochain& named) const { return evaluate(*named.cochain); }
  std::vector<double> evaluate(const detail::AnyCochain& cochain) const;

 private:
  struct Located;
  std::shared_ptr<const detail::Discretization> discretization_;
  std::vector<Vector> points_;
  std::size_t first_ = 0;        ///< Of this rank's points, among those of all ranks.
  std::vector<bool> is_inside_;  ///< For each of those.
  std::shared_ptr<const std::vector<Located>> located_;
  std::vector<std::string> notes_;
};

}  // namespace cartan
