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

namespace detail {

// The integrals of a scalar. The first is collective if the scalar has singular terms.
Integral integral_of(const Expression& scalar, const std::optional<Boundary>& boundary);
Integral integral_of(const Expression& scalar, const InteriorFaces& faces);
/// Of the product of `a` and `b`.
Integral integral_of(Product kind, const Expression& a, const Expression& b, const Region& region);

template <class T>
inline constexpr bool is_constant = std::is_arithmetic_v<T> || std::is_same_v<T, Vector>;

template <class A, class B>
constexpr Product inner_product_of() {
  static_assert(degree_of<A> == degree_of<B>,
                "inner(a, b) needs two forms of the same degree: is a star missing?");
  return is_vector<A> ? Product::dot : Product::scale;
}

}  // namespace detail

/// The L2 product <a, b> over the mesh, or with the area measure over `boundary`.
template <class A, class B, class = detail::IfForms<A, B>>
Integral inner(const A& a, const B& b, const std::optional<Boundary>& boundary = std::nullopt) {
  const detail::Product kind = detail::inner_product_of<A, B>();
  return detail::integral_of(detail::product(kind, detail::expression_of(a), detail::expression_of(b)),
                             boundary);
}

/// The same over a region. What the forms are outside it does not matter, even if it is NaN.
template <class A, class B, class = detail::IfForms<A, B>>
Integral inner(const A& a, const B& b, const Region& region) {
  const detail::Product kind = detail::inner_product_of<A, B>();
  return detail::integral_of(kind, detail::expression_of(a), detail::expression_of(b), region);
}

/// The same over interior faces. Outside jump, mean and upwind, a form has its value on the first side, out
/// of which normal() points. Faces that have no first side give the mean over both choices.
template <class A, class B, class = detail::IfForms<A, B>>
Integral inner(const A& a, const B& b, const InteriorFaces& faces) {
  const detail::Product kind = detail::inner_product_of<A, B>();
  return detail::integral_of(detail::product(kind, detail::expression_of(a), detail::expression_of(b)),
                             faces);
}

/// Refuses a number or a Vector in the place of a form, in one line.
template <class A, class B, class... Where,
          class = std::enable_if_t<(detail::is_constant<A> && detail::degree_of<B> >= 0) ||
                                   (detail::degree_of<A> >= 0 && detail::is_constant<B>)>>
Integral inner(const A& /*a*/, const B& /*b*/, const Where&... /*where*/) {
  static_assert(!detail::is_constant<A> && !detail::is_constant<B>,
                "inner(a, b) needs two forms: write form<k>(1.0) for a constant");
  return {};
}

/// The outward unit normal, for use in an integral over faces.
inline Form<1> normal() { return Form<1>(detail::normal_leaf()); }

/// The integral of a 3-form over the mesh.
template <class A, class = detail::IfForms<A>>
Integral integral(const A& a) {
  static_assert(detail::degree_of<A> == 3, "integral(a) over the mesh needs a 3-form");
  return detail::integral_of(detail::expression_of(a), std::nullopt);
}

template <class A, class = detail::IfForms<A>>
Integral integral(const A& a, const Region& region) {
  static_assert(detail::degree_of<A> == 3, "integral(a, region) needs a 3-form");
  return detail::integral_of(detail::Product::scale, detail::expression_of(a), detail::constant_leaf(1.0),
                             region);
}

/// The integral of a 2-form over `boundary`, which is its outward flux.
template <class A, class = detail::IfForms<A>>
Integral integral(const A& a, const Boundary& boundary) {
  static_assert(detail::degree_of<A> == 2, "integral(a, boundary) needs a 2-form");
  return inner(normal(), Form<1>(detail::expression_of(a)), boundary);
}

/// The flux of a 2-form out of the first side of `faces`.
template <class A, class = detail::IfForms<A>>
Integral integral(const A& a, const InteriorFaces& faces) {
  static_assert(detail::degree_of<A> == 2, "integral(a, faces) needs a 2-form");
  return inner(normal(), Form<1>(detail::expression_of(a)), faces);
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
