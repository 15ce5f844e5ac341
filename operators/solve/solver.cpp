#include <cartan/operators/solve/solver.hpp>

#include <algorithm>
#include <cmath>
#include <iomanip>

#include <cartan/forms/detail/slips.hpp>
#include <cartan/runtime/stopwatch.hpp>
#include <cartan/runtime/text.hpp>

#include "bordering.hpp"
#include "equilibration.hpp"
#include "linalg/vectors.hpp"
#include "policy.hpp"
#include "preconditioners/equation_view.hpp"
#include "predictor.hpp"

namespace cartan {

using namespace detail;

/// Takes an equation to A x = b for the free coefficients, and its solution back to cochains.
class Solver::Driver {
 public:
  Driver(Layout layout, std::vector<Range> groups, std::vector<double> sizes, const SolverOptions& options,
         std::string name)
      : system_(std::make_shared<LinearSystem>(std::move(layout))),
        layout_(system_->layout()),
        groups_(std::move(groups)),
        sizes_(std::move(sizes)),
        setup_{options, std::move(name), nullptr, {}},
        b_("right-hand side", layout_.size()),
        lift_("essential data", layout_.size()),
        iterate_(layout_) {
    forget();
  }

  const Layout& layout() const { return layout_; }
  Policy::Setup& setup() { return setup_; }
  /// After a model has given a preconditioner, which sees the equation in the model's own units.
  void renew_policy() {
    const auto is_scaled = [](const Units& units) { return units.coefficients != 1 || units.rows != 1; };
    if (std::any_of(system_->units().begin(), system_->units().end(), is_scaled)) return forget();
    policy_.emplace(setup_);
  }

  void forget() { start_in(std::vector<Units>(layout_.count())); }

  void forget_solutions() { predictor_.emplace(layout_); }

  void set_matrix(const Integral& equation, const Integral& near) {
    set_matrix(near);
    exact_matrix_.emplace(layout_);
    exact_matrix_->set_units(system_->units());
    exact_matrix_->set_equation(equation);
  }

  void set_matrix(const Integral& equation) {
    exact_matrix_.reset();
    system_->set_equation(equation);
    analysis_->update();
    if (setup_.whole || !setup_.of_unknown.empty()) return;
    if (std::optional<std::vector<Units>> units = better_units(*analysis_)) {
      start_in(std::move(*units));
      system_->set_equation(equation);
      analysis_->update();
    }
  }

  Solution solve(const Integral& equation, const std::vector<Essential>& essential,
                 const std::vector<TestValue>& law) {
    const Stopwatch watch;
    set_matrix(equation);
    set_right_hand_side(*system_, essential);
    Guess guess;
    if (!predictor_->empty()) guess = [this](double* x) { predictor_->predict(x); };
    return conclude({system_.get(), nullptr, system_.get()}, guess, law, watch);
  }

  Solution solve_with_numbers(const Integral& equation, const std::vector<Essential>& essential) {
    const Stopwatch watch;
    warns_of_excess_ = false;  // A number may be what balances the data.
    SolveRecord record;
    const auto solve_fields = [&](const Integral& terms, const std::vector<Essential>& data) {
      forget_solutions();
      Solution part = solve(terms, data, {});
      record = {record.iterations + part.iterations(), part.method(), part.residuals(), watch.seconds()};
      return part;
    };
    const auto floating = [&] {
      Variables found;
      for (int i = 0; i < layout_.count(); ++i) {
        if (any_over(layout_.comm(), !analysis_->floating(i).pins().empty()))
          found.push_back(layout_.variable(i));
      }
      return found;
    };
    Solution::Values values = solve_bordered(equation, essential, numbers, {solve_fields, floating});
    return {std::move(values), std::move(record)};
  }

  Variables numbers;  ///< The unknowns that are single numbers, which the layout leaves out.

  Solution solve(const NonlinearEquation& problem) {
    const Stopwatch watch;
    set_lift(problem.essential);
    predictor_->is_informed() ? predictor_->predict(iterate_.solution())
                              : load(problem.guess, iterate_.solution());
    const Solution::Values start = cochains_of(layout_, system_->units(), iterate_.solution(), lift_.data());
    system_->faces_are_dispensable = problem.without_faces.has_value();
    const bool drops_faces = problem.without_faces && policy_->condenses();
    set_matrix(linearized(drops_faces ? *problem.without_faces : problem.equation, start) +
               problem.regularization);

    if (!linear_terms_) {
      linear_terms_.emplace(layout_);
      nonlinear_terms_.emplace(layout_);
    }
    linear_terms_->set_units(system_->units());
    linear_terms_->set_equation(
        nonlinear_terms_->take_from(problem.equation, system_->units(), lift_.data()));
    set_right_hand_side(*linear_terms_, problem.essential);
    return conclude(
        {&*linear_terms_, &*nonlinear_terms_, system_.get()}, [&](double* x) { load(start, x); }, problem.law,
        watch);
  }

