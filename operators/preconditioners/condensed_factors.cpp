#include "condensed_factors.hpp"

#include <algorithm>
#include <cmath>

#include <cartan/runtime/memory.hpp>

#include "adapters/mumps.hpp"
#include "factors.hpp"
#include "linalg/vectors.hpp"

namespace cartan::detail {
namespace {

// Costs, as multiples of reading one number of the factors; cartan-condensation measures the first.
constexpr double cost_of_a_flop = 0.3;
constexpr double cost_of_an_unknown_in_an_iteration = 50;
/// The applications for one digit, with their share of the renewals.
constexpr double applications_per_digit = 1.2;

/// Factors are stale if they leave this much of their rows, and this share of what the worst ones leave.
constexpr double stale_miss = 2e-3;
constexpr double stale_share = 0.25;
/// New factors that leave this much need double precision.
constexpr double imprecise_miss = 0.03;
/// A constant coefficient, such as a time step, may change by this share before the factors do.
constexpr double change_of_constants = 0.1;

std::vector<double> constants_of(const LinearSystem& system, Range unknowns) {
  std::vector<double> constants;
  for (const Coupling& coupling : couplings_within(system.domains().front(), unknowns, unknowns))
    constants.push_back(coupling.metric);
  return constants;
}

}  // namespace

void CondensedFactors::plan(const Analysis& analysis, const std::vector<Range>& ranges) const {
  const Layout& layout = analysis.layout();
  groups_.clear();
  Condensation::Cost total;
  for (const Range range : ranges) {
    const Condensation::Cost& cost = groups_.emplace_back(Group{range, {layout, range}}).factors.cost();
    total = {total.flops + cost.flops, total.numbers + cost.numbers,
             std::max(total.work_bytes, cost.work_bytes)};
  }
  const double bytes =
      total.numbers * (single_precision_ ? sizeof(float) : sizeof(double)) + total.work_bytes;
  cost_ = {max_over(layout.comm(), total.numbers + cost_of_an_unknown_in_an_iteration * layout.size()),
           max_over(layout.comm(), cost_of_a_flop * total.flops),
           !any_over(layout.comm(), bytes > free_memory_per_rank(layout.comm()))};
}

bool CondensedFactors::can_condense(const Analysis& analysis) {
  const LinearSystem& system = analysis.system();
  return analysis.layout().discretization().degrees().dimension() < 3 &&
         (system.faces_are_dispensable || !system.joins_cells());
}

bool CondensedFactors::suits(const Analysis& analysis) const {
  if (!can_condense(analysis)) return false;
  if (groups_.empty()) plan(analysis, analysis.groups());
  return cost_.fits;
}

Price CondensedFactors::price(const Analysis& analysis) const {
  const double unknowns = max_over(analysis.layout().comm(), analysis.layout().size());
  const double iteration =
      cost_of_an_unknown_in_an_iteration * unknowns / static_cast<double>(groups_.size());
  return {applications_per_digit * cost_.to_apply / iteration, cost_.to_make / iteration};
}

void CondensedFactors::follow(Analysis& analysis) {
  if (std::exchange(analysis_, &analysis) != &analysis) {
    rows_ = Array<double>("condensed rows", analysis.layout().size());
    defect_ = Array<double>("condensed defect", analysis.layout().size());
    for (Group& group : groups_) group.version = 0;
  }
  from_earlier_groups_.clear();
  const auto close = [](double a, double b) { return std::abs(a - b) <= change_of_constants * std::abs(a); };
  for (Group& group : groups_) {
    from_earlier_groups_.emplace_back(analysis.system(), group.unknowns, Range{0, group.unknowns.first});
    const std::vector<double> now = constants_of(analysis.system(), group.unknowns);
    if (!std::equal(now.begin(), now.end(), group.constants.begin(), group.constants.end(), close))
      group.version = 0;
  }
}

void CondensedFactors::factorize(Group& group) {
  // The weights are 1 / (row_scale size sqrt(M)), and a coefficient is near size / sqrt(M).
  const Layout& layout = analysis_->layout();
  for (int i = group.unknowns.first; i < group.unknowns.last; ++i) {
    const Role& role = analysis_->roles()[i];
    const double stress = analysis_->stress(i);
    convert(layout.size(Range::only(i)), role.row_scale * role.size * role.size / (stress * stress),
            analysis_->weights() + layout.offset(i), defect_.data() + layout.offset(i));
  }
  group.factors.factorize(analysis_->system(), {analysis_->weights(), defect_.data(), pin_shifts(*analysis_),
                                                single_precision_, &direct_inverse_of_blocks});
  group.version = analysis_->version();
  group.constants = constants_of(analysis_->system(), group.unknowns);
  solves_ = iterations_ = 0;
}

double CondensedFactors::miss_of(const Group& group, const double* rows, double* x) {
  const Layout& layout = analysis_->layout();
  const double* weights = analysis_->weights() + layout.offset(group.unknowns.first);
  const int size = layout.size(group.unknowns);
  BlockOperator<double>(analysis_->system(), group.unknowns, group.unknowns)
      .residual(rows, x, defect_.data());
  const double norm = weighted_norm(layout.comm(), size, weights, rows);
  return norm > 0 ? weighted_norm(layout.comm(), size, weights, defect_.data()) / norm : 0;
}

void CondensedFactors::sweep(const double* r, double norm, double* x, std::vector<double>* misses) {
  for (std::size_t g = 0; g < groups_.size(); ++g) {
    Group& group = groups_[g];
    if (group.version == 0) factorize(group);
    const int offset = analysis_->layout().offset(group.unknowns.first);
    const double* rows = r + offset;
    if (!from_earlier_groups_[g].empty()) {
      from_earlier_groups_[g].residual(rows, x, rows_.data());
      rows = rows_.data();
    }
    group.factors.solve(rows, 1 / norm, x + offset);
    if (misses != nullptr) misses->push_back(miss_of(group, rows, x + offset));
  }
}

void CondensedFactors::correct(const double* r, double* x, const Request& request) {
  const auto is_due = [](const Group& group) { return group.version == 0; };
  under_review_ = under_review_ || std::any_of(groups_.begin(), groups_.end(), is_due);
  if (!under_review_) return sweep(r, request.norm, x, nullptr);

  std::vector<double> misses;
  sweep(r, request.norm, x, &misses);
  under_review_ = false;
  solves_ = iterations_ = 0;
  const double worst = *std::max_element(misses.begin(), misses.end());
  bool imprecise = false;
  for (std::size_t g = 0; g < groups_.size(); ++g) {
    if (groups_[g].version == analysis_->version()) {
      imprecise = imprecise || !(misses[g] < imprecise_miss);
    } else if (!(misses[g] < std::max(stale_miss, stale_share * worst))) {
      groups_[g].version = 0;
    }
  }
  if (imprecise && std::exchange(single_precision_, false)) {
    for (Group& group : groups_) group.version = 0;
  }
  if (std::any_of(groups_.begin(), groups_.end(), is_due)) correct(r, x, request);
}

bool CondensedFactors::renew() {
  bool stale = false;
  for (Group& group : groups_) {
    if (group.version == analysis_->version()) continue;
    group.version = 0;
    stale = true;
  }
  if (stale) return true;
  if (groups_.size() == 1) {
    groups_[0].version = single_precision_ ? 0 : groups_[0].version;
    return std::exchange(single_precision_, false);
  }
  // New factors are slow too, so the groups are strongly coupled.
  plan(*analysis_, {analysis_->layout().all()});
  if (!cost_.fits) throw Error("its factors for the coupled unknowns do not fit in memory");
  follow(*analysis_);
  return true;
}

void CondensedFactors::finished(int iterations) {
  ++solves_;
  iterations_ += iterations;
  under_review_ = 1.0 * iterations * solves_ > iterations_ + cost_.to_make / cost_.to_apply;
}

}  // namespace cartan::detail
