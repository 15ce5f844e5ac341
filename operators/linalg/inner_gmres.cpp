#include "inner_gmres.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "vectors.hpp"

namespace cartan::detail {
namespace {

/// Cycles double while they gain less than this.
constexpr double digits_per_cycle = 0.5;

/// The least-squares problem of GMRES, kept triangular by Givens rotations.
class Hessenberg {
 public:
  explicit Hessenberg(double norm) : right_{norm} {}

  /// Returns false, and leaves the column out, if it is not finite or adds nothing.
  bool add(std::vector<double> column) {
    const std::size_t j = columns_.size();
    for (std::size_t i = 0; i < j; ++i) rotate(rotations_[i], column[i], column[i + 1]);
    const double length = std::hypot(column[j], column[j + 1]);
    if (!(length > 0 && std::isfinite(length))) return false;
    rotations_.push_back({column[j] / length, column[j + 1] / length});
    column[j] = length;
    columns_.push_back(std::move(column));
    right_.push_back(0);
    rotate(rotations_[j], right_[j], right_[j + 1]);
    return true;
  }

  double residual() const { return std::abs(right_.back()); }

  std::vector<double> solution() const {
    std::vector<double> y(right_.begin(), right_.end() - 1);
    for (std::size_t j = y.size(); j-- > 0;) {
      y[j] /= columns_[j][j];
      for (std::size_t i = 0; i < j; ++i) y[i] -= columns_[j][i] * y[j];
    }
    return y;
  }

  /// The residual's coordinates in the basis.
  std::vector<double> residual_coordinates() const {
    std::vector<double> r(right_.size());
    r.back() = right_.back();
    for (std::size_t j = rotations_.size(); j-- > 0;)
      rotate({rotations_[j][0], -rotations_[j][1]}, r[j], r[j + 1]);
    return r;
  }

 private:
  static void rotate(const std::array<double, 2>& rotation, double& a, double& b) {
    const double first = rotation[0] * a + rotation[1] * b;
    b = rotation[0] * b - rotation[1] * a;
    a = first;
  }

  std::vector<std::vector<double>> columns_;
  std::vector<std::array<double, 2>> rotations_;
  std::vector<double> right_;
};

}  // namespace

double InnerGmres::cycle(double norm, double tolerance, int restart, Recurrence& recurrence, Budget& budget) {
  Hessenberg hessenberg(norm);
  bool grows = true;
  for (int j = 0; grows && j < restart && hessenberg.residual() > tolerance && (j == 0 || !budget.spent());) {
    const double needed = std::ceil(std::log10(hessenberg.residual() / tolerance) / recurrence.digits);
    const int most = std::min({recurrence.block, restart - j, budget.limit - budget.used});
    const int count = std::max(1, needed < most ? static_cast<int>(needed) : most);
    for (std::vector<double>& column : basis_.extend(count, recurrence)) {
      if (j++ == 0) hessenberg = Hessenberg(norm * basis_.first_length());
      grows = grows && hessenberg.add(std::move(column));
    }
    budget.used += count;
    recurrence.digits = std::max(0.0, std::log10(norm / hessenberg.residual()) / j);
  }

  // The next cycle starts from the residual that the basis holds, which saves a product with the matrix.
  std::vector<double> next;
  if (hessenberg.residual() > tolerance) next = hessenberg.residual_coordinates();
  for (double& coordinate : next) coordinate /= hessenberg.residual();
  basis_.finish(hessenberg.solution(), sum_.data(), next);
  return hessenberg.residual();
}

void InnerGmres::solve(const Problem& problem, const float* b, float* x, double tolerance,
                       int longest_restart, Budget& budget) {
  const int size = problem.size;
  const double first_norm = weighted_norm(comm_, size, problem.weights, b);
  if (!(first_norm > tolerance)) {
    std::fill_n(x, size, 0.0F);
    return;
  }
  if (sum_.size() < static_cast<std::size_t>(size)) sum_ = Array<float>("gmres", size);
  std::fill_n(sum_.data(), size, 0.0F);
  basis_.start({size, &problem.preconditioned_matrix, problem.weights}, static_cast<float>(1 / first_norm),
               b);
  Recurrence unknown;
  Recurrence& recurrence = problem.recurrence != nullptr ? *problem.recurrence : unknown;

  int restart = std::min(problem.shortest_restart, longest_restart);
  for (double norm = first_norm; norm > tolerance;) {
    const double last_norm = std::exchange(norm, cycle(norm, tolerance, restart, recurrence, budget));
    const double digits = std::log10(last_norm / norm);
    if (budget.spent()) break;
    if (digits < digits_per_cycle && restart < longest_restart) {
      restart = std::min(2 * restart, longest_restart);
    } else if (norm > tolerance && !(digits * (budget.limit - budget.used) / restart >= 6)) {
      // The rest of the budget would not buy six digits. After the first digit that may be just the end of
      // single precision.
      budget.hopeless = !(norm < 0.1 * first_norm);
      break;
    }
  }
  problem.preconditioner(sum_.data(), x);
}

}  // namespace cartan::detail
