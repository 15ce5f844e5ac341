#pragma once

#include <optional>
#include <utility>

#include <cartan/forms/cochain.hpp>

namespace cartan::detail {

/// Watches a field for jumps that the next step undoes, as the midpoint rule makes of a stiff transient.
template <int k>
class FlipDetector {
 public:
  /// A jump counts if it is more than this part of the field, or of its change since the first step.
  /// The second holds only above `noise` times the field.
  FlipDetector(double least, double noise) : least_(least), noise_(noise) {}

  /// Takes the field after each step. Collective.
  void record(const Cochain<k>& field) {
    if (before_last_) {
      const double size = max_abs(field - *last_);
      const bool flipped = max_abs(field - *before_last_) < 0.5 * size && counts(size, field);
      flips_ = flipped ? flips_ + 1 : 0;
    }
    if (!first_) first_ = field;
    before_last_ = std::exchange(last_, field);
  }

  /// The last jump, if each of the last three undid the one before.
  std::optional<Cochain<k>> jump() const {
    if (flips_ < 3) return std::nullopt;
    return *last_ - *before_last_;
  }

 private:
  bool counts(double jump, const Cochain<k>& field) const {
    const double whole = max_abs(field);
    return jump > least_ * whole || (jump > noise_ * whole && jump > least_ * max_abs(field - *first_));
  }

  double least_;
  double noise_;
  std::optional<Cochain<k>> first_;
  std::optional<Cochain<k>> last_;
  std::optional<Cochain<k>> before_last_;
  int flips_ = 0;
};

}  // namespace cartan::detail
