#pragma once

#include <algorithm>

#include <cartan/forms/detail/incidence.hpp>
#include <cartan/operators/form.hpp>

namespace cartan {

namespace detail {
AnyCochain codifferential(const AnyCochain& cochain);
AnyCochain project(const AnySpace& space, const Expression& expression);
}  // namespace detail

/// The exterior derivative of a cochain, which is exact: grad, curl or div. Collective.
template <int k>
auto d(const Cochain<k>& a) {
  static_assert(k < 3, "d of a 3-form would be a 4-form, and there is none in three dimensions");
  return Cochain<std::min(k + 1, 3)>(detail::apply_incidence(a.any()));
}

/// The exterior derivative. That of a sum of cochains, trial forms and test forms is exact. That of any other
/// form is d_in_cells(a), plus -normal() ^ jump(a) on the interior faces, where it multiplies the mean of
/// what it meets. Such a form has integrals over cells, but no values at points and no second derivative.
template <int k>
auto d(const Form<k>& a) {
  static_assert(k < 3, "d of a 3-form would be a 4-form, and there is none in three dimensions");
  return Form<std::min(k + 1, 3)>(detail::derivative(k, a.expression()));
}

/// The Hodge star: the (3 - k)-form with the same Cartesian components.
template <class A, class = detail::IfForms<A>>
Form<3 - detail::degree_of<A>> star(const A& a) {
  return Form<3 - detail::degree_of<A>>(detail::expression_of(a));
}

/// The wedge product: a x b for two 1-forms, a . b for a 1-form and a 2-form, and a b with a 0-form.
template <class A, class B, class = detail::IfForms<A, B>>
auto wedge(const A& a, const B& b) {
  constexpr int p = detail::degree_of<A>;
  constexpr int q = detail::degree_of<B>;
  static_assert(p + q <= 3, "the degrees in wedge(a, b) must add up to at most 3: is a star missing?");
  using detail::Product;
  const auto first = detail::expression_of(a);
  const auto second = detail::expression_of(b);
  constexpr Product kind = p == 0 ? Product::scale : p == q ? Product::cross : Product::dot;
  return Form<std::min(p + q, 3)>(q == 0 ? detail::product(Product::scale, second, first)
                                         : detail::product(kind, first, second));
}

namespace functions {

/// d inside each cell, by the product rule and the chain rule. An analytic field is differentiated through
/// its values at the quadrature points.
template <class A, class = detail::IfForms<A>>
auto d_in_cells(const A& a) {
  constexpr int k = detail::degree_of<A>;
  static_assert(k < 3, "d of a 3-form would be a 4-form, and there is none in three dimensions");
  return Form<std::min(k + 1, 3)>(detail::derivative_in_cells(k, detail::expression_of(a)));
}

/// The curl inside each cell of a sum of cochains and trial forms of degree 2. It is d_in_cells(star(u)),
/// several times faster, but for one difference on curved cells: it differentiates the polynomial through the
/// quadrature points.
inline Form<2> curl_in_cells(const Form<2>& u) { return Form<2>(detail::curl_in_cells(u.expression())); }

/// i_u a, for the vector that a 1-form or a 2-form u stands for: u . a, a x u or a u for degree 1, 2 or 3.
template <class U, class A, class = detail::IfForms<U, A>>
auto interior_product(const U& u, const A& a) {
  constexpr int k = detail::degree_of<A>;
  static_assert(detail::is_vector<U>, "a velocity is a 1-form or a 2-form");
  static_assert(k > 0, "a 0-form has no interior product");
  using detail::Product;
  constexpr Product kind = k == 1 ? Product::dot : k == 2 ? Product::cross : Product::scale;
  return Form<std::max(k - 1, 0)>(detail::product(kind, detail::expression_of(a), detail::expression_of(u)));
}

/// The Lie derivative i_u d a + d i_u a. For degree 0 to 3 it is u . grad a, curl a x u + grad(u . a),
/// u div a + curl(a x u), and div(a u). By the faces' part of d, it holds the central flux between cells.
template <class U, class A, class = detail::IfForms<U, A>>
Form<detail::degree_of<A>> lie(const U& u, const A& a) {
  constexpr int k = detail::degree_of<A>;
  const Form<k>& carried = a;
  Form<k> result;
  if constexpr (k < 3) result = interior_product(u, d(carried));
  if constexpr (k > 0) result = result + d(interior_product(u, carried));
  return result;
}

}  // namespace functions

/// The member of `space` that is nearest to `a` in the L2 norm. It has the zero trace of `space`. Collective.
template <int k, class A, class = detail::IfForms<A>>
Cochain<k> project(const Space<k>& space, const A& a) {
  static_assert(k == detail::degree_of<A>,
                "project(space, a) needs a form of the space's degree: is a star missing?");
  return Cochain<k>(detail::project(space.any(), detail::expression_of(a)));
}

/// The adjoint of d: <codifferential(a), b> = <a, d b> for every b. It is -div, curl or -grad. Collective.
template <int k>
auto codifferential(const Cochain<k>& a) {
  static_assert(k > 0, "a 0-form has no codifferential");
  return Cochain<std::max(k - 1, 0)>(detail::codifferential(a.any()));
}

}  // namespace cartan
