#pragma once

#include <deque>

#include "kernels/layout.hpp"

namespace cartan::detail {

/// Predicts the next solution of a sequence by linear prediction: the combination of earlier solutions that
/// would have given the latest one best, moved on by one. Unlike polynomial extrapolation it also follows
/// waves that the time step does not resolve, and unlike a projection it needs no product with the matrix.
class Predictor {
 public:
  explicit Predictor(const Layout& layout) : layout_(&layout) {}

  bool empty() const { return history_.empty(); }
  /// Whether it has the solutions to do better than an extrapolation.
  bool is_informed() const { return history_.size() >= 4; }
  /// Keeps the array, and leaves another of its size in its place.
  void remember(Array<double>& x);
  /// Collective.
  void predict(double* x) const;

 private:
  using Sample = std::vector<Pack<double>>;
  struct Earlier {
    Array<double> solution;
    std::vector<Sample> samples;  ///< Of each unknown, for the fit.
  };

  Sample sample(int unknown, const double* x) const;
  std::vector<double> fit(int unknown) const;

  const Layout* layout_;
  std::deque<Earlier> history_;  ///< The latest first.
};

}  // namespace cartan::detail
