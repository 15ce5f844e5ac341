#pragma once

#include <optional>
#include <utility>
#include <vector>

#include <cartan/operators/form.hpp>

namespace cartan {

/// A sum of integrals. With trial and test forms in it, it is an equation that sets the sum to zero for every
/// test form; without them it has a value.
class Integral {
 public:
  /// Zero.
  Integral() = default;
  explicit Integral(detail::Integrand part) : parts_{std::move(part)} {}

  Integral& operator+=(const Integral& other);
  Integral& operator-=(const Integral& other) { return *this += -other; }
  Integral& operator*=(double factor);

  friend Integral operator+(Integral a, const Integral& b) { return a += b; }
  friend Integral operator-(Integral a, const Integral& b) { return a -= b; }
  friend Integral operator-(Integral a) { return a *= -1; }
  friend Integral operator*(double factor, Integral a) { return a *= factor; }
  friend Integral operator*(Integral a, double factor) { return a *= factor; }
  friend Integral operator/(Integral a, double divisor) { return a *= 1 / divisor; }
  /// The equation a = b, which is a - b.
  friend Integral operator==(Integral a, const Integral& b) { return a -= b; }

  const std::vector<detail::Integrand>& parts() const { return parts_; }

 private:
  std::vector<detail::Integrand> parts_;
};

/// The L2 product <a, b> over the mesh, or with the area measure over `boundary`.
template <class A, class B, class = detail::IfForms<A, B>>
Integral inner(const A& a, const B& b, const std::optional<Boundary>& boundary = std::nullopt) {
  constexpr int k = detail::degree_of<A>;
  static_assert(k == detail::degree_of<B>,
                "inner(a, b) needs two forms of the same degree: is a star missing?");
  constexpr auto kind = k == 0 || k == 3 ? detail::Product::scale : detail::Product::dot;
  return Integral({detail::product(kind, detail::expression_of(a), detail::expression_of(b)), boundary});
}

/// The outward unit normal, for use in a boundary integral.
inline Form<1> normal() { return Form<1>(detail::normal_leaf()); }

/// The integral of a 3-form over the mesh.
template <class A, class = detail::IfForms<A>>
Integral integral(const A& a) {
  static_assert(detail::degree_of<A> == 3, "integral(a) over the mesh needs a 3-form");
  return Integral({detail::expression_of(a), std::nullopt});
}

/// The integral of a 2-form over `boundary`, which is its outward flux.
template <class A, class = detail::IfForms<A>>
Integral integral(const A& a, const Boundary& boundary) {
  static_assert(detail::degree_of<A> == 2, "integral(a, boundary) needs a 2-form");
  return Integral(
      {detail::product(detail::Product::dot, detail::normal_leaf(), detail::expression_of(a)), boundary});
}

/// The values of integrals without trial or test forms, in one pass over the cells. Collective.
std::vector<double> values(const std::vector<Integral>& integrals);

inline double value(const Integral& integral) { return values({integral}).front(); }

/// The same for an integral that may hold no cochain, and so needs to be told its mesh and quadrature.
inline double value(const DeRham& complex, const Integral& integral) {
  return value(integral + Integral({{{}, complex.discretization()}, std::nullopt}));
}

/// By the quadrature of `complex`. Collective.
inline double area(const DeRham& complex, const Boundary& boundary) {
  return value(complex, inner(normal(), normal(), boundary));
}

}  // namespace cartan
