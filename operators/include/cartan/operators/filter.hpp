#pragma once

#include <vector>

#include <cartan/operators/form.hpp>

namespace cartan {

namespace detail {
Expression modal_filter(const Expression& a, std::vector<Vector> rates);
}

namespace functions {

/// The operator of a spectral vanishing viscosity: the sum of rates[cell][axis] S a over a cell's axes. S
/// keeps the Legendre polynomials of degree N - 1 and above along that axis, in each Cartesian component.
/// `rates` has an entry for each of this rank's cells, as cell_means gives them. Invariant axes do not count.
///
/// inner(modal_filter(a, rates), b) is symmetric in a and b, and not negative for b = a. To that end the
/// result is scaled by the cell's volume over det J, which is 1 in a parallelepiped. With a trial form in `a`
/// it may stand in such a product with a test form of its degree, and in no other. Collective.
template <class A, class = detail::IfForms<A>>
Form<detail::degree_of<A>> modal_filter(const A& a, const std::vector<Vector>& rates) {
  return Form<detail::degree_of<A>>(detail::modal_filter(detail::expression_of(a), rates));
}

}  // namespace functions
}  // namespace cartan
