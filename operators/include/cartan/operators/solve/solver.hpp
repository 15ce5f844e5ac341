#pragma once

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include <cartan/operators/integral.hpp>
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

class Solution {
 public:
  template <int k>
  Cochain<k> operator[](const Trial<k>& unknown) const {
    return Cochain<k>(find(*unknown.variable()));
  }

  /// Krylov iterations, inner ones included.
  int iterations() const { return iterations_; }

 private:
  friend class Solver;
  using Values = std::vector<std::pair<std::shared_ptr<const detail::Variable>, detail::AnyCochain>>;
  Solution(Values values, int iterations) : values_(std::move(values)), iterations_(iterations) {}

  const detail::AnyCochain& find(const detail::Variable& variable) const;

  Values values_;
  int iterations_;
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

 private:
  class Driver;
  explicit Solver(std::unique_ptr<Driver> driver);
  std::unique_ptr<Driver> driver_;
};

}  // namespace cartan
