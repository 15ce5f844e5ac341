#pragma once

#include <memory>
#include <type_traits>
#include <utility>

#include <cartan/operators/detail/expression.hpp>

namespace cartan {

/// A k-form inside an equation: an expression in cochains, fields, trial forms and test forms, which is
/// evaluated at the quadrature points. It keeps the values that its cochains had when it was made.
template <int k>
class Form : public functions::Operand {
  static_assert(0 <= k && k <= 3, "a form in three dimensions has degree 0, 1, 2 or 3");

 public:
  /// Zero.
  Form() = default;
  Form(const Cochain<k>& cochain) : expression_(detail::cochain_leaf(cochain.any())) {}
  explicit Form(detail::Expression expression) : expression_(std::move(expression)) {}

  /// The Galerkin projection of a form without trial or test forms: `Cochain<1> H = star(B)`. Collective.
  operator Cochain<k>() const { return Cochain<k>(detail::project(k, expression_)); }

  const detail::Expression& expression() const { return expression_; }

 private:
  detail::Expression expression_;
};

/// An unknown of an equation.
template <int k>
class Trial : public Form<k> {
 public:
  /// A new unknown. It has the zero trace of `space`, unless Solver::solve is given other values there.
  explicit Trial(const Space<k>& space)
      : Trial(std::make_shared<const detail::Variable>(detail::Variable{space.any()})) {}

  /// Its test form, which ranges over its space.
  Form<k> test() const { return Form<k>(detail::test_leaf(variable_)); }

  const std::shared_ptr<const detail::Variable>& variable() const { return variable_; }

 protected:
  explicit Trial(std::shared_ptr<const detail::Variable> variable)
      : Form<k>(detail::trial_leaf(variable)), variable_(std::move(variable)) {}

 private:
  std::shared_ptr<const detail::Variable> variable_;
};

/// A new unknown and its test form, for a structured binding.
template <int k>
std::pair<Trial<k>, Form<k>> trial_and_test(const Space<k>& space) {
  const Trial<k> trial(space);
  return {trial, trial.test()};
}

/// An analytic field at a time, as a k-form.
template <int k>
Form<k> form(const Proxy<k>& field, double time = 0) {
  return Form<k>(detail::field_leaf(k == 0 || k == 3 ? 1 : 3, field.factory(), time));
}

namespace detail {

/// The degree of a Cochain, Form or Trial, and -1 for any other type.
template <class T>
inline constexpr int degree_of = -1;
template <int k>
inline constexpr int degree_of<Cochain<k>> = k;
template <int k>
inline constexpr int degree_of<Form<k>> = k;
template <int k>
inline constexpr int degree_of<Trial<k>> = k;

template <class A>
inline constexpr bool is_vector = degree_of<A> == 1 || degree_of<A> == 2;

template <class... Operands>
using IfForms = std::enable_if_t<((degree_of<Operands> >= 0) && ...)>;

template <class A>
Expression expression_of(const A& a) {
  return Form<degree_of<A>>(a).expression();
}

}  // namespace detail

template <int k>
Form<k> operator*(double factor, const Form<k>& a) {
  return Form<k>(detail::scaled(factor, a.expression()));
}

template <int k>
Form<k> operator*(const Form<k>& a, double factor) {
  return factor * a;
}

template <int k>
Form<k> operator/(const Form<k>& a, double divisor) {
  return (1 / divisor) * a;
}

template <int k>
Form<k> operator-(const Form<k>& a) {
  return -1.0 * a;
}

template <class A, class B, class = detail::IfForms<A, B>>
Form<detail::degree_of<A>> operator+(const A& a, const B& b) {
  static_assert(detail::degree_of<A> == detail::degree_of<B>,
                "a sum needs two forms of the same degree: is a star missing?");
  return Form<detail::degree_of<A>>(detail::sum(detail::expression_of(a), detail::expression_of(b)));
}

template <class A, class B, class = detail::IfForms<A, B>>
Form<detail::degree_of<A>> operator-(const A& a, const B& b) {
  return a + -Form<detail::degree_of<B>>(b);
}

}  // namespace cartan
