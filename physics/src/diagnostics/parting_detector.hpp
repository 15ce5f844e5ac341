#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include <cartan/operators/operators.hpp>

namespace cartan::detail {

/// Watches two copies of a field for a difference that grows by itself. It looks at their changes, so that
/// neither an imposed field nor the error of a steady one hides it.
class PartingDetector {
 public:
  /// Takes the copies after each step. A difference below `noise` times the field does not count. Collective.
  void record(const Cochain<2>& first, const Cochain<1>& second, double noise) {
    if (parted_ || steps_++ % stride != 0) return;
    if (last_) {
      const Cochain<2> change = first - last_->first;
      const Form<2> gap = change - star(second - last_->second);
      const std::vector<double> squares =
          values({inner(gap, gap), inner(change, change), inner(first, first)});
      const double size = std::sqrt(squares[0]);
      least_ = std::min(least_, std::max(size, noise * std::sqrt(squares[2])));
      parted_ = size > growth * least_ && size > share_of_change * std::sqrt(squares[1]);
    }
    last_ = {first, second};
  }

  bool parted() const { return parted_; }

 private:
  static constexpr int stride = 4;  ///< It is even, and so blind to what flips from step to step.
  static constexpr double growth = 20;
  static constexpr double share_of_change = 0.5;

  std::optional<std::pair<Cochain<2>, Cochain<1>>> last_;
  double least_ = INFINITY;
  int steps_ = 0;
  bool parted_ = false;
};

}  // namespace cartan::detail
