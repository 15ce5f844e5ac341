#pragma once

#include <vector>

#include <cartan/operators/linearization.hpp>

#include "linear_system.hpp"

namespace cartan::detail {

/// The unknowns' values, from their free coefficients x and their essential data. It fills the ghosts of x.
/// Collective.
std::vector<TrialValue> cochains_of(const Layout& layout, const std::vector<Units>& units, double* x,
                                    const double* essential);

/// Those terms of an equation that are evaluated afresh at each iterate, and never become a matrix.
class NonlinearTerms {
 public:
  explicit NonlinearTerms(const Layout& layout) : rows_(layout) {}

  /// Takes the nonlinear terms, and returns the others. Terms on interior faces and filters count as
  /// nonlinear, since they then share their visit to the points. `essential` must outlive the next calls.
  Integral take_from(const Integral& equation, const std::vector<Units>& units, const double* essential);
  /// y = minus the terms at x. Collective.
  void evaluate(double* x, double* y);

 private:
  Integral terms_;
  LinearSystem rows_;  ///< Its right-hand side is the result.
  const double* essential_ = nullptr;
};

}  // namespace cartan::detail
