#include "weak_rows.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "linalg/vectors.hpp"
#include "thresholds.hpp"

namespace cartan::detail {
namespace {

/// The weighted size of each unknown's leading term, or of its partner's in a constraint, without a product
/// with the matrix. The weights are 1 / (row_scale size sqrt(M)), and the term is row_scale M x.
std::vector<double> leading_terms(const Analysis& analysis, const double* x) {
  const Layout& layout = analysis.layout();
  std::vector<double> norms(layout.count());
  for (int i = 0; i < layout.count(); ++i) {
    const double* weights = analysis.weights() + layout.offset(i);
    const double* values = x + layout.offset(i);
    const Pack<double> one = Pack<double>{} + 1;
    Pack<double> squares{};
    for (int n = 0; n < layout.size(Range::only(i)) / lanes<double>; ++n) {
      const Pack<double> weight = packs(weights)[n];
      const Pack<double> value = packs(values)[n] / (weight != 0 ? weight : one);
      squares += weight != 0 ? value * value : Pack<double>{};
    }
    norms[i] = sum_of_lanes<double>(squares);
  }
  sum_over(layout.comm(), norms.data(), layout.count());
  const auto term = [&](int i) {
    const Role& role = analysis.roles()[i];
    return std::sqrt(norms[i]) * analysis.stress(i) / (role.row_scale * role.size * role.size);
  };
  std::vector<double> terms(layout.count());
  for (int i = 0; i < layout.count(); ++i) {
    const int partner = analysis.roles()[i].partner;
    terms[i] = term(partner >= 0 ? partner : i) * analysis.stress(i);
  }
  return terms;
}

}  // namespace

void clear_undriven_groups(const Analysis& analysis, Iterate& iterate) {
  const Layout& layout = analysis.layout();
  for (const Range group : analysis.groups()) {
    const auto vanish = [group](const std::vector<double>& norms) {
      return std::all_of(norms.begin() + group.first, norms.begin() + group.last,
                         [](double norm) { return norm == 0; });
    };
    if (!vanish(iterate.first_block_norms()) || vanish(iterate.block_norms())) continue;
    double* values = iterate.solution() + layout.offset(group.first);
    const std::vector<double> found(values, values + layout.size(group));
    std::fill_n(values, found.size(), 0.0);
    iterate.update_residual();
    iterate.reweigh();
    if (vanish(iterate.block_norms())) continue;
    std::copy(found.begin(), found.end(), values);
    iterate.update_residual();
    iterate.reweigh();
  }
}

void stress_weak_groups(Analysis& analysis, Iterate& iterate) {
  const auto size_of = [](const std::vector<double>& norms, Range group) {
    return *std::max_element(norms.begin() + group.first, norms.begin() + group.last);
  };
  const double least = iterate.first_norm() / thresholds::weak_rows_slack;
  std::vector<double> terms;
  for (const Range group : analysis.groups()) {
    const double load = size_of(iterate.first_block_norms(), group);
    if (load >= least) continue;
    if (terms.empty()) terms = iterate.term_norms();
    const double factor =
        least / std::max({load, size_of(terms, group), size_of(iterate.block_norms(), group)});
    for (int i = group.first; i < group.last && factor > 1 && factor < 1e20; ++i)
      analysis.scale_weights(i, factor);
  }
  if (analysis.stressed()) iterate.reweigh();
}

bool stress_weak_rows(Analysis& analysis, Iterate& iterate, double tolerance, double target) {
  const int count = analysis.layout().count();
  if (count == 1) return false;
  const double precision = std::max(tolerance, 10 * std::numeric_limits<double>::epsilon());
  std::vector<double> sizes(count);
  const auto misses = [&](int i) {
    return iterate.block_norms()[i] > thresholds::weak_rows_slack * precision * sizes[i];
  };
  const auto all_meet = [&](const std::vector<double>& terms) {
    bool met = true;
    for (int i = 0; i < count; ++i) {
      sizes[i] = std::max(sizes[i], terms[i]);
      met = met && !misses(i);
    }
    return met;
  };
  // From the cheapest lower bound of the sizes to the best estimate.
  std::vector<double> loads = iterate.first_block_norms();
  for (int i = 0; i < count; ++i) loads[i] *= analysis.stress(i);
  if (all_meet(loads)) return false;
  const std::vector<double> leading = leading_terms(analysis, iterate.solution());
  if (all_meet(leading) || all_meet(iterate.term_norms())) return false;

  // An unknown below the precision of its own rows is noise, like the velocity of a fluid at rest under
  // gravity. The rows that it drives need be no better than if it were as large as those terms.
  std::vector<double> factors(count, 1);
  for (int i = 0; i < count; ++i) {
    const bool is_noise = leading[i] > 0 && leading[i] < thresholds::weak_rows_slack * precision * sizes[i];
    if (is_noise && analysis.roles()[i].partner < 0) factors[i] = sizes[i] / leading[i];
  }
  if (factors != std::vector<double>(count, 1) && all_meet(iterate.term_norms(factors))) return false;

  bool stressed = false;
  for (int i = 0; i < count; ++i) {
    const double factor = target / (thresholds::weak_rows_goal * precision * sizes[i]);
    if (!misses(i) || !(factor > 1 && std::isfinite(factor))) continue;
    analysis.scale_weights(i, factor);
    stressed = true;
  }
  if (stressed) iterate.reweigh();
  return stressed;
}

}  // namespace cartan::detail
