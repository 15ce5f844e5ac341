#include "modal_filter.hpp"

#include <algorithm>
#include <utility>

#include "lines.hpp"

namespace cartan::detail {
namespace {

/// The identity less the projection onto the Legendre polynomials of degree below `lowest`, at the points.
std::vector<double> projection_above(int lowest, const Rule& rule) {
  const std::size_t n = rule.points.size();
  std::vector<double> matrix(n * n);
  for (std::size_t i = 0; i < n; ++i) matrix[i * (n + 1)] = 1;
  std::vector<double> legendre(n, 1);
  std::vector<double> before(n, 0);
  for (int degree = 0; degree < lowest; ++degree) {
    for (std::size_t entry = 0; entry < n * n; ++entry)
      matrix[entry] -= (2 * degree + 1) * legendre[entry / n] * legendre[entry % n] * rule.weights[entry % n];
    for (std::size_t i = 0; i < n; ++i)
      before[i] =
          ((2 * degree + 1) * (2 * rule.points[i] - 1) * legendre[i] - degree * before[i]) / (degree + 1);
    std::swap(legendre, before);
  }
  return matrix;
}

}  // namespace

template <class Real>
void ModalFilter<Real>::apply(const std::array<Pack<Real>, 3>& rates, const Pack<Real>* in,
                              Pack<Real>* out) const {
  const auto points = static_cast<int>(weights_.size());
  std::fill_n(out, points, Pack<Real>{});
  with_count(count_, [&](auto count) {
    int stride = 1;
    for (const int axis : axes_) {
      along_lines(projection_.data(), count, std::exchange(stride, stride * count), points, in,
                  [=, rate = rates[axis]](int p, Pack<Real> fine) { out[p] += rate * fine; });
    }
  });
  for (int p = 0; p < points; ++p) out[p] *= weights_[p];
}

template <class Real>
ModalFilter<Real>::ModalFilter(const Discretization& discretization)
    : count_(discretization.quadrature_points()) {
  for (int axis = 0; axis < 3; ++axis) {
    if (!discretization.degrees().invariant(axis)) axes_.push_back(axis);
  }
  const std::array<Rule, 3> rules = discretization.rules();
  const std::vector<double> matrix = projection_above(discretization.degree() - 1, rules[axes_[0]]);
  projection_.assign(matrix.begin(), matrix.end());
  for (const double z : rules[2].weights) {
    for (const double y : rules[1].weights) {
      for (const double x : rules[0].weights) weights_.push_back(static_cast<Real>(x * y * z));
    }
  }
}

template class ModalFilter<float>;
template class ModalFilter<double>;

}  // namespace cartan::detail
