#pragma once

#include <memory>
#include <utility>

#include <cartan/forms/space.hpp>

namespace cartan {

namespace functions {
/// Lets dot, abs, exp and the like be found by their arguments alone, so that they hide no other name.
struct Operand {};
}  // namespace functions

namespace detail {
/// What is known of how a cochain was made, for warnings alone. Writing to its values erases it.
struct Origin {
  bool lost_trace = false;  ///< Its space made it zero on a boundary, where what it stands for need not be.
  bool has_region = false;  ///< It stands for a form on a region, and is not zero on the region's faces.
};

/// A Cochain<k> whose k is known at run time. Copies share one Tpetra vector until one of them is written.
class AnyCochain {
 public:
  /// Zero.
  AnyCochain(std::shared_ptr<const Discretization> discretization, int k);

  int k() const { return k_; }
  const std::shared_ptr<const Discretization>& discretization() const { return discretization_; }

  /// The Numbering::local coefficients. Ghosts equal their owners; whoever writes must keep them so.
  const double* values() const;
  double* mutable_values();

  /// this = a * this + b * other. Throws Error if `other` belongs to another complex.
  void combine(double a, double b, const AnyCochain& other);
  /// NaN if any coefficient is NaN. Collective.
  double max_abs() const;

  const Origin& origin() const { return origin_; }
  Origin& origin() { return origin_; }

 private:
  struct Storage;
  std::shared_ptr<const Discretization> discretization_;
  int k_;
  Origin origin_;
  std::shared_ptr<Storage> storage_;
};

AnyCochain constrained_values(const AnySpace& space, const AnyCochain& cochain);
}  // namespace detail

/// A discrete k-form: its integrals over the k-cells of the Gauss-Lobatto sub-grid. It is a value type.
template <int k>
class Cochain : public functions::Operand {
 public:
  /// Zero. A cochain may take any value on the boundary, whichever subspace it is made from.
  explicit Cochain(const Space<k>& space) : any_(space.any().discretization, k) {}
  explicit Cochain(detail::AnyCochain any) : any_(std::move(any)) {}

  Cochain& operator+=(const Cochain& other) { return combine(1, 1, other); }
  Cochain& operator-=(const Cochain& other) { return combine(1, -1, other); }
  Cochain& operator*=(double factor) { return combine(factor, 0, *this); }

  friend Cochain operator+(Cochain a, const Cochain& b) { return a += b; }
  friend Cochain operator-(Cochain a, const Cochain& b) { return a -= b; }
  friend Cochain operator-(Cochain a) { return a *= -1; }
  friend Cochain operator*(double factor, Cochain a) { return a *= factor; }
  friend Cochain operator*(Cochain a, double factor) { return a *= factor; }
  friend Cochain operator/(Cochain a, double divisor) { return a *= 1 / divisor; }

  const detail::AnyCochain& any() const { return any_; }
  detail::AnyCochain& any() { return any_; }

 private:
  Cochain& combine(double a, double b, const Cochain& other) {
    any_.combine(a, b, other.any_);
    return *this;
  }

  detail::AnyCochain any_;
};

/// The coefficients of a cochain that `space` constrains, and zero for the others.
template <int k>
Cochain<k> constrained_values(const Space<k>& space, const Cochain<k>& cochain) {
  return Cochain<k>(detail::constrained_values(space.any(), cochain.any()));
}

/// The largest absolute coefficient. Collective.
template <int k>
double max_abs(const Cochain<k>& cochain) {
  return cochain.any().max_abs();
}

}  // namespace cartan
