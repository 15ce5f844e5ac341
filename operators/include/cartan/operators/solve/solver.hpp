#pragma once

#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <cartan/operators/integral.hpp>
#include <cartan/operators/linearization.hpp>
#include <cartan/operators/real.hpp>
#include <cartan/operators/solve/options.hpp>

namespace cartan {

/// An unknown as a Solver takes it.
struct Unknown {
  /// `size` is how large it is on the scale of the grid, next to the other unknowns, in solutions of equal
  /// energy. It weights the residual. With 0 the solver infers it from the equation.
  template <int k>
  Unknown(const Trial<k>& trial, double size = 0) : variable(trial.variable()), relative_size(size) {}

  std::shared_ptr<const detail::Variable> variable;
  double relative_size;
};

/// Essential data: the unknown equals the cochain where its space has zero trace. See set_trace.
struct Essential {
  template <int k>
  Essential(const Trial<k>& trial, const Cochain<k>& data) : variable(trial.variable()), values(data.any()) {}

  std::shared_ptr<const detail::Variable> variable;
  detail::AnyCochain values;
};

/// A choice of an unknown's test form: a sum of multiples of unknowns and cochains, like `(u + u_old) / 2`.
struct TestValue {
  template <int k, class A, class = detail::IfForms<A>>
  TestValue(const Trial<k>& unknown, const A& form)
      : variable(unknown.variable()), value(detail::expression_of(form)) {
    static_assert(k == detail::degree_of<A>, "the value of a test form needs the degree of its unknown");
  }

  std::shared_ptr<const detail::Variable> variable;
  detail::Expression value;
};

/// The test forms as cochains, when the unknowns have the values of `state`.
std::vector<TrialValue> evaluated_at(const std::vector<TestValue>& tests,
                                     const std::vector<TrialValue>& state);

/// A nonlinear equation with a good first guess, such as that of a time step. For a poor guess, see Newton.
struct NonlinearEquation {
  Integral equation;
  /// An equation near this one without terms on interior faces, if there is one. Static condensation cannot
  /// hold those, and takes its Jacobian. Only the speed depends on it, as on the next.
  std::optional<Integral> without_faces = {};
  /// Linear terms for the Jacobian alone, where it is singular and any solution will do.
  Integral regularization = {};
  /// It serves until the solver can predict from its earlier solutions. An unknown without one starts from
  /// zero.
  std::vector<TrialValue> guess = {};
  std::vector<Essential> essential = {};
  std::vector<TestValue> law = {};  ///< As for a linear equation.
};

/// The residual of a solve, relative to its right-hand side, after some iterations.
struct ResidualSample {
  int iterations = 0;
  double residual = 0;
};

namespace detail {
/// How a solve went.
struct SolveRecord {
  int iterations = 0;
  std::string method;
  std::vector<ResidualSample> residuals;
  double seconds = 0;
};
}  // namespace detail

class Solution {
 public:
  /// Values that came from elsewhere.
  explicit Solution(std::vector<TrialValue> values) : values_(std::move(values)) {}

  template <int k>
  Cochain<k> operator[](const Trial<k>& unknown) const {
    return Cochain<k>(find(*unknown.variable()));
  }

  /// Collective.
  double operator[](const Real& unknown) const;

  /// Those of all the unknowns.
  const std::vector<TrialValue>& values() const { return values_; }

  /// Krylov iterations, inner ones included.
  int iterations() const { return record_.iterations; }
  /// The name of the preconditioner that finished the solve.
  const std::string& method() const { return record_.method; }
  /// That of the first guess, and then one after each outer iteration. Empty for a right-hand side of zero.
  const std::vector<ResidualSample>& residuals() const { return record_.residuals; }
  /// The wall time on this rank, with the setting up.
  double seconds() const { return record_.seconds; }

 private:
  friend class Solver;
  friend class Newton;
  using Values = std::vector<TrialValue>;
  Solution(Values values, detail::SolveRecord record)
      : values_(std::move(values)), record_(std::move(record)) {}

  const detail::AnyCochain& find(const detail::Variable& variable) const;

  Values values_;
  detail::SolveRecord record_;
};

/// Solves linear form equations for the same unknowns, again and again. It keeps its preconditioners, and
/// predicts each solution from the earlier ones. An unknown that the equation fixes only up to a constant in
/// a connected part gets zero mean there.
///
/// The preconditioner follows the equation: it goes through the unknowns in the order given, and takes each
/// from the rows of its own test form. So give each unknown the test form with which it has a mass term, and
/// list a pressure after its velocity.
class Solver {
 public:
  /// See <cartan/operators/solve/preconditioner.hpp>.
  class Preconditioner;

  /// `name` stands in messages.
  explicit Solver(const std::vector<Unknown>& unknowns, const SolverOptions& options = {},
                  std::string name = "the equation");
  /// For weakly coupled groups of unknowns, which are solved for in turn until they agree.
  static Solver in_groups(const std::vector<std::vector<Unknown>>& groups, const SolverOptions& options = {},
                          std::string name = "the equation");

  ~Solver();
  Solver(Solver&&) noexcept;
  Solver& operator=(Solver&&) noexcept;

  /// Throws Error if the solve fails. Collective.
  Solution solve(const Integral& equation, const std::vector<Essential>& essential = {});
  /// The same, but at any tolerance the equation holds to round-off for the test forms of `law`, and zero for
  /// the others. That keeps a conservation law which comes from testing the equation so.
  Solution solve(const Integral& equation, const std::vector<Essential>& essential,
                 const std::vector<TestValue>& law);

  /// Linearizes once, at the guess, and corrects with that matrix until the true residual meets the
  /// tolerance. Where that gains too little, it turns to the Jacobian-free Newton-Krylov method.
  Solution solve_nonlinear(const NonlinearEquation& problem);

  /// For many right-hand sides with one matrix: takes the matrix of `equation`, until the next solve().
  void set_matrix(const Integral& equation);
  /// The same, with preconditioners that are made from a matrix near it, such as one without interior faces.
  void set_matrix(const Integral& equation, const Integral& near);
  /// The x with A x = b. Both are laid out as for LinearEquation, and x is zero where a space has zero trace.
  /// Nothing is predicted. Throws Error if the solve fails. Collective.
  std::vector<double> apply_inverse(const std::vector<double>& b);

  /// Puts a preconditioner for the whole system before the solver's own.
  void precondition(std::shared_ptr<Preconditioner> preconditioner);
  /// Gives the block preconditioner its inverse for the rows and columns of one unknown.
  void precondition(const Unknown& unknown, std::shared_ptr<Preconditioner> preconditioner);

  /// For the later solves; see SolverOptions.
  void set_tolerance(double tolerance);
  /// Drops the earlier solutions, when the next one will not continue their sequence.
  void forget_solutions();
  /// Drops the predictions, preconditioners and choices that came from earlier solves, so that the next one
  /// gives the same bits as that of a new solver.
  void forget();

 private:
  class Driver;
  explicit Solver(std::unique_ptr<Driver> driver);
  std::unique_ptr<Driver> driver_;
};

}  // namespace cartan