  std::vector<double> apply_inverse(const std::vector<double>& b) {
    const Stopwatch watch;
    const EquationView view(system_, layout_.all());
    if (analysis_->version() == 0) throw Error("apply_inverse() needs a matrix: call set_matrix() first");
    if (any_over(layout_.comm(), b.size() != view.size()))
      throw Error("a right-hand side must have one entry for each coefficient that its rank owns");
    view.unpack(b.data(), b_.data());
    for (int i = 0; i < layout_.count(); ++i) scale(i, 1 / system_->units()[i].rows, b_.data());
    balance_->set_law({}, {}, nullptr);
    warns_of_excess_ = false;  // It is used as an operator, on any vector.
    SolveRecord record =
        iterate({exact_matrix_ ? &*exact_matrix_ : system_.get(), nullptr, system_.get()}, {});
    std::vector<double> x(b.size());
    for (int i = 0; i < layout_.count(); ++i) scale(i, system_->units()[i].coefficients, iterate_.solution());
    view.pack(iterate_.solution(), x.data());
    record.seconds = watch.seconds();
    describe(record);
    return x;
  }

 private:
  using Guess = std::function<void(double* x)>;

  Solution conclude(const Iterate::Equation& equation, const Guess& guess, const std::vector<TestValue>& law,
                    const Stopwatch& watch) {
    balance_->set_law(law, system_->units(), lift_.data());
    SolveRecord record = iterate(equation, guess);
    Solution::Values values = cochains_of(layout_, system_->units(), iterate_.solution(), lift_.data());
    if (setup_.options.predict) predictor_->remember(iterate_.solution_array());
    record.seconds = watch.seconds();
    describe(record);
    return {std::move(values), std::move(record)};
  }

  /// x = the free coefficients of some values, and zero for the other unknowns.
  void load(const std::vector<TrialValue>& values, double* x) const {
    fill(layout_.size(), 0.0, x);
    for (const TrialValue& value : values) {
      const int i = layout_.index_of(value.variable.get());
      common(layout_.space(i).discretization, value.values.discretization());
      convert(layout_.numbering(i).local, 1 / system_->units()[i].coefficients, value.values.values(),
              x + layout_.offset(i));
      layout_.zero_constrained(i, x + layout_.offset(i));
    }
  }

  void start_in(std::vector<Units> units) {
    system_->set_units(std::move(units));
    analysis_ = std::make_shared<Analysis>(system_, groups_, sizes_);
    predictor_.emplace(layout_);
    balance_.emplace(layout_);
    policy_.emplace(setup_);
  }

  void scale(int unknown, double factor, double* array) const {
    double* values = array + layout_.offset(unknown);
    if (factor != 1) convert(layout_.size(Range::only(unknown)), factor, values, values);
  }

  /// Solves for b_, less what no solution can meet where an unknown floats. That is an even source. Where the
  /// rows do not show its size beforehand, every residual and product is taken but for such a source.
  SolveRecord iterate(Iterate::Equation equation, const Guess& guess) {
    std::vector<int> unbalanced;
    for (int i = 0; i < layout_.count(); ++i) {
      if (analysis_->floating(i).has_unbalanced_rows()) {
        unbalanced.push_back(i);
      } else {
        warn_of(analysis_->floating(i).make_solvable(b_.data() + layout_.offset(i)), i);
      }
    }
    if (!unbalanced.empty()) {
      equation.projection = [this, unbalanced](double* rows) {
        for (const int i : unbalanced) analysis_->floating(i).make_solvable(rows + layout_.offset(i));
      };
    }
    analysis_->reset_weights();
    iterate_.start(equation, b_.data(), analysis_->weights(), guess);
    if (!std::isfinite(iterate_.norm())) {
      throw Error(text(setup_.name, " holds a NaN or an infinite value, or one too large to be squared",
                       setup_.options.advice.empty() ? "" : ". ", setup_.options.advice));
    }
    SolveRecord record = iterate_.norm() == 0 ? SolveRecord{0, "none, for a right-hand side of zero", {}, 0}
                                              : policy_->solve(*analysis_, iterate_, *balance_);
    for (const int i : warns_of_excess_ ? unbalanced : std::vector<int>()) {
      const FloatingConstants& floating = analysis_->floating(i);
      const double source = floating.make_solvable(iterate_.whole_residual() + layout_.offset(i)).source;
      std::vector<double> data(b_.data() + layout_.offset(i), b_.data() + layout_.offset(i + 1));
      warn_of({source, floating.make_solvable(data.data()).data}, i);
    }
    for (int i = 0; i < layout_.count(); ++i)
      analysis_->floating(i).remove_mean(iterate_.solution() + layout_.offset(i));
    return record;
  }

