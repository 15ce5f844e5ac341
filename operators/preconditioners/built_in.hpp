#pragma once

#include <memory>

#include <cartan/operators/solve/preconditioner.hpp>

#include "analysis.hpp"
#include "linalg/linear_operator.hpp"

namespace cartan::detail {

/// What a preconditioner is expected to cost, in iterations of the block preconditioner.
struct Price {
  double of_a_digit = 0;
  double of_the_start = 0;
};

/// A Preconditioner of the library. It works on the arrays of the Layout, which saves the solver two copies,
/// and tells the solver's policy how to use it. Calls are collective.
class BuiltIn : public Preconditioner {
 public:
  /// What one that iterates() is asked for.
  struct Request {
    double norm = 1;       ///< Of the weighted residual.
    double reduction = 0;  ///< Of that norm.
    Budget* budget = nullptr;
  };

  virtual bool suits(const Analysis& /*analysis*/) const { return true; }
  /// Comes before the first correct() for each equation. It and correct() may throw Error, on all ranks.
  virtual void follow(Analysis& analysis) = 0;
  /// Sets x near A^-1 r, with zero at the constrained entries.
  virtual void correct(const double* r, double* x, const Request& request) = 0;

  /// Whether correct() iterates to the reduction that is asked for, and so needs no Krylov method around it.
  virtual bool iterates() const { return false; }
  /// Whether it iterates on the groups one after another, so that their coupling limits what it can gain.
  virtual bool splits_groups() const { return false; }
  /// Hears what one that iterates has gained on a request for `reduction`. Returns whether it has changed its
  /// ways.
  virtual bool learn(double /*reduction*/, double /*gain*/) { return false; }
  /// Whether one correction gains a digit as a rule, so that plain sweeps come before a Krylov method.
  virtual bool is_sharp() const { return false; }
  /// Whether it takes few iterations while it is new, so that many are a reason to renew() it.
  virtual bool is_fast_when_new() const { return true; }
  /// Called when it converges slowly. If it rests on an earlier equation, it turns to this one and returns
  /// true.
  virtual bool renew() { return false; }

  /// Called after each solve that it has finished, with the iterations that it took.
  virtual void finished(int /*iterations*/) {}

  void update(const LinearEquation& equation) final;
  void apply(const std::vector<double>& r, std::vector<double>& x) final;

 private:
  std::shared_ptr<const LinearEquation> equation_;
};

/// A model's own preconditioner for a whole system, as the policy takes it.
std::shared_ptr<BuiltIn> as_built_in(const std::shared_ptr<Preconditioner>& preconditioner);

/// Updates a model's own preconditioner for some unknowns of the current equation, and returns its action on
/// their part of the layout. Collective.
template <class Real>
LinearOperator<Real> action_of(const std::shared_ptr<Preconditioner>& preconditioner,
                               const Analysis& analysis, Range unknowns);

}  // namespace cartan::detail
