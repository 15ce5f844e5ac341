#pragma once

#include <optional>
#include <vector>

#include <cartan/operators/form.hpp>

// What a form without trial or test forms is at the points of the mesh. All of it is collective. For analytic
// fields alone, see bound_to.
namespace cartan {

enum class Sampling {
  dense,  ///< The quadrature points, and the nodes of the sub-grid, which reach the corners of each cell.
  quadrature,  ///< The quadrature points alone.
};

/// The largest value of each form, in one pass over the cells. It is NaN if any value is.
std::vector<double> maxima(const std::vector<Form<0>>& forms, Sampling sampling = Sampling::dense);

/// The mean of each form over each of this rank's cells, in one pass: [form][cell].
std::vector<std::vector<double>> cell_means_of(const std::vector<Form<0>>& forms);

namespace detail {

double maximum_in(const Form<0>& a, const Region& region, Sampling sampling);
double maximum_in(const Form<0>& a, const Boundary& boundary, Sampling sampling);
/// [component][local cell]
std::vector<std::vector<double>> means_by_cell(const Expression& a, int components);

template <class A>
Form<0> ordered(const A& a) {
  static_assert(!is_vector<A>, "a vector has no largest or least value: is an abs or a component missing?");
  return Form<0>(expression_of(a));
}

}  // namespace detail

namespace functions {

/// Of a 0-form or a 3-form.
template <class A, class = detail::IfForms<A>>
double maximum(const A& a, Sampling sampling = Sampling::dense) {
  return maxima({detail::ordered(a)}, sampling).front();
}

/// In a Region or on a Boundary. It is minus infinity if that is empty.
template <class A, class Place, class = detail::IfForms<A>>
double maximum(const A& a, const Place& place, Sampling sampling = Sampling::dense) {
  return detail::maximum_in(detail::ordered(a), place, sampling);
}

template <class A, class... Options, class = detail::IfForms<A>>
double minimum(const A& a, const Options&... options) {
  return 0 - maximum(-detail::ordered(a), options...);
}

/// The mean over each of this rank's cells: a double for k = 0 and 3, a Vector for k = 1 and 2.
template <class A, class = detail::IfForms<A>>
auto cell_means(const A& a) {
  const auto means = detail::means_by_cell(detail::expression_of(a), detail::is_vector<A> ? 3 : 1);
  if constexpr (detail::is_vector<A>) {
    std::vector<Vector> vectors(means[0].size());
    for (std::size_t n = 0; n < vectors.size(); ++n) vectors[n] = {means[0][n], means[1][n], means[2][n]};
    return vectors;
  } else {
    return means[0];
  }
}

}  // namespace functions
}  // namespace cartan