  /// Data that are all round-off do not balance either, so the excess must be large in itself too.
  void warn_of(FloatingConstants::Excess excess, int unknown) {
    const double source = excess.source * system_->units()[unknown].rows;
    if (std::abs(excess.source) < 1e-3 * excess.data || std::abs(source) < 1e-9 || !warns_of_excess_) return;
    warns_of_excess_ = false;
    report(layout_.comm(), text("warning: ", setup_.name, " has no solution: unknown ", unknown + 1,
                                " is fixed only up to a constant, and the sources and boundary data in its "
                                "rows do not balance. It is solved with a uniform source of size ",
                                std::setprecision(3), std::abs(source), " added to those rows"));
  }

  void describe(const SolveRecord& record) const {
    if (!setup_.options.verbose) return;
    std::string history;
    const std::size_t stride = record.residuals.size() / 12 + 1;
    for (std::size_t n = 0; n < record.residuals.size(); ++n) {
      if (n % stride != 0 && n + 1 != record.residuals.size()) continue;
      const auto [iterations, residual] = record.residuals[n];
      history += text(n == 0 ? "; residual " : ", ", std::setprecision(2), residual, " at ", iterations);
    }
    report(layout_.comm(), text(setup_.name, ": ", record.method, ", ", record.iterations, " iterations, ",
                                std::setprecision(3), record.seconds, " s", history));
  }

  void check(const Essential& data, int unknown) {
    const AnySpace& space = layout_.space(unknown);
    common(space.discretization, data.values.discretization());
    if (data.values.origin().lost_trace && !warned_of_data_ &&
        constrained_values(space, data.values).max_abs() == 0) {
      warned_of_data_ = true;
      report(layout_.comm(),
             text("warning: the essential data of unknown ", unknown + 1, " of ", setup_.name,
                  " are zero, because reduce() or project() made them in a space with zero trace. Make them "
                  "in the whole space, complex.forms<k>(), or with set_trace()"));
    }
    if (space.takes_trace) return;
    throw InputError(text(setup_.name, " has essential data for unknown ", unknown + 1,
                          ", whose space constrains no boundary: take it from space.with_zero_trace(faces)"));
  }

  /// Returns whether any of the data is not zero.
  bool set_lift(const std::vector<Essential>& essential) {
    for (int i = 0; i < layout_.count(); ++i) layout_.zero_constrained(i, lift_.data() + layout_.offset(i));
    bool lifted = false;
    for (const Essential& data : essential) {
      const int i = layout_.index_of(data.variable.get());
      check(data, i);
      const double* values = data.values.values();
      for (const int n : *layout_.space(i).constrained) {
        lift_(layout_.offset(i) + n) = values[n] / system_->units()[i].coefficients;
        lifted = lifted || values[n] != 0;
      }
    }
    return !essential.empty() && any_over(layout_.comm(), lifted);
  }

  /// b = the system's right-hand side - A lift.
  void set_right_hand_side(const LinearSystem& system, const std::vector<Essential>& essential) {
    if (set_lift(essential)) {
      BlockOperator<double>(system, layout_.all(), layout_.all())
          .residual(system.right_hand_side().data(), lift_.data(), b_.data());
    } else {
      std::copy_n(system.right_hand_side().data(), layout_.size(), b_.data());
    }
  }

