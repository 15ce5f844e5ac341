#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <cartan/forms/state.hpp>
#include <cartan/operators/solve/modes.hpp>
#include <cartan/operators/solve/newton.hpp>
#include <cartan/runtime/error.hpp>
#include <cartan/timeint/step_controller.hpp>

namespace cartan {

enum class TimeMethod {
  /// The implicit midpoint rule, of order 2. It keeps every quadratic invariant, but does not damp what the
  /// step fails to resolve, and has no estimate of its error.
  midpoint,
  /// The backward differentiation formula of order 2, with one solve a step. It is L-stable, and stable while
  /// no step is over 2.4 times the one before. Its first two steps are those of `dirk`.
  bdf2,
  /// Alexander's diagonally implicit Runge-Kutta method of order 3, with three solves a step. It is L-stable.
  dirk,
  /// A pair of Runge-Kutta methods of order 2, with two solves a step: an L-stable one, and an explicit one
  /// for Stage::lagged.
  imex,
};

/// Steps F(t, u, du/dt) = 0 by Newton's method, in any unknowns and however nonlinear. One equation serves
/// every method. Every call is collective.
class TimeStepper {
 public:
  /// One solve of a step, as the equation sees it. There a trial form stands for its unknown at time().
  class Stage {
   public:
    double time() const { return time_; }

    /// du/dt. An unknown that has none, such as a pressure, follows from the others.
    template <int k>
    Form<k> rate(const Trial<k>& unknown) {
      const std::size_t i = index_in(base_, unknown.variable());
      has_rate_[i] = true;
      if (derivative_ != nullptr) return (*derivative_)(unknown);
      return (1 / length_) * (unknown - Cochain<k>(base_[i].values));
    }

    /// With `imex`, a known value of the unknown, for the terms that are to be explicit. With the other
    /// methods it is the unknown itself. One without a rate needs an initial value that meets its equation.
    template <int k>
    Form<k> lagged(const Trial<k>& unknown) const {
      if (lagged_.empty()) return unknown;
      return Cochain<k>(lagged_[index_in(lagged_, unknown.variable())].values);
    }

    /// Essential data: `data(t)` returns a Cochain<k>, of which the constrained coefficients count. Without
    /// them an unknown keeps the trace that it has.
    template <int k, class Data>
    void constrain(const Trial<k>& unknown, Data data) {
      const Space<k> space(unknown.variable()->space);
      if (!space.any().takes_trace)
        throw InputError("essential data need an unknown from space.with_zero_trace(faces)");
      constraints_[index_in(base_, unknown.variable())] = [space, data](TrialValue& value, double t) {
        const Cochain<k> old(value.values);
        value.values = (old + constrained_values(space, Cochain<k>(data(t)) - old)).any();
      };
    }

   private:
    friend class TimeStepper;
    friend class ImplicitMidpoint;
    /// The rate is (u - base) / length.
    Stage(double time, double length, std::vector<TrialValue> base, std::vector<TrialValue> lagged = {})
        : time_(time), length_(length), base_(std::move(base)), lagged_(std::move(lagged)) {}

    double time_;
    double length_;
    std::optional<double> end_;                   ///< Of a midpoint step.
    const TimeDerivative* derivative_ = nullptr;  ///< If the equation is to be linearized.
    std::vector<TrialValue> base_;
    std::vector<TrialValue> lagged_;
    std::vector<bool> has_rate_ = std::vector<bool>(base_.size());
    std::vector<std::function<void(TrialValue&, double)>> constraints_{base_.size()};
  };

  using Equation = std::function<Integral(Stage& stage)>;

  /// An unknown, given as to a Solver.
  class Variable {
   public:
    template <int k>
    Variable(const Trial<k>& trial, double size = 0)
        : unknown_(trial, size),
          zero_(trial, Cochain<k>(Space<k>(trial.variable()->space))),
          value_in_([trial](const Solution& solution) { return TrialValue(trial, solution[trial]); }),
          square_([](const TrialValue& a) { return inner(Cochain<k>(a.values), Cochain<k>(a.values)); }),
          named_([](std::string name, TrialValue& value) {
            Cochain<k> of_its_degree(value.values);
            NamedCochain named(std::move(name), of_its_degree);
            named.cochain = &value.values;
            return named;
          }) {}

