#pragma once

#include <cstddef>
#include <functional>
#include <utility>
#include <vector>

#include <cartan/operators/detail/point_function.hpp>
#include <cartan/operators/detail/std_functions.hpp>
#include <cartan/operators/form.hpp>

// Functions of forms, point by point. They may hold trial forms, which makes an equation nonlinear.
namespace cartan {

/// The k-form function(arguments...). A 0-form or a 3-form is passed and returned as a number, and a 1-form
/// or a 2-form as a std::array of three. Threads may call the function at once, and it is called anew at each
/// use.
///
/// With `auto` parameters it can be differentiated: call sqrt, exp and the like without `std::` in it. With
/// doubles it may call anything, but neither Newton nor d can see through it.
template <int k = 0, class Function, class... Arguments, class = detail::IfForms<Arguments...>>
Form<k> pointwise(Function function, const Arguments&... arguments) {
  static_assert(sizeof...(Arguments) > 0, "pointwise(f, ...) needs at least one form");
  constexpr int components = k == 0 || k == 3 ? 1 : 3;
  std::vector<detail::Expression> scalars;
  (detail::append_scalars(detail::expression_of(arguments), detail::is_vector<Arguments>, scalars), ...);
  using Wrapped = detail::Differentiated<Function, components, detail::is_vector<Arguments>...>;
  return Form<k>(detail::function_of(Wrapped{std::move(function)}, components, scalars));
}

/// Sets out[p] from in[0][p], in[1][p] and so on, for all p < count.
using BulkFunction = std::function<void(std::size_t count, const double* const* in, double* out)>;

/// The same for a function of many points at once. One thread calls it at a time. It has no derivative.
Form<0> pointwise_in_bulk(BulkFunction function, const std::vector<Form<0>>& arguments);

/// The 1-form or 2-form with these Cartesian components.
template <int k>
Form<k> vector_form(const Form<0>& x, const Form<0>& y, const Form<0>& z) {
  static_assert(k == 1 || k == 2, "only a 1-form or a 2-form has three components");
  const auto along = [](const Form<0>& size, const Vector& axis) {
    return Form<k>(detail::product(detail::Product::scale, size.expression(), detail::constant_leaf(axis)));
  };
  return along(x, {1, 0, 0}) + along(y, {0, 1, 0}) + along(z, {0, 0, 1});
}

namespace detail {

enum class Elementary {
  reciprocal,
  abs,
  step,
  sqrt,
  exp,
  log,
  sin,
  cos,
  tan,
  atan,
  sinh,
  cosh,
  tanh,
  pow,
  min,
  max
};

/// `b` counts for pow, min and max alone.
Form<0> elementary(Elementary function, const Form<0>& a, const Form<0>& b = {});
Form<0> length_of(const Form<1>& vector);

template <class A>
inline constexpr bool is_operand = degree_of<A> >= 0 || std::is_arithmetic_v<A>;

/// Two forms, or a form and a number.
template <class A, class B>
using IfOperands =
    std::enable_if_t<is_operand<A> && is_operand<B> && (degree_of<A> >= 0 || degree_of<B> >= 0)>;

/// A 0-form or a number, as a 0-form.
template <class A>
Form<0> scalar_of(const A& a) {
  if constexpr (std::is_arithmetic_v<A>) {
    return Form<0>(constant_leaf(static_cast<double>(a)));
  } else {
    static_assert(degree_of<A> == 0, "this operation needs a 0-form: is a star, a dot or an abs missing?");
    return Form<0>(expression_of(a));
  }
}

}  // namespace detail

/// The product of a form and a 0-form.
template <class A, class B, class = detail::IfForms<A, B>>
auto operator*(const A& a, const B& b) {
  constexpr int p = detail::degree_of<A>;
  constexpr int q = detail::degree_of<B>;
  static_assert(p == 0 || q == 0,
                "a * b needs a 0-form on one side: use wedge or dot, or is a star missing?");
  const auto first = detail::expression_of(a);
  const auto second = detail::expression_of(b);
  return Form<(p == 0 ? q : p)>(
      detail::product(detail::Product::scale, p == 0 ? first : second, p == 0 ? second : first));
}

template <class A, class B, class = detail::IfForms<A, B>>
Form<detail::degree_of<A>> operator/(const A& a, const B& b) {
  return detail::elementary(detail::Elementary::reciprocal, detail::scalar_of(b)) * a;
}

template <class A, class = detail::IfForms<A>>
Form<0> operator/(double number, const A& a) {
  return number * detail::elementary(detail::Elementary::reciprocal, detail::scalar_of(a));
}

template <class A, class = detail::IfForms<A>>
Form<0> operator+(const A& a, double number) {
  return detail::scalar_of(a) + detail::scalar_of(number);
}

template <class A, class = detail::IfForms<A>>
Form<0> operator+(double number, const A& a) {
  return a + number;
}

template <class A, class = detail::IfForms<A>>
Form<0> operator-(const A& a, double number) {
  return a + -number;
}

template <class A, class = detail::IfForms<A>>
Form<0> operator-(double number, const A& a) {
  return -detail::scalar_of(a) + number;
}

/// Names here are found through their arguments, so they neither hide nor meet a program's own dot or abs.
namespace functions {

/// The scalar product of the Cartesian components.
template <class A, class B, class = detail::IfForms<A, B>>
Form<0> dot(const A& a, const B& b) {
  static_assert(detail::is_vector<A> == detail::is_vector<B>, "dot(a, b) needs two vectors or two scalars");
  constexpr auto kind = detail::is_vector<A> ? detail::Product::dot : detail::Product::scale;
  return Form<0>(detail::product(kind, detail::expression_of(a), detail::expression_of(b)));
}

/// The Cartesian component 0, 1 or 2.
template <class A, class = detail::IfForms<A>>
Form<0> component(const A& a, int axis) {
  static_assert(detail::is_vector<A>, "only a 1-form or a 2-form has three components");
  return Form<0>(detail::component_of(detail::expression_of(a), axis));
}

/// The absolute value or the length of a form of any degree. Where that is zero, so is its derivative.
template <class A, class = detail::IfForms<A>>
Form<0> abs(const A& a) {
  const detail::Expression expression = detail::expression_of(a);
  return detail::is_vector<A> ? detail::length_of(Form<1>(expression))
                              : detail::elementary(detail::Elementary::abs, Form<0>(expression));
}

#define CARTAN_FUNCTION_OF_A_SCALAR(name)                                      \
  template <class A, class = detail::IfForms<A>>                               \
  Form<0> name(const A& a) {                                                   \
    return detail::elementary(detail::Elementary::name, detail::scalar_of(a)); \
  }
CARTAN_FUNCTION_OF_A_SCALAR(step)  // 0, 1/2 or 1, by the sign.
CARTAN_FUNCTION_OF_A_SCALAR(sqrt)
CARTAN_FUNCTION_OF_A_SCALAR(exp)
CARTAN_FUNCTION_OF_A_SCALAR(log)
CARTAN_FUNCTION_OF_A_SCALAR(sin)
CARTAN_FUNCTION_OF_A_SCALAR(cos)
CARTAN_FUNCTION_OF_A_SCALAR(tan)
CARTAN_FUNCTION_OF_A_SCALAR(atan)
CARTAN_FUNCTION_OF_A_SCALAR(sinh)
CARTAN_FUNCTION_OF_A_SCALAR(cosh)
CARTAN_FUNCTION_OF_A_SCALAR(tanh)
#undef CARTAN_FUNCTION_OF_A_SCALAR

// Either argument of these may be a number.
template <class A, class B, class = detail::IfOperands<A, B>>
Form<0> pow(const A& a, const B& b) {
  return detail::elementary(detail::Elementary::pow, detail::scalar_of(a), detail::scalar_of(b));
}

template <class A, class B, class = detail::IfOperands<A, B>>
Form<0> min(const A& a, const B& b) {
  return detail::elementary(detail::Elementary::min, detail::scalar_of(a), detail::scalar_of(b));
}

template <class A, class B, class = detail::IfOperands<A, B>>
Form<0> max(const A& a, const B& b) {
  return detail::elementary(detail::Elementary::max, detail::scalar_of(a), detail::scalar_of(b));
}

// These win over std::min and std::max where both are in sight.
inline Form<0> min(const Form<0>& a, const Form<0>& b) {
  return detail::elementary(detail::Elementary::min, a, b);
}
inline Form<0> max(const Form<0>& a, const Form<0>& b) {
  return detail::elementary(detail::Elementary::max, a, b);
}

}  // namespace functions
}  // namespace cartan
