#pragma once

#include <functional>
#include <vector>

#include <cartan/operators/solve/solver.hpp>

#include "iterate.hpp"

namespace cartan::detail {

/// Makes the residual of an inexact solve vanish on one choice of the test forms, by a step along one
/// direction.
///
/// With T(x) the test forms' coefficients, (r - t A s) . T(x + t s) = 0 is quadratic in t. The direction
/// s = A^-1 W^-2 T changes the residual least, and by no more than its own size. It meets the constraints,
/// and it is kept from solve to solve while it serves. Calls are collective.
class Balance {
 public:
  /// Sets s near A^-1 r, for r of weighted norm 1, with the constraints of the homogeneous problem met.
  using Inverse = std::function<void(const double* r, double* s)>;

  explicit Balance(const Layout& layout) : layout_(&layout) {}

  /// `lift` holds the essential data; it and `law` must outlive the solve. Throws Error unless each value is
  /// a sum of unknowns and cochains.
  void set_law(const std::vector<TestValue>& law, const std::vector<Units>& units, const double* lift);
  bool has_law() const { return !empty_; }
  /// It leaves a defect of up to `allowed` times the work b . T, summed by size over the unknowns. Returns
  /// the norm of what its step did to the residual.
  double enforce(Iterate& iterate, const double* weights, double allowed, const Inverse& inverse);

 private:
  struct Link {
    int row;
    int column;
    double factor;
  };

  struct Known {
    int row;
    double factor;
    const double* values;
  };

  /// tests_ = T(x).
  void find_tests(const double* x);
  bool holds_within(const Iterate& iterate, double allowed) const;
  /// tests += the part of T that is linear in x.
  void add_linear_part(const double* x, double* tests) const;

  const Layout* layout_;
  bool empty_ = true;
  std::vector<Link> links_;
  std::vector<Known> known_;
  const double* lift_ = nullptr;
  Array<double> tests_;
  Array<double> direction_;
  Array<double> product_;
  Array<double> tests_of_direction_;
};

}  // namespace cartan::detail
