#include "cell_curl.hpp"

#include "collocation.hpp"
#include "lines.hpp"
#include "point_products.hpp"
#include "unit_length.hpp"

namespace cartan::detail {

template <class Real>
CellCurl<Real>::CellCurl(const Domain& domain)
    : count_(domain.discretization().quadrature_points()),
      points_(domain.points()),
      on_bricks_(domain.has_bricks()) {
  if (domain.on_faces() || domain.on_nodes())
    throw Error("curl_in_cells has values at the quadrature points of the cells alone");
  metric_ = (on_bricks_ ? domain.brick_metric<Real>(2) : domain.metric<Real>(2)).data();
  for (const double weight : domain.weights()) over_weights_.push_back(static_cast<Real>(1 / weight));
  for (int axis = 0, stride = 1; axis < 3; ++axis) {
    if (domain.discretization().degrees().invariant(axis)) continue;
    strides_[axis] = std::exchange(stride, stride * count_);
    const Collocation collocation(domain, axis);
    derivative_.clear();
    for (const double entry : collocation.matrix())
      derivative_.push_back(static_cast<Real>(entry * metric_unit(domain.discretization(), 2)));
  }
}

// The metric of the 2-forms, over the quadrature weight, gives the reference components of the star.
template <class Real>
void CellCurl<Real>::apply(int batch, const Pack<Real>* in, Pack<Real>* work, Pack<Real>* out) const {
  const int n = points_;
  if (!on_bricks_) {
    multiply_structured<false, true, false, Real>(n, 1, packs(metric_) + std::size_t{6} * n * batch, nullptr,
                                                  in, work);
    for (int c = 0; c < 3; ++c) {
      for (int p = 0; p < n; ++p) work[c * n + p] *= over_weights_[p];
    }
  }
  with_count(count_, [&](auto count) {
    for (int c = 0; c < 3; ++c) {
      Pack<Real>* result = out + c * n;
      std::fill_n(result, n, Pack<Real>{});
      for (const int turn : {1, 2}) {
        const int axis = (c + turn) % 3;
        const int other = 3 - c - axis;
        if (strides_[axis] == 0) continue;
        const Pack<Real> scale = on_bricks_ ? packs(metric_)[3 * batch + other] : 1 - Pack<Real>{};
        const Pack<Real> factor = turn == 1 ? scale : -scale;
        along_lines(derivative_.data(), count, strides_[axis], n, (on_bricks_ ? in : work) + other * n,
                    [=](int p, Pack<Real> slope) { result[p] += factor * slope; });
      }
    }
  });
}

template class CellCurl<float>;
template class CellCurl<double>;

}  // namespace cartan::detail
