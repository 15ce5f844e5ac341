#pragma once

#include <vector>

#include "kernels/modal_filter.hpp"
#include "kernels/point_products.hpp"
#include "kernels/slots.hpp"
#include "linear_system.hpp"

namespace cartan::detail {

/// What one application costs on this rank, counting each stored number once.
struct Work {
  double flops = 0;
  double bytes = 0;
};

/// Some rows and columns of a system on one domain, as a map between one batch's coefficients.
template <class Real>
class CellKernel {
 public:
  CellKernel(const Layout& layout, const Domain& domain, const std::vector<Coupling>& couplings, Range rows,
             Range columns);

  const Domain& domain() const { return *domain_; }
  const Slots<Real>& trials() const { return trials_; }
  const Slots<Real>& tests() const { return tests_; }

  /// The trial side's work space starts at `work`, and the test side's at test_work(work).
  int work_size() const { return trials_.work_size() + tests_.work_size() + sum_size_; }
  Pack<Real>* test_work(Pack<Real>* work) const { return work + trials_.work_size(); }

  void apply(int batch, Pack<Real>* work) const;
  Work work() const;

 private:
  struct Step {
    PointProduct<Real> product;
    Real factor;
    std::array<const Real*, 2> data;
    std::array<int, 2> entries;  ///< Of the data, for each point.
    int in;
    int out;
  };

  /// On bricks: all that the metric gives to one test slot, as the mass matrix times a sum of trial slots.
  struct BrickStep {
    const BrickMass<Real>* mass;
    const Real* metric;
    int components;
    int size;
    int out;
    bool add;
    std::vector<std::pair<Real, int>> terms;  ///< The factor and the coefficients of each.
  };

  struct FilterStep {
    const Real* rates;
    const Real* frames;  ///< On bricks, their metric.
    int components;
    int in;
    int out;
    bool add;
  };

  template <bool add>
  void add_steps(const Coupling& coupling);
  void add_to_brick_step(const Coupling& coupling);
  void apply(const BrickStep& step, int batch, Pack<Real>* work) const;

  void apply(const FilterStep& step, int batch, Pack<Real>* work) const;

  const Domain* domain_;
  Slots<Real> trials_;
  Slots<Real> tests_;
  std::vector<Step> steps_;
  std::vector<BrickStep> brick_steps_;
  std::vector<FilterStep> filter_steps_;
  const ModalFilter<Real>* filter_ = nullptr;
  int sum_size_ = 0;  ///< Of the work space of those two kinds of step.
  int flops_per_point_ = 0;
};

/// The couplings that lie in these rows and columns.
std::vector<Coupling> couplings_within(const DomainCouplings& domain, Range rows, Range columns);

}  // namespace cartan::detail
