#pragma once

#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include <cartan/mesh/mesh.hpp>

namespace cartan {

/// The highest polynomial degree.
constexpr int max_degree = 8;
/// The most Gauss points on each axis of a cell.
constexpr int max_quadrature_points = 16;

namespace detail {
class Discretization;

/// A Space<k> whose k is known at run time.
struct AnySpace {
  std::shared_ptr<const Discretization> discretization;
  int k = 0;
  Boundary zero_trace;
  /// The local coefficients, owned and ghost, that lie in the closure of zero_trace, in rising order.
  std::shared_ptr<const std::vector<int>> constrained = std::make_shared<const std::vector<int>>();
};

/// Collective: a rank may hold an edge of a boundary face that another rank holds.
AnySpace with_zero_trace(const AnySpace& space, const Boundary& boundary);
std::int64_t global_size(const AnySpace& space);
const Mesh& mesh_of(const AnySpace& space);
}  // namespace detail

/// The mimetic spectral k-forms on a mesh, or those of them with zero trace on some boundary.
template <int k>
class Space {
  static_assert(0 <= k && k <= 3, "a form in three dimensions has degree 0, 1, 2 or 3");

 public:
  explicit Space(detail::AnySpace any) : any_(std::move(any)) {}

  /// The subspace whose trace vanishes on `boundary` too: the value of a 0-form, the tangential part of a
  /// 1-form, the normal part of a 2-form. Collective.
  Space with_zero_trace(const Boundary& boundary) const {
    static_assert(k < 3, "a 3-form has no trace");
    return Space(detail::with_zero_trace(any_, boundary));
  }

  /// The number of coefficients over all ranks, the constrained ones included.
  std::int64_t size() const { return detail::global_size(any_); }
  const Mesh& mesh() const { return detail::mesh_of(any_); }
  const detail::AnySpace& any() const { return any_; }

 private:
  detail::AnySpace any_;
};

/// The discrete de Rham complex: the four spaces of one polynomial degree. Copies share them.
class DeRham {
 public:
  /// Inner products use `quadrature_points` Gauss points on each axis; 0 means degree + 1. Collective.
  DeRham(const Mesh& mesh, int degree, int quadrature_points = 0);

  template <int k>
  Space<k> forms() const {
    detail::AnySpace space;
    space.discretization = discretization_;
    space.k = k;
    return Space<k>(std::move(space));
  }

  const Mesh& mesh() const;
  int degree() const;
  const std::shared_ptr<const detail::Discretization>& discretization() const { return discretization_; }

 private:
  std::shared_ptr<const detail::Discretization> discretization_;
};

}  // namespace cartan