  std::shared_ptr<LinearSystem> system_;
  const Layout& layout_;
  std::vector<Range> groups_;
  std::vector<double> sizes_;
  Policy::Setup setup_;
  Array<double> b_;
  Array<double> lift_;
  Iterate iterate_;
  // The two parts of a nonlinear equation, of which system_ holds the approximate Jacobian.
  std::optional<LinearSystem> linear_terms_;
  std::optional<NonlinearTerms> nonlinear_terms_;
  std::optional<LinearSystem> exact_matrix_;  ///< For apply_inverse(), if system_ is only near it.
  std::shared_ptr<Analysis> analysis_;
  std::optional<Predictor> predictor_;
  std::optional<Balance> balance_;
  std::optional<Policy> policy_;
  bool warned_of_data_ = false;
  bool warns_of_excess_ = true;
};

Solver::Solver(std::unique_ptr<Driver> driver) : driver_(std::move(driver)) {}

Solver::Solver(const std::vector<Unknown>& unknowns, const SolverOptions& options, std::string name)
    : Solver(in_groups({unknowns}, options, std::move(name))) {}

Solver Solver::in_groups(const std::vector<std::vector<Unknown>>& groups, const SolverOptions& options,
                         std::string name) {
  check_solver_options(options);
  std::vector<std::shared_ptr<const Variable>> variables;
  Variables numbers;
  std::vector<double> sizes;
  std::vector<Range> ranges;
  for (const std::vector<Unknown>& group : groups) {
    const int first = static_cast<int>(variables.size());
    for (const Unknown& unknown : group) {
      if (unknown.variable->is_number) {
        numbers.push_back(unknown.variable);
        continue;
      }
      variables.push_back(unknown.variable);
      sizes.push_back(std::abs(unknown.relative_size));
    }
    if (static_cast<int>(variables.size()) > first)
      ranges.push_back({first, static_cast<int>(variables.size())});
  }
  if (variables.empty() && !numbers.empty()) throw InputError("a solver needs an unknown that is a field");
  Solver solver(std::make_unique<Driver>(Layout(std::move(variables)), std::move(ranges), std::move(sizes),
                                         options, std::move(name)));
  solver.driver_->numbers = std::move(numbers);
  return solver;
}

Solver::~Solver() = default;
Solver::Solver(Solver&&) noexcept = default;
Solver& Solver::operator=(Solver&&) noexcept = default;

Solution Solver::solve(const Integral& equation, const std::vector<Essential>& essential) {
  return driver_->numbers.empty() ? driver_->solve(equation, essential, {})
                                  : driver_->solve_with_numbers(equation, essential);
}

Solution Solver::solve(const Integral& equation, const std::vector<Essential>& essential,
                       const std::vector<TestValue>& law) {
  return driver_->solve(equation, essential, law);
}

Solution Solver::solve_nonlinear(const NonlinearEquation& problem) { return driver_->solve(problem); }

void Solver::set_matrix(const Integral& equation) { driver_->set_matrix(equation); }

void Solver::set_matrix(const Integral& equation, const Integral& near) {
  driver_->set_matrix(equation, near);
}

std::vector<double> Solver::apply_inverse(const std::vector<double>& b) { return driver_->apply_inverse(b); }

void Solver::precondition(std::shared_ptr<Preconditioner> preconditioner) {
  driver_->setup().whole = std::move(preconditioner);
  driver_->renew_policy();
}

void Solver::precondition(const Unknown& unknown, std::shared_ptr<Preconditioner> preconditioner) {
  driver_->setup().of_unknown[driver_->layout().index_of(unknown.variable.get())] = std::move(preconditioner);
  driver_->renew_policy();
}

void Solver::set_tolerance(double tolerance) {
  check_solver_options({Method::automatic, tolerance});
  driver_->setup().options.tolerance = tolerance;
}

void Solver::forget_solutions() { driver_->forget_solutions(); }

void Solver::forget() { driver_->forget(); }

std::vector<TrialValue> evaluated_at(const std::vector<TestValue>& tests,
                                     const std::vector<TrialValue>& state) {
  std::vector<TrialValue> values;
  for (const TestValue& test : tests) {
    const AnySpace& space = test.variable->space;
    AnyCochain sum(space.discretization, space.k);
    const Integral substituted = evaluated_at(Integral({test.value, std::nullopt}), state);
    for (const Term& term : substituted.parts().front().expression.terms) {
      const Node& node = unmasked(*term.node);
      if (!node.cochain)
        throw Error("the value of a test form must be a sum of multiples of unknowns and cochains");
      sum.combine(1, term.factor, *node.cochain);
    }
    values.emplace_back(test.variable, std::move(sum));
  }
  return values;
}

const AnyCochain& Solution::find(const Variable& variable) const {
  for (const auto& [unknown, cochain] : values_) {
    if (unknown.get() == &variable) return cochain;
  }
  throw Error("that trial form is not among the solver's unknowns");
}

}  // namespace cartan
