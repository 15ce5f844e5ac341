#include "balance.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "language/node.hpp"
#include "linalg/vectors.hpp"
#include "thresholds.hpp"

namespace cartan::detail {

void Balance::set_law(const std::vector<TestValue>& law, const std::vector<Units>& units,
                      const double* lift) {
  empty_ = law.empty();
  lift_ = lift;
  known_.clear();
  links_.clear();
  for (const TestValue& test : law) {
    const int row = layout_->index_of(test.variable.get());
    const int k = layout_->space(row).k;
    common(layout_->space(row).discretization, test.value.discretization);
    for (const Term& term : test.value.terms) {
      const double factor = term.factor * units[row].rows;
      const Node* node = &unmasked(*term.node);
      if (node->kind == Node::Kind::trial && !node->trial.differentiated && node->trial.k() == k) {
        const int column = layout_->index_of(node->trial.variable);
        links_.push_back({row, column, factor * units[column].coefficients});
      } else if (node->kind == Node::Kind::cochain && node->cochain->k() == k) {
        known_.push_back({row, factor, node->cochain->values()});
      } else {
        throw Error("the value of a test form must be a sum of multiples of unknowns and cochains");
      }
    }
  }
}

void Balance::find_tests(const double* x) {
  fill(layout_->size(), 0.0, tests_.data());
  for (const auto& [row, factor, values] : known_) {
    double* out = tests_.data() + layout_->offset(row);
    for (int n = 0; n < layout_->numbering(row).owned; ++n) out[n] += factor * values[n];
  }
  add_linear_part(lift_, tests_.data());
  add_linear_part(x, tests_.data());
}

void Balance::add_linear_part(const double* x, double* tests) const {
  for (const auto& [row, column, factor] : links_)
    combine(layout_->size(Range::only(row)), factor, x + layout_->offset(column), 1.0,
            tests + layout_->offset(row));
}

bool Balance::holds_within(const Iterate& iterate, double allowed) const {
  std::vector<double> sums(layout_->count() + 1);  // The works, and then the defect.
  for (int i = 0; i < layout_->count(); ++i) {
    for (int n = layout_->offset(i); n < layout_->offset(i) + layout_->numbering(i).owned; ++n) {
      sums[i] += iterate.right_hand_side()[n] * tests_(n);
      sums.back() += iterate.residual()[n] * tests_(n);
    }
  }
  sum_over(layout_->comm(), sums.data(), static_cast<int>(sums.size()));
  double work = 0;
  for (int i = 0; i < layout_->count(); ++i) work += std::abs(sums[i]);
  return std::abs(sums.back()) <= allowed * work;
}

double Balance::enforce(Iterate& iterate, const double* weights, double allowed, const Inverse& inverse) {
  const int size = layout_->size();
  for (Array<double>* array : {&tests_, &direction_, &product_, &tests_of_direction_}) {
    if (array->size() != static_cast<std::size_t>(size)) *array = Array<double>("balance", size);
  }
  find_tests(iterate.solution());
  if (allowed > 0 && holds_within(iterate, allowed)) return 0;

  for (const bool renewed : {false, true}) {
    iterate.multiply(direction_.data(), product_.data());
    fill(size, 0.0, tests_of_direction_.data());
    add_linear_part(direction_.data(), tests_of_direction_.data());
    using Sums = std::array<Pack<double>, 6>;
    Sums packed{};
    for (int n = 0; n < size / lanes<double>; ++n) {
      const Pack<double> weight = packs(weights)[n];
      const Pack<double> test = weight != 0 ? packs(tests_.data())[n] : Pack<double>{};
      const Pack<double> change = weight != 0 ? packs(tests_of_direction_.data())[n] : Pack<double>{};
      const Pack<double> r = packs(iterate.residual())[n];
      const Pack<double> product = packs(product_.data())[n];
      const Pack<double> scaled_test = test / (weight != 0 ? weight : weight + 1);
      const Sums terms = {r * test,
                          product * test,
                          r * change,
                          product * change,
                          scaled_test * scaled_test,
                          weight * product * weight * product};
      for (std::size_t i = 0; i < terms.size(); ++i) packed[i] += terms[i];
    }
    std::array<double, 6> sums{};
    std::transform(packed.begin(), packed.end(), sums.begin(), &sum_of_lanes<double>);
    sum_over(layout_->comm(), sums.data(), static_cast<int>(sums.size()));
    const auto [defect, gain, loss, curvature, test_square, product_square] = sums;
    if (defect == 0) return 0;

    // defect - slope t - curvature t^2 = 0.
    const double slope = gain - loss;
    const double discriminant = slope * slope + 4 * curvature * defect;
    const bool steep = std::abs(slope) > thresholds::least_cosine_of_balance * std::sqrt(test_square) *
                                             std::sqrt(product_square);
    if (discriminant > 0 && (steep || renewed)) {
      const double length = 2 * defect / (slope + std::copysign(std::sqrt(discriminant), slope));
      iterate.add(length, direction_.data(), product_.data());
      return std::abs(length) * std::sqrt(product_square);
    }
    if (renewed) break;
    for (int n = 0; n < size; ++n)
      product_(n) = weights[n] != 0 ? tests_(n) / weights[n] / std::sqrt(test_square) / weights[n] : 0;
    inverse(product_.data(), direction_.data());
  }
  return 0;
}

}  // namespace cartan::detail
