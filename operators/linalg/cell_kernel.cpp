#include "cell_kernel.hpp"

#include <algorithm>

#include "kernels/pointwise.hpp"

namespace cartan::detail {
namespace {

/// Terms that cancel leave a metric factor of zero, whose step still has to write its output.
bool has_metric(const Coupling& coupling) {
  return coupling.metric != 0 || (!coupling.skew && !coupling.dense && !coupling.filter_rates);
}

bool is_on_bricks(const Domain& domain, const Coupling& coupling) {
  return domain.has_bricks() && has_metric(coupling);
}

bool is_at_points(const Domain& domain, const Coupling& coupling) {
  return !domain.has_bricks() || coupling.skew || coupling.dense || coupling.filter_rates;
}

template <class Real>
Slots<Real> slots_of(const Layout& layout, const Domain& domain, const std::vector<Coupling>& couplings,
                     Range unknowns, Slot Coupling::*side) {
  std::vector<Slot> at_points;
  std::vector<Slot> off_points;
  for (const Coupling& coupling : couplings) {
    if (is_at_points(domain, coupling)) at_points.push_back(coupling.*side);
    if (is_on_bricks(domain, coupling)) off_points.push_back(coupling.*side);
  }
  return {domain, layout, unknowns.first, at_points, off_points};
}

}  // namespace

std::vector<Coupling> couplings_within(const DomainCouplings& domain, Range rows, Range columns) {
  std::vector<Coupling> result;
  std::copy_if(domain.couplings.begin(), domain.couplings.end(), std::back_inserter(result),
               [&](const Coupling& coupling) {
                 return rows.contains(coupling.row) && columns.contains(coupling.column);
               });
  return result;
}

template <class Real>
CellKernel<Real>::CellKernel(const Layout& layout, const Domain& domain,
                             const std::vector<Coupling>& couplings, Range rows, Range columns)
    : domain_(&domain),
      trials_(slots_of<Real>(layout, domain, couplings, columns, &Coupling::trial)),
      tests_(slots_of<Real>(layout, domain, couplings, rows, &Coupling::test)) {
  for (const Coupling& coupling : couplings) {
    if (is_on_bricks(domain, coupling)) add_to_brick_step(coupling);
    if (!is_at_points(domain, coupling)) continue;
    const int out = tests_.values_of(coupling.test);
    if (std::any_of(steps_.begin(), steps_.end(), [&](const Step& step) { return step.out == out; })) {
      add_steps<true>(coupling);
    } else {
      add_steps<false>(coupling);
    }
  }
  for (const Coupling& coupling : couplings) {
    if (!coupling.filter_rates) continue;
    const int k = coupling.test.k();
    const int out = tests_.values_of(coupling.test);
    const auto writes = [out](const auto& step) { return step.out == out; };
    filter_steps_.push_back(
        {coupling.filter_rates->read<Real>(),
         coupling.filter_frame ? coupling.filter_frame->read<Real>() : domain.brick_metric<Real>(k).data(),
         components_of(k), trials_.values_of(coupling.trial), out,
         std::any_of(steps_.begin(), steps_.end(), writes) ||
             std::any_of(filter_steps_.begin(), filter_steps_.end(), writes)});
    filter_ = &domain.discretization().cached<ModalFilter<Real>>();
    sum_size_ = std::max(sum_size_, 6 * domain.points());
    flops_per_point_ += components_of(k) * filter_->flops_per_point();
  }
}

template <class Real>
template <bool add>
void CellKernel<Real>::add_steps(const Coupling& coupling) {
  const int in = trials_.values_of(coupling.trial);
  const int out = tests_.values_of(coupling.test);
  const int rows = extent_of(coupling.test);
  const int columns = extent_of(coupling.trial);
  const auto factor = static_cast<Real>(coupling.metric);
  const std::size_t before = steps_.size();

  const Real* skew = coupling.skew ? coupling.skew->read<Real>() : nullptr;
  if (has_metric(coupling) && !is_on_bricks(*domain_, coupling)) {
    const Real* metric = domain_->metric<Real>(coupling.test.k()).data();
    const PointProduct<Real> product = rows == 1       ? dense_product<add, Real>(1, 1)
                                       : coupling.skew ? &multiply_structured<add, true, true, Real>
                                                       : &multiply_structured<add, true, false, Real>;
    steps_.push_back({product,
                      factor,
                      {metric, skew},
                      {metric_entries(coupling.test.k()), coupling.skew ? 3 : 0},
                      in,
                      out});
    flops_per_point_ += 2 * rows * rows;
  } else if (coupling.skew) {
    steps_.push_back({&multiply_structured<add, false, true, Real>, 0, {nullptr, skew}, {0, 3}, in, out});
  }
  if (coupling.skew) flops_per_point_ += 12;
  if (coupling.dense) {
    const auto product = add || steps_.size() > before ? dense_product<true, Real>(rows, columns)
                                                       : dense_product<false, Real>(rows, columns);
    steps_.push_back({product, 1, {coupling.dense->read<Real>(), nullptr}, {rows * columns, 0}, in, out});
    flops_per_point_ += 2 * rows * columns;
  }
}

template <class Real>
void CellKernel<Real>::add_to_brick_step(const Coupling& coupling) {
  const int out = tests_.coefficients_of(coupling.test);
  auto step = std::find_if(brick_steps_.begin(), brick_steps_.end(),
                           [out](const BrickStep& other) { return other.out == out; });
  if (step == brick_steps_.end()) {
    const int k = coupling.test.k();
    step = brick_steps_.insert(step, {&domain_->brick_mass<Real>(k),
                                      domain_->brick_metric<Real>(k).data(),
                                      components_of(k),
                                      size_of_cell(k, domain_->discretization().degrees()),
                                      out,
                                      tests_.has_values(coupling.test),
                                      {}});
  } else {
    sum_size_ = std::max(sum_size_, step->size);
  }
  step->terms.emplace_back(static_cast<Real>(coupling.metric), trials_.coefficients_of(coupling.trial));
}

template <class Real>
void CellKernel<Real>::apply(const BrickStep& step, int batch, Pack<Real>* work) const {
  Real factor = step.terms.front().first;
  const Pack<Real>* in = work + step.terms.front().second;
  Pack<Real>* sum = test_work(work) + tests_.work_size();
  for (auto term = step.terms.begin() + 1; term != step.terms.end(); ++term) {
    const auto [other_factor, other] = *term;
    for (int i = 0; i < step.size; ++i) sum[i] = factor * in[i] + other_factor * work[other + i];
    factor = 1;
    in = sum;
  }
  step.mass->apply(factor, packs(step.metric) + static_cast<std::size_t>(batch) * step.components, in,
                   test_work(work) + step.out, step.add);
}

template <class Real>
void CellKernel<Real>::apply(const FilterStep& step, int batch, Pack<Real>* work) const {
  const int n = domain_->points();
  const int components = step.components;
  const Pack<Real>* rates = packs(step.rates) + std::size_t{3} * batch;
  const Pack<Real>* in = work + step.in;
  Pack<Real>* out = test_work(work) + step.out;
  Pack<Real>* filtered = test_work(work) + tests_.work_size();
  if (!step.add) std::fill_n(out, components * n, Pack<Real>{});
  if (domain_->has_bricks()) {
    for (int c = 0; c < components; ++c) {
      const Pack<Real> metric = packs(step.frames)[static_cast<std::size_t>(batch) * components + c];
      filter_->apply({rates[0], rates[1], rates[2]}, in + c * n, filtered);
      for (int p = 0; p < n; ++p) out[c * n + p] += metric * filtered[p];
    }
    return;
  }
  const Pack<Real>* frames =
      packs(step.frames) + static_cast<std::size_t>(batch) * n * components * components;
  Pack<Real>* cartesian = filtered + 3 * n;
  dense_product<false, Real>(components, components)(n, 1, frames, nullptr, in, cartesian);
  for (int c = 0; c < components; ++c)
    filter_->apply({rates[0], rates[1], rates[2]}, cartesian + c * n, filtered + c * n);
  (components == 1 ? &multiply_dense<true, 1, 1, Real>
                   : &multiply_dense<true, 3, 3, Real, true>)(n, 1, frames, nullptr, filtered, out);
}

template <class Real>
void CellKernel<Real>::apply(int batch, Pack<Real>* work) const {
  const int points = domain_->points();
  const std::size_t first_point = static_cast<std::size_t>(batch) * points;
  trials_.evaluate(batch, work);
  for (const Step& step : steps_) {
    step.product(points, step.factor, packs(step.data[0]) + first_point * step.entries[0],
                 packs(step.data[1]) + first_point * step.entries[1], work + step.in,
                 test_work(work) + step.out);
  }
  for (const FilterStep& step : filter_steps_) apply(step, batch, work);
  tests_.integrate_values(test_work(work));
  for (const BrickStep& step : brick_steps_) apply(step, batch, work);
  tests_.add_derivatives(test_work(work));
}

template <class Real>
Work CellKernel<Real>::work() const {
  std::map<const Real*, int> stored;
  for (const Step& step : steps_) {
    for (int i = 0; i < 2; ++i) stored[step.data[i]] = step.entries[i];
  }
  double bytes = static_cast<double>(sizeof(int)) * (trials_.entries() + tests_.entries());
  for (const auto& [data, entries] : stored)
    bytes += static_cast<double>(sizeof(Real)) * entries * domain_->points();
  double flops = trials_.flops() + tests_.flops() + flops_per_point_ * domain_->points();
  for (const BrickStep& step : brick_steps_)
    flops += step.mass->flops() + 3.0 * step.size * static_cast<double>(step.terms.size() - 1);
  return {flops * domain_->used_lanes(), bytes * domain_->used_lanes()};
}

template class CellKernel<float>;
template class CellKernel<double>;

}  // namespace cartan::detail
