#pragma once

#include <vector>

#include <cartan/runtime/error.hpp>

#include "domain.hpp"
#include "lines.hpp"

namespace cartan::detail {

/// The derivative along a reference axis of the polynomial through the values at a cell's points.
class Collocation {
 public:
  Collocation(const Domain& domain, int axis)
      : count_(static_cast<int>(domain.axis_points(axis).size())), points_(domain.points()) {
    if (domain.on_faces())
      throw Error("an analytic field has no derivative on faces: reduce it to a cochain first");
    for (int before = 0; before < axis; ++before)
      stride_ *= static_cast<int>(domain.axis_points(before).size());
    const std::vector<double>& x = domain.axis_points(axis);
    std::vector<double> products(count_, 1);  // The inverses of the barycentric weights.
    for (int i = 0; i < count_; ++i) {
      for (int j = 0; j < count_; ++j) products[i] *= i == j ? 1 : x[i] - x[j];
    }
    matrix_.resize(x.size() * x.size());
    for (int i = 0; i < count_; ++i) {
      double sum = 0;
      for (int j = 0; j < count_; ++j) {
        const double entry = i == j ? 0 : products[i] / (products[j] * (x[i] - x[j]));
        matrix_[i * count_ + j] = entry;
        sum += entry;
      }
      matrix_[i * count_ + i] = -sum;
    }
  }

  const std::vector<double>& matrix() const { return matrix_; }

  /// out = D in, for values that lie component after component.
  void apply(int components, const Pack<double>* __restrict in, Pack<double>* __restrict out) const {
    along_lines(matrix_.data(), count_, stride_, components * points_, in,
                [=](int p, Pack<double> slope) { out[p] = slope; });
  }

 private:
  int count_;
  int points_;
  int stride_ = 1;
  std::vector<double> matrix_;
};

}  // namespace cartan::detail
