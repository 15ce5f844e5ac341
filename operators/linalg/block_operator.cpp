#include "block_operator.hpp"

#include <algorithm>

#include "vectors.hpp"

namespace cartan::detail {

template <class Real>
BlockOperator<Real>::BlockOperator(const LinearSystem& system, Range rows, Range columns,
                                   const Filter& wanted, Ghosts ghosts)
    : layout_(&system.layout()),
      rows_(rows),
      columns_(columns),
      neighbours_(system, rows, columns, wanted),
      ghosts_(ghosts) {
  for (int row = rows.first; row < rows.last; ++row) {
    for (int column = columns.first; column < columns.last; ++column) {
      if (!system.couples(row, column) || (wanted && !wanted(row, column))) continue;
      if (written_.empty() || written_.back() != row) written_.push_back(row);
      if (std::find(read_.begin(), read_.end(), column) == read_.end()) read_.push_back(column);
    }
  }
  for (const DomainCouplings& domain : system.domains()) {
    if (domain.joined_faces) continue;
    std::vector<Coupling> couplings = couplings_within(domain, rows, columns);
    const auto unwanted = [&](const Coupling& coupling) {
      return wanted && !wanted(coupling.row, coupling.column);
    };
    couplings.erase(std::remove_if(couplings.begin(), couplings.end(), unwanted), couplings.end());
    if (!couplings.empty()) kernels_.emplace_back(*layout_, *domain.domain, couplings, rows, columns);
  }

  using Exchange = FieldExchange<Real>;
  const auto exchange = [&](const std::vector<int>& unknowns, int first, typename Exchange::Mode mode) {
    std::vector<typename Exchange::Field> fields;
    fields.reserve(unknowns.size());
    for (const int i : unknowns) fields.push_back({layout_->space(i).k, layout_->size({first, i})});
    return Exchange(layout_->discretization(), fields, mode);
  };
  if (ghosts == Ghosts::scratch) before_ = exchange(read_, columns.first, Exchange::Mode::fill);
  after_ = exchange(written_, rows.first,
                    ghosts == Ghosts::valid ? Exchange::Mode::sum_to_all : Exchange::Mode::sum);
}

template <class Real>
void BlockOperator<Real>::apply(Real* x, Real* y) const {
  fill<Real>(layout_->size(rows_), 0, y);
  add(x, y);
}

template <class Real>
void BlockOperator<Real>::add(Real* x, Real* y) const {
  before_(x);
  for (const int row : written_) {
    const Numbering& numbering = layout_->numbering(row);
    Real* values = y + layout_->size({rows_.first, row});
    if (ghosts_ == Ghosts::valid) std::fill(values + numbering.owned, values + numbering.local, Real{0});
  }
  const auto add_batch = [x, y](const CellKernel<Real>& kernel, int batch) {
    Pack<Real>* work = scratch<Real>(kernel.work_size());
    kernel.trials().read(batch, x, work);
    kernel.apply(batch, work);
    kernel.tests().add(batch, kernel.test_work(work), y);
  };
  const bool in_cells = !kernels_.empty() && &kernels_[0].domain() == &cell_domain(layout_->discretization());
  for (std::size_t n = in_cells ? 1 : 0; n < kernels_.size(); ++n) {
    for_each_index("cartan::apply_on_faces", kernels_[n].domain().template batches<Real>(),
                   [&](int batch) { add_batch(kernels_[n], batch); });
  }
  neighbours_.add(x, y);
  if (in_cells) {
    add_over_cells("cartan::apply", layout_->discretization(), after_, y,
                   [&](int batch) { add_batch(kernels_[0], batch); });
  } else {
    after_(y);
  }
  for (const int row : written_) layout_->zero_constrained(row, y + layout_->size({rows_.first, row}));
}

template <class Real>
void BlockOperator<Real>::residual(const Real* b, Real* x, Real* y) const {
  apply(x, y);
  subtract(layout_->size(rows_), b, y, y);
}

template <class Real>
Work BlockOperator<Real>::work() const {
  Work total{0, static_cast<double>(sizeof(Real)) * (layout_->size(columns_) + 2.0 * layout_->size(rows_))};
  for (const CellKernel<Real>& kernel : kernels_) {
    total.flops += kernel.work().flops;
    total.bytes += kernel.work().bytes;
  }
  return total;
}

template class BlockOperator<float>;
template class BlockOperator<double>;

}  // namespace cartan::detail
