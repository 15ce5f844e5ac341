#pragma once

#include <vector>

#include "roles.hpp"

namespace cartan::detail {

/// The constants by which a scalar unknown floats: one for each connected part in which no boundary fixes it.
class FloatingConstants {
 public:
  /// What was taken out of the part in which that was the largest share.
  struct Excess {
    double source = 0;  ///< For each unit of volume.
    double data = 0;    ///< The same for the sum of the entries' sizes.
  };

  /// None.
  FloatingConstants() = default;
  /// For an unknown of which the system holds only the gradient. Collective.
  FloatingConstants(const LinearSystem& system, int unknown);

  /// For each new equation. Collective.
  void follow(const LinearSystem& system, int unknown);

  /// One owned coefficient for each constant, over all ranks.
  const std::vector<int>& pins() const { return pins_; }
  /// Whether the matrix's rows of a part may fail to sum to zero, as with convection. Then the sum of the
  /// right-hand side does not tell what no solution can meet.
  bool has_unbalanced_rows() const { return has_unbalanced_rows_; }
  /// Makes these rows sum to zero in each part, by an even source. Collective.
  Excess make_solvable(double* rows) const { return remove(constant_, integral_, rows); }
  /// Collective.
  void remove_mean(double* values) const { remove(integral_, constant_, values); }
  /// Makes the owned entries add up to zero in each floating part.
  void remove_plain_mean(float* values) const;

 private:
  /// values -= direction (measure . values) / (measure . direction), in each part that floats.
  Excess remove(const Array<double>& measure, const Array<double>& direction, double* values) const;

  MPI_Comm comm_ = MPI_COMM_NULL;
  int parts_ = 0;
  bool has_unbalanced_rows_ = false;
  std::vector<int> part_;   ///< Of each owned coefficient; -1 where it does not float.
  Array<double> constant_;  ///< The projection of 1.
  Array<double> integral_;  ///< Of each basis function.
  std::vector<int> pins_;
};

}  // namespace cartan::detail
