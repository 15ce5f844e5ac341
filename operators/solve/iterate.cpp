#include "iterate.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <random>

#include "linalg/vectors.hpp"
#include "thresholds.hpp"

namespace cartan::detail {
namespace {

double length_of(const std::vector<double>& parts) {
  return std::sqrt(std::inner_product(parts.begin(), parts.end(), parts.begin(), 0.0));
}

}  // namespace

Iterate::Iterate(const Layout& layout) : layout_(&layout) {
  for (Array<double>* array : {&x_, &residual_, &next_x_, &next_residual_})
    *array = Array<double>("iterate", layout.size());
}

std::vector<double> Iterate::norms_of(const double* rows) const {
  std::vector<double> norms(layout_->count());
  for (int i = 0; i < layout_->count(); ++i) {
    norms[i] = weighted_square(layout_->size(Range::only(i)), weights_ + layout_->offset(i),
                               rows + layout_->offset(i));
  }
  sum_over(layout_->comm(), norms.data(), layout_->count());
  for (double& norm : norms) norm = std::sqrt(norm);
  return norms;
}

void Iterate::start(const Equation& equation, const double* b, const double* weights,
                    const std::function<void(double*)>& guess) {
  matrix_.emplace(*equation.linear, layout_->all(), layout_->all());
  jacobian_.emplace(*equation.jacobian, layout_->all(), layout_->all());
  nonlinear_ = equation.nonlinear;
  projection_ = equation.projection;
  for (Array<double>* array : {&terms_, &next_terms_, &nearby_}) {
    if (is_nonlinear() && array->size() != x_.size()) *array = Array<double>("nonlinear terms", x_.size());
  }
  b_ = b;
  weights_ = weights;
  first_block_norms_ = block_norms_ = norms_of(b);
  first_norm_ = norm_ = length_of(block_norms_);
  if (guess && norm_ > 0 && std::isfinite(norm_)) {
    guess(next_x_.data());
    if (try_next() < 1) return;
  }
  std::fill_n(x_.data(), layout_->size(), 0.0);
  std::copy_n(b, layout_->size(), residual_.data());
  block_norms_ = first_block_norms_;
  norm_ = first_norm_;
  if (!is_nonlinear() && !projection_) return;
  update_residual();
  reweigh();
  first_norm_ = std::max(norm_, first_norm_);
}

void Iterate::find_residual(const Array<double>& x, const Array<double>& terms,
                            const Array<double>& residual) {
  matrix_->residual(b_, x.data(), residual.data());
  if (is_nonlinear()) {
    nonlinear_->evaluate(x.data(), terms.data());
    combine(layout_->size(), 1.0, terms.data(), 1.0, residual.data());
  }
  if (projection_) projection_(residual.data());
}

double* Iterate::whole_residual() {
  const auto projection = std::exchange(projection_, nullptr);
  find_residual(x_, next_terms_, next_residual_);
  projection_ = projection;
  return next_residual_.data();
}

void Iterate::multiply(double* x, double* y) {
  matrix_->apply(x, y);
  if (!is_nonlinear()) return;
  // A difference quotient, over about the square root of the machine precision.
  const double length = 3e-8 * first_norm_;
  convert(layout_->size(), 1, x_.data(), nearby_.data());
  combine(layout_->size(), length, x, 1.0, nearby_.data());
  nonlinear_->evaluate(nearby_.data(), next_terms_.data());
  subtract(layout_->size(), terms_.data(), next_terms_.data(), next_terms_.data());
  combine(layout_->size(), 1 / length, next_terms_.data(), 1.0, y);
}

void Iterate::reweigh() {
  block_norms_ = norms_of(residual_.data());
  norm_ = length_of(block_norms_);
}

double Iterate::correct(const std::function<void(double*)>& find) {
  find(next_x_.data());
  combine(layout_->size(), 1.0, x_.data(), 1.0, next_x_.data());
  return try_next();
}

double Iterate::try_next() {
  find_residual(next_x_, next_terms_, next_residual_);
  std::vector<double> norms = norms_of(next_residual_.data());
  const double norm = length_of(norms);
  if (!(norm < norm_)) return 1;
  std::swap(x_, next_x_);
  std::swap(residual_, next_residual_);
  std::swap(terms_, next_terms_);
  block_norms_ = std::move(norms);
  return norm / std::exchange(norm_, norm);
}

double Iterate::correct_by(Krylov& krylov, const LinearMap<double>& preconditioner, double reduction,
                           Budget& budget, const Krylov::Progress& progress) {
  const auto product = [&](double* x, double* y) {
    multiply(x, y);
    if (projection_) projection_(y);
  };
  const Krylov::Problem problem{product, preconditioner, weights_};
  double gain = correct([&](double* correction) {
    const int iterations =
        krylov.solve(problem, residual_.data(), correction, reduction, budget.limit - budget.used, progress);
    budget.used += iterations;
  });
  for (int halvings = 0; is_nonlinear() && gain == 1 && halvings < thresholds::halvings_of_newtons_step;
       ++halvings) {
    combine(layout_->size(), 0.5, x_.data(), 0.5, next_x_.data());
    gain = try_next();
  }
  return gain;
}

void Iterate::add(double factor, const double* x, const double* y) {
  combine(layout_->size(), factor, x, 1.0, x_.data());
  combine(layout_->size(), -factor, y, 1.0, residual_.data());
}

std::vector<double> Iterate::term_norms(const std::vector<double>& factors) {
  std::minstd_rand random;
  for (int i = 0; i < layout_->count(); ++i) {
    const double factor = factors.empty() ? 1 : factors[i];
    for (int n = layout_->offset(i); n < layout_->offset(i + 1); ++n)
      next_x_(n) = ((random() & 1024U) != 0 ? factor : -factor) * x_(n);
  }
  jacobian_->apply(next_x_.data(), next_residual_.data());
  return norms_of(next_residual_.data());
}

bool Iterate::at_round_off() {
  // A rounding error is uniform, with a root mean square of this share of the machine precision.
  const double error = std::numeric_limits<double>::epsilon() / std::sqrt(3.0);
  return norm_ <= thresholds::round_off * error * length_of(term_norms());
}

}  // namespace cartan::detail
