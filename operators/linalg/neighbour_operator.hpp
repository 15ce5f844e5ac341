#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "linear_system.hpp"

namespace cartan::detail {

/// The part of some rows and columns of a system that lies on faces across which it joins cells.
///
/// Each cell evaluates the trial forms on its faces, the two sides of each face swap those values, and each
/// cell integrates what it got against its own test forms. So no rank needs another's cells.
template <class Real>
class NeighbourOperator {
 public:
  /// Which blocks to take; all of them if empty.
  using Filter = std::function<bool(int row, int column)>;
  NeighbourOperator(const LinearSystem& system, Range rows, Range columns, const Filter& wanted = {});

  /// Whether it is zero on every rank.
  bool empty() const { return kernels_.empty(); }
  /// y += A x, where x has its ghosts, and y is still to be summed into its owners. Collective.
  void add(const Real* x, Real* y) const;

  /// Calls visit(entry of the layout, label of the column, value) for the non-zeros that come from across the
  /// faces, which may repeat. It is for the columns of one unknown, whose local coefficients have `labels`;
  /// negative ones are left out. Collective.
  using Visitor = std::function<void(int row, std::int64_t column, double value)>;
  void visit_entries(const double* labels, const Visitor& visit) const;

 private:
  class Kernel;
  std::vector<std::shared_ptr<const Kernel>> kernels_;
};

template <>
void NeighbourOperator<double>::visit_entries(const double* labels, const Visitor& visit) const;

}  // namespace cartan::detail
