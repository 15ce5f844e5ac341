#include "predictor.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/vectors.hpp"
#include "preconditioners/coefficient.hpp"

namespace cartan::detail {
namespace {

constexpr std::size_t longest_history = 14;
/// The fit looks at about this many packs of an unknown on each rank.
constexpr int sampled_packs = 48;

/// The c that minimizes |last column - sum of c_j column j|, by modified Gram-Schmidt. A column that adds
/// only round-off to the earlier ones gets zero.
std::vector<double> least_squares(MPI_Comm comm, std::vector<std::vector<Pack<double>>> columns) {
  const std::size_t count = columns.size() - 1;
  std::vector<std::vector<double>> factors(count, std::vector<double>(count + 1));
  double first_square = 0;
  for (std::size_t j = 0; j < count; ++j) {
    std::vector<double>& dots = factors[j];
    for (std::size_t later = j; later <= count; ++later) {
      Pack<double> sum{};
      for (std::size_t i = 0; i < columns[j].size(); ++i) sum += columns[j][i] * columns[later][i];
      dots[later] = sum_of_lanes<double>(sum);
    }
    sum_over(comm, dots.data() + j, static_cast<int>(count + 1 - j));
    first_square = std::max(first_square, dots[j]);
    for (std::size_t later = j + 1; later <= count; ++later) {
      dots[later] = dots[j] > 1e-28 * first_square ? dots[later] / dots[j] : 0;
      for (std::size_t i = 0; i < columns[j].size(); ++i) columns[later][i] -= dots[later] * columns[j][i];
    }
  }
  std::vector<double> solution(count);
  for (std::size_t j = count; j-- > 0;) {
    solution[j] = factors[j][count];
    for (std::size_t later = j + 1; later < count; ++later)
      solution[j] -= factors[j][later] * solution[later];
  }
  return solution;
}

}  // namespace

void Predictor::remember(Array<double>& x) {
  if (history_.size() == longest_history) {
    std::rotate(history_.begin(), history_.end() - 1, history_.end());
  } else {
    history_.push_front({Array<double>("earlier solution", layout_->size()), {}});
  }
  Earlier& latest = history_.front();
  std::swap(x, latest.solution);
  latest.samples.resize(layout_->count());
  for (int i = 0; i < layout_->count(); ++i)
    latest.samples[i] = sample(i, latest.solution.data() + layout_->offset(i));
}

Predictor::Sample Predictor::sample(int unknown, const double* x) const {
  const int owned = layout_->numbering(unknown).owned;
  const int count = (owned + lanes<double> - 1) / lanes<double>;
  const double* mass = mass_diagonal(layout_->discretization(), layout_->space(unknown).k).data();
  const int stride = (count / sampled_packs) | 1;
  Sample values((count + stride - 1) / stride);
  for (int i = 0; i < count; i += stride) {
    for (int n = i * lanes<double>; n < std::min(owned, (i + 1) * lanes<double>); ++n)
      values[i / stride][n % lanes<double>] = std::sqrt(mass[n]) * x[n];
  }
  return values;
}

std::vector<double> Predictor::fit(int unknown) const {
  if (history_.size() == 1) return {1};
  std::vector<Sample> columns(history_.size());
  for (std::size_t j = 0; j < columns.size(); ++j)
    columns[j] = history_[(j + 1) % history_.size()].samples[unknown];
  return least_squares(layout_->comm(), std::move(columns));
}

void Predictor::predict(double* x) const {
  for (int unknown = 0; unknown < layout_->count(); ++unknown) {
    const std::vector<double> factors = fit(unknown);
    const int offset = layout_->offset(unknown);
    std::vector<const double*> earlier(factors.size());
    for (std::size_t j = 0; j < factors.size(); ++j) earlier[j] = history_[j].solution.data() + offset;
    for_each_chunk<double>(
        "cartan::predict", layout_->size(Range::only(unknown)), [&](int, int first, int count) {
          std::fill_n(packs(x + offset) + first, count, Pack<double>{});
          add_combination([&](std::size_t j) { return packs(earlier[j]) + first; }, factors.data(),
                          factors.size(), count, packs(x + offset) + first);
        });
  }
}

}  // namespace cartan::detail
