#pragma once

#include <optional>
#include <vector>

#include "adapters/belos.hpp"
#include "linalg/block_operator.hpp"
#include "linalg/nonlinear_terms.hpp"

namespace cartan::detail {

/// An approximate solution of an equation with its true residual, in double precision. Corrections from any
/// preconditioner improve it, and none can make it worse. Every call but the plain accessors is collective.
class Iterate {
 public:
  /// A x + N(x) = b.
  struct Equation {
    const LinearSystem* linear = nullptr;
    NonlinearTerms* nonlinear = nullptr;     ///< Null for N = 0.
    const LinearSystem* jacobian = nullptr;  ///< It need only be near the true one.
    /// If there is one, the equation need only hold but for what this takes out of its rows.
    std::function<void(double* rows)> projection = {};
  };

  explicit Iterate(const Layout& layout);

  /// Starts from the x that `guess` writes, if there is one and it is better than 0. The other arguments must
  /// outlive the next calls.
  void start(const Equation& equation, const double* b, const double* weights,
             const std::function<void(double* x)>& guess);
  /// After a change of the weights.
  void reweigh();

  bool is_nonlinear() const { return nonlinear_ != nullptr; }
  double* solution() { return x_.data(); }
  /// After a solve it may be exchanged for another of its size.
  Array<double>& solution_array() { return x_; }
  const double* right_hand_side() const { return b_; }
  const double* residual() const { return residual_.data(); }
  /// Of weights * residual, and of weights * b at the start.
  double norm() const { return norm_; }
  double first_norm() const { return first_norm_; }
  /// The same for the rows of each unknown.
  const std::vector<double>& block_norms() const { return block_norms_; }
  const std::vector<double>& first_block_norms() const { return first_block_norms_; }

  /// Adds the correction that `find` writes, if that lowers the residual. Returns the new norm over the old.
  double correct(const std::function<void(double* correction)>& find);
  /// The same with the correction from one cycle of `krylov`, which aims at `reduction`. The preconditioner
  /// gets residuals of weighted norm 1. For a nonlinear equation this is Newton's step, halved until it
  /// gains.
  double correct_by(Krylov& krylov, const LinearMap<double>& preconditioner, double reduction, Budget& budget,
                    const Krylov::Progress& progress);

  /// y = the Jacobian times x, for an x whose product has a weighted norm near 1. It overwrites the ghosts of
  /// x.
  void multiply(double* x, double* y);
  /// The same for the approximate Jacobian, and any x.
  void multiply_roughly(double* x, double* y) const { jacobian_->apply(x, y); }
  /// Adds a multiple of x, whose product with the matrix is y, whatever that does to the residual. The norms
  /// stay.
  void add(double factor, const double* x, const double* y);
  /// After a change of solution(). The norms stay.
  void update_residual() { find_residual(x_, terms_, residual_); }

  /// b - A x - N(x), without the projection. It lasts until the next call.
  double* whole_residual();

  /// The size of the terms in each unknown's rows: the weighted norm of A times x with random signs.
  /// `factors`, if given, multiply each unknown.
  std::vector<double> term_norms(const std::vector<double>& factors = {});
  /// Whether rounding the solution alone leaves about this much residual.
  bool at_round_off();

 private:
  /// Moves to next_x_ if that lowers the residual. Returns the new norm over the old.
  double try_next();
  void find_residual(const Array<double>& x, const Array<double>& terms, const Array<double>& residual);
  std::vector<double> norms_of(const double* rows) const;

  const Layout* layout_;
  std::optional<BlockOperator<double>> matrix_;
  std::optional<BlockOperator<double>> jacobian_;
  NonlinearTerms* nonlinear_ = nullptr;
  std::function<void(double*)> projection_;
  const double* b_ = nullptr;
  const double* weights_ = nullptr;
  double norm_ = 0;
  double first_norm_ = 0;
  std::vector<double> block_norms_;
  std::vector<double> first_block_norms_;
  Array<double> x_;
  Array<double> residual_;
  Array<double> next_x_;
  Array<double> next_residual_;
  // For a nonlinear equation: -N at x_ and at next_x_, and the point of a difference quotient.
  Array<double> terms_;
  Array<double> next_terms_;
  Array<double> nearby_;
};

}  // namespace cartan::detail
