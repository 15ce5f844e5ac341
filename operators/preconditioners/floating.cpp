#include "floating.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "kernels/unit_length.hpp"
#include "linalg/vectors.hpp"
#include "links.hpp"
#include "mass_inverse.hpp"

namespace cartan::detail {
namespace {

/// Links between the coefficients of a scalar that its gradient joins, and to zero where something fixes it:
/// a 0-form its own zero trace, and a 3-form any free flux through the end of its cells.
Rows links_of(const LinearSystem& system, int unknown) {
  const Layout& layout = system.layout();
  const AnySpace& space = layout.space(unknown);
  GridValues links(layout.discretization().numbering(space.k == 0 ? 1 : 2).local);
  const auto add_free = [&](const AnySpace& of_links) {
    const std::vector<bool> is_free = free_coefficients(of_links);
    for (std::size_t n = 0; n < links.size(); ++n) links[n] = is_free[n] ? 1 : links[n];
  };
  if (space.k == 3) {
    for (const Coupling& coupling : system.cell_couplings()) {
      if (coupling.column == unknown) add_free(layout.space(coupling.row));
    }
    return cell_links(space, links);
  }
  AnySpace edges;
  edges.discretization = space.discretization;
  edges.k = 1;
  add_free(space.region ? on_region(edges, *space.region) : edges);
  return parallel_links({&layout.discretization(), 0, free_coefficients(space),
                         GridValues(layout.numbering(unknown).local), links});
}

/// Solves M constant = integral. For 0-forms the basis sums to 1, and for 3-forms MassInverse is exact but
/// for its single precision, which a few corrections make up.
void project_one(const AnySpace& constrained, Array<double>& constant, Array<double>& integral) {
  AnySpace space;
  space.discretization = constrained.discretization;
  space.k = constrained.k;
  const auto variable = std::make_shared<const Variable>(Variable{space});
  const ScalarField one = [](const Vector& /*x*/, double /*t*/) { return 1.0; };
  const Expression defect = sum(trial_leaf(variable), scaled(-1, field_leaf(1, one.factory(), 0)));
  LinearSystem system(Layout({variable}));
  system.set_equation(constrained.region
                          ? integral_of(Product::scale, defect, test_leaf(variable), *constrained.region)
                          : Integral({product(Product::scale, defect, test_leaf(variable)), std::nullopt}));

  const int size = system.layout().size();
  integral = system.right_hand_side();
  constant = Array<double>("constant", size);
  if (space.k == 0) return Kokkos::deep_copy(constant, 1.0);

  const BlockOperator<double> mass(system, {0, 1}, {0, 1});
  const double unit = metric_unit(*space.discretization, 3);
  const Array<double> residual("residual", size);
  const Array<float> narrow("residual", size);
  const Array<float> correction("correction", size);
  for (int sweep = 0; sweep < 4; ++sweep) {
    mass.residual(integral.data(), constant.data(), residual.data());
    convert(size, 1, residual.data(), narrow.data());
    mass_inverse(*space.discretization, 3).apply(1, narrow.data(), correction.data());
    for (int n = 0; n < size; ++n) constant(n) += correction(n) / unit;
  }
}

/// The rows sum to zero if each of their terms vanishes for the test form 1: it holds the gradient of a
/// 0-form's test form, or it is the plain divergence of a flux.
bool rows_sum_to_zero(const LinearSystem& system, int unknown) {
  const bool is_density = system.layout().space(unknown).k == 3;
  const auto vanishes = [&](const Coupling& c) {
    return c.row != unknown || (is_density ? c.trial.differentiated && !c.dense : c.test.differentiated);
  };
  const auto all_vanish = [&](const DomainCouplings& part) {
    return std::all_of(part.couplings.begin(), part.couplings.end(), vanishes);
  };
  return !any_over(system.layout().comm(),
                   !std::all_of(system.domains().begin(), system.domains().end(), all_vanish));
}

/// Calls visit(part, first, last) for each run of entries that lie in one part.
template <class Visitor>
void for_each_run(const std::vector<int>& parts, const Visitor& visit) {
  for (std::size_t first = 0, last = 0; first < parts.size(); first = last) {
    while (last < parts.size() && parts[last] == parts[first]) ++last;
    if (parts[first] >= 0) visit(parts[first], first, last);
  }
}

}  // namespace

FloatingConstants::FloatingConstants(const LinearSystem& system, int unknown)
    : comm_(system.layout().comm()) {
  const Rows links = links_of(system, unknown);
  const std::vector<bool> is_free = free_coefficients(system.layout().space(unknown));
  // Each part gets one more than its least id, or 0 if it is fixed.
  std::vector<double> marks(links.size());
  for (int n = 0; n < links.size(); ++n) {
    const double to_zero =
        std::accumulate(&links.value[links.start[n]], links.value.data() + links.start[n + 1], 0.0);
    marks[n] = is_free[n] && to_zero == 0 ? static_cast<double>(links.global[n] + 1) : 0;
  }
  marks = spread_marks(links, std::move(marks));
  for (int n = 0; n < links.size(); ++n) {
    if (marks[n] == static_cast<double>(links.global[n] + 1)) pins_.push_back(n);
  }
  const auto own_parts = static_cast<std::int64_t>(pins_.size());
  parts_ = static_cast<int>(sum_over(comm_, own_parts));
  if (parts_ == 0) return;

  std::fill(marks.begin(), marks.end(), parts_);
  auto next = static_cast<double>(sum_below(comm_, own_parts));
  for (const int n : pins_) marks[n] = next++;
  marks = spread_marks(links, std::move(marks));
  part_.resize(links.size());
  for (int n = 0; n < links.size(); ++n) part_[n] = marks[n] < parts_ ? static_cast<int>(marks[n]) : -1;
  project_one(system.layout().space(unknown), constant_, integral_);
}

void FloatingConstants::follow(const LinearSystem& system, int unknown) {
  has_unbalanced_rows_ = parts_ > 0 && !rows_sum_to_zero(system, unknown);
}

void FloatingConstants::remove_plain_mean(float* values) const {
  if (parts_ == 0) return;
  std::vector<double> sums(std::size_t{2} * parts_);
  for_each_run(part_, [&](int part, std::size_t first, std::size_t last) {
    sums[part] += std::accumulate(values + first, values + last, 0.0);
    sums[parts_ + part] += static_cast<double>(last - first);
  });
  sum_over(comm_, sums.data(), 2 * parts_);
  for_each_run(part_, [&](int part, std::size_t first, std::size_t last) {
    const auto mean = static_cast<float>(sums[part] / sums[parts_ + part]);
    for (std::size_t n = first; n < last; ++n) values[n] -= mean;
  });
}

FloatingConstants::Excess FloatingConstants::remove(const Array<double>& measure,
                                                    const Array<double>& direction, double* values) const {
  Excess largest;
  if (parts_ == 0) return largest;
  // Where a pass takes out most of the values, its round-off is not small next to the rest, and needs
  // another.
  for (int pass = 0; pass < 2; ++pass) {
    std::vector<double> sums(std::size_t{3} * parts_);
    double* const excess = sums.data();
    double* const unit = excess + parts_;
    double* const size = unit + parts_;
    for_each_run(part_, [&](int part, std::size_t first, std::size_t last) {
      std::array<double, 3> own{};
      for (std::size_t n = first; n < last; ++n) {
        own[0] += measure(n) * values[n];
        own[1] += measure(n) * direction(n);
        own[2] += std::abs(measure(n) * values[n]);
      }
      excess[part] += own[0];
      unit[part] += own[1];
      size[part] += own[2];
    });
    sum_over(comm_, sums.data(), 3 * parts_);
    for (int part = 0; pass == 0 && part < parts_; ++part) {
      if (largest.data == 0 || std::abs(excess[part]) * largest.data > std::abs(largest.source) * size[part])
        largest = {excess[part] / unit[part], size[part] / std::abs(unit[part])};
    }
    for_each_run(part_, [&](int part, std::size_t first, std::size_t last) {
      const double amount = excess[part] / unit[part];
      for (std::size_t n = first; n < last; ++n) values[n] -= direction(n) * amount;
    });
    if (std::equal(excess, unit, size, [](double taken, double all) { return std::abs(taken) <= all / 2; }))
      break;
  }
  return largest;
}

}  // namespace cartan::detail
