#pragma once

#include <mpi.h>

#include <vector>

#include "kernels/domain.hpp"
#include "kernels/layout.hpp"

namespace cartan::detail {

/// Exchanges the coefficients that ranks share, for several fields of one array, in one message a neighbour.
/// Work that touches no shared coefficient may come between start() and finish(). Every call is collective.
template <class Real>
class FieldExchange {
 public:
  enum class Mode {
    fill,       ///< Copies each owned entry to its ghosts.
    sum,        ///< Adds each ghost to its owner, and sets it to zero.
    sum_to_all  ///< Gives the owner and each ghost the sum of them all: both of the above in one step.
  };
  /// A k-form that starts at `offset` in the array.
  struct Field {
    int k = 0;
    int offset = 0;
  };

  FieldExchange() = default;
  FieldExchange(const Discretization& discretization, const std::vector<Field>& fields, Mode mode);
  /// For all the unknowns.
  FieldExchange(const Layout& layout, Mode mode)
      : FieldExchange(layout.discretization(), fields_of(layout), mode) {}

  void start(const Real* array) const;
  void finish(Real* array) const;
  void operator()(Real* array) const {
    start(array);
    finish(array);
  }

 private:
  static std::vector<Field> fields_of(const Layout& layout) {
    std::vector<Field> fields(layout.count());
    for (int i = 0; i < layout.count(); ++i) fields[i] = {layout.space(i).k, layout.offset(i)};
    return fields;
  }

  struct Side {
    std::vector<int> ranks;
    std::vector<int> starts = {0};  ///< Of each rank's entries.
    std::vector<int> entries;
    mutable std::vector<Real> buffer;
  };

  MPI_Comm comm_ = MPI_COMM_NULL;
  Mode mode_ = Mode::fill;
  Side out_;
  Side in_;
  mutable std::vector<MPI_Request> requests_;
};

/// How many ranks hold each local coefficient of the k-forms. Collective on first use.
const std::vector<int>& holders_of(const Discretization& discretization, int k);

/// The batches of the cells, with those first that hold a coefficient of another rank.
template <class Real>
struct BatchOrder {
  explicit BatchOrder(const Discretization& discretization);
  std::vector<int> batches;
  int shared = 0;
};

/// Calls add(batch) for each batch of the cells, and sums the array y that they add to by `exchange`, whose
/// messages travel while the interior cells are at work. Collective.
template <class Real, class Add>
void add_over_cells(const char* label, const Discretization& discretization,
                    const FieldExchange<Real>& exchange, Real* y, const Add& add) {
  const BatchOrder<Real>& order = discretization.cached<BatchOrder<Real>>();
  const auto run = [&](int first, int last) {
    const int* batches = order.batches.data() + first;
    if (first < last) for_each_index(label, last - first, [&](int n) { add(batches[n]); });
  };
  run(0, order.shared);
  exchange.start(y);
  run(order.shared, static_cast<int>(order.batches.size()));
  exchange.finish(y);
}

}  // namespace cartan::detail