   private:
    friend class TimeStepper;
    Unknown unknown_;
    TrialValue zero_;
    std::function<TrialValue(const Solution&)> value_in_;
    std::function<Integral(const TrialValue&)> square_;
    std::function<NamedCochain(std::string, TrialValue&)> named_;
  };

  /// The unknowns start from zero at t = 0. List them in the order that suits a Solver.
  TimeStepper(TimeMethod method, std::vector<Variable> unknowns, Equation equation,
              const NewtonOptions& options = {});

  /// A value at time(), which should meet the equation's constraints: with the midpoint rule, what breaks
  /// them flips its sign at each step. For an unknown without a rate it is a first guess. BDF2 starts anew.
  template <int k>
  void set(const Trial<k>& unknown, const Cochain<k>& cochain) {
    now_.values[0][index_in(now_.values[0], unknown.variable())] = {unknown, cochain};
    now_.steps = {0, 0};
  }

  /// At time(). With the midpoint rule, an unknown without a rate stands half the last step earlier.
  template <int k>
  Cochain<k> operator[](const Trial<k>& unknown) const {
    return Cochain<k>(now_.values[0][index_in(now_.values[0], unknown.variable())].values);
  }

  double time() const { return now_.time; }
  void set_time(double time) { now_.time = time; }

  /// One step, of any length. If Newton's method fails it throws Error and changes nothing, so that a shorter
  /// step may be tried. The result holds the values of the last stage, and how they were found.
  NewtonSolution advance(double dt);
  /// The same from this time.
  NewtonSolution advance(double time, double dt);

  /// A backward Euler step towards a steady state, in which the time stands still. It fails as advance()
  /// does.
  NewtonSolution relax(double dt);
  /// About the present values, which should be steady. This object must stay in place.
  LinearModel linearized(const SolverOptions& options = {Method::automatic, 1e-10});

  /// That of the last step, in the L2 norm of all the unknowns that have rates. It is relative to their norm,
  /// but at least to a thousandth of the largest so far, so that a run can start from rest. Throws InputError
  /// with the midpoint rule.
  StepError error();
  /// Takes back the last step.
  void undo();
  /// A loop of steps of dt from time(), which adapt if there is a tolerance. This object must stay in place.
  StepController controller(double dt, double tolerance = 0);

  /// What a checkpoint needs, given the names of the unknowns. BDF2 adds earlier values, as "u.1" and "u.2".
  State state(const std::vector<std::string>& names);
  /// The numbers that go with it, under names that begin with "stepper.".
  void save(TimeLoop::Numbers& numbers) const;
  /// Also drops what the solver has learnt, so that the next step gives the same bits after a restart.
  void resume(const TimeLoop::Numbers& numbers);

  /// To give it a preconditioner.
  Solver& linear_solver() { return newton_.linear_solver(); }

 private:
  using Values = std::vector<TrialValue>;
  struct Tableau;

  /// Where the run stands.
  struct Position {
    double time = 0;
    std::vector<Values> values;     ///< The present ones, and for BDF2 those of the two steps before.
    std::array<double, 2> steps{};  ///< The last two, or 0 if there were none.
  };

  /// What a step has found.
  struct Outcome {
    NewtonSolution last_stage;
    Values values;
    Values error = {};
    int error_order = 0;
  };

  static std::size_t index_in(const Values& values, const std::shared_ptr<const detail::Variable>& variable);
  Outcome solve(Stage stage, Values guess);
  Outcome midpoint_step(double dt);
  Outcome bdf2_step(double dt);
  Outcome runge_kutta_step(const Tableau& tableau, double dt);

  TimeMethod method_;
  std::vector<Variable> variables_;
  Equation equation_;
  Newton newton_;
  std::vector<bool> has_rate_;
  Position now_;
  std::optional<Position> before_;
  Values error_;
  int error_order_ = 0;
  double largest_norm_ = 0;
};

}  // namespace cartan
