#include <cartan/timeint/time_stepper.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>

#include <cartan/runtime/text.hpp>

namespace cartan {
namespace {

using Values = std::vector<TrialValue>;

constexpr double least_share_of_largest_norm = 1e-3;

/// a x + b y.
Values combined(double a, Values x, double b, const Values& y) {
  for (std::size_t i = 0; i < x.size(); ++i) x[i].values.combine(a, b, y[i].values);
  return x;
}

/// start + sum of weights[j] increments[j].
Values advanced(Values start, const std::vector<double>& weights, const std::vector<Values>& increments) {
  for (std::size_t j = 0; j < increments.size(); ++j)
    start = combined(1, std::move(start), weights[j], increments[j]);
  return start;
}

NewtonOptions with_advice(NewtonOptions options) {
  if (options.linear.advice.empty()) options.linear.advice = "Try a smaller time step";
  return options;
}

template <class Variable, class Member>
std::vector<Member> each(const std::vector<Variable>& variables, Member Variable::*member) {
  std::vector<Member> members;
  members.reserve(variables.size());
  for (const Variable& variable : variables) members.push_back(variable.*member);
  return members;
}

}  // namespace

/// A stiffly accurate Runge-Kutta method: the last stage is the new value. Row i of each table has the
/// weights of the stages before i.
struct TimeStepper::Tableau {
  double diagonal = 0;
  std::vector<std::vector<double>> implicit;
  std::vector<std::vector<double>> lagged;  ///< Empty unless it is an IMEX pair.
  std::vector<double> embedded;             ///< The weights of a method of lower order.
  int embedded_order = 0;

  /// R. Alexander's. The diagonal is the root of g^3 - 3 g^2 + 3 g / 2 - 1 / 6 that makes it A-stable.
  static Tableau dirk() {
    const double g = 0.43586652150845899942;
    return {g,
            {{}, {(1 - g) / 2}, {(-6 * g * g + 16 * g - 1) / 4, (6 * g * g - 20 * g + 5) / 4}},
            {},
            {g / (1 - g), (1 - 2 * g) / (1 - g), 0},
            2};
  }

  /// Both methods have the weights 1 - g and g, so one rate for each stage serves the two.
  static Tableau imex() {
    const double g = 1 - std::sqrt(0.5);
    return {g, {{}, {1 - g}}, {{}, {1 / (2 * g)}}, {1, 0}, 1};
  }
};

TimeStepper::TimeStepper(TimeMethod method, std::vector<Variable> unknowns, Equation equation,
                         const NewtonOptions& options)
    : method_(method),
      variables_(std::move(unknowns)),
      equation_(std::move(equation)),
      newton_(each(variables_, &Variable::unknown_), with_advice(options),
              method == TimeMethod::midpoint ? "the implicit midpoint step" : "the implicit step") {
  now_.values.assign(method == TimeMethod::bdf2 ? 3 : 1, each(variables_, &Variable::zero_));
}

std::size_t TimeStepper::index_in(const Values& values,
                                  const std::shared_ptr<const detail::Variable>& variable) {
  const auto found = std::find_if(values.begin(), values.end(),
                                  [&](const TrialValue& entry) { return entry.variable == variable; });
  if (found == values.end()) throw Error("that trial form is not among the time stepper's unknowns");
  return found - values.begin();
}

TimeStepper::Outcome TimeStepper::solve(Stage stage, Values guess) {
  const Integral equation = equation_(stage);
  has_rate_ = stage.has_rate_;
  for (std::size_t i = 0; i < guess.size(); ++i) {
    if (!stage.constraints_[i]) continue;
    // The midpoint is the mean of the two ends, and the data hold at those.
    const bool is_mean = stage.end_ && has_rate_[i];
    stage.constraints_[i](guess[i], is_mean ? *stage.end_ : stage.time());
    if (is_mean) guess[i].values.combine(0.5, 0.5, stage.base_[i].values);
  }
  Outcome outcome = {newton_.solve(equation, guess), {}};
  for (const Variable& variable : variables_)
    outcome.values.push_back(variable.value_in_(outcome.last_stage));
  return outcome;
}

TimeStepper::Outcome TimeStepper::midpoint_step(double dt) {
  const Values& old = now_.values[0];
  Stage stage(now_.time + dt / 2, dt / 2, old);
  stage.end_ = now_.time + dt;
  Outcome outcome = solve(std::move(stage), old);
  for (std::size_t i = 0; i < old.size(); ++i) {
    if (has_rate_[i]) outcome.values[i].values.combine(2, -1, old[i].values);
  }
  return outcome;
}

TimeStepper::Outcome TimeStepper::bdf2_step(double dt) {
  const auto [h1, h2] = now_.steps;
  const std::vector<Values>& u = now_.values;
  // The parabola through the last three values, at the new time.
  const Values slope = combined(1 / h1, u[0], -1 / h1, u[1]);
  const Values bend = combined(1, slope, -1 / h2, combined(1, u[1], -1, u[2]));
  const Values predicted = advanced(u[0], {dt, dt * (dt + h1) / (h1 + h2)}, {slope, bend});

  const double length = dt * (dt + h1) / (2 * dt + h1);
  Outcome outcome = solve({now_.time + dt, length, combined(1, u[0], dt - length, slope)}, predicted);
  // The step misses by u''' dt (dt + h1) length / 6, and the parabola by the same with dt + h1 + h2 for
  // length.
  const double share = length / (dt + h1 + h2);
  outcome.error = combined(share, outcome.values, -share, predicted);
  outcome.error_order = 2;
  return outcome;
}

TimeStepper::Outcome TimeStepper::runge_kutta_step(const Tableau& tableau, double dt) {
  const Values& old = now_.values[0];
  std::vector<Values> increments;  // Each stage's rate, times dt.
  std::optional<Outcome> outcome;
  for (std::size_t i = 0; i < tableau.implicit.size(); ++i) {
    const std::vector<double>& weights = tableau.implicit[i];
    const double share = i + 1 == tableau.implicit.size()
                             ? 1
                             : std::accumulate(weights.begin(), weights.end(), tableau.diagonal);
    const Values base = advanced(old, weights, increments);
    const Values lagged = tableau.lagged.empty() ? Values() : advanced(old, tableau.lagged[i], increments);
    outcome =
        solve({now_.time + share * dt, tableau.diagonal * dt, base, lagged}, outcome ? outcome->values : old);
    increments.push_back(combined(1 / tableau.diagonal, outcome->values, -1 / tableau.diagonal, base));
  }
  outcome.value().error =
      combined(-1, advanced(old, tableau.embedded, increments), 1, outcome.value().values);
  outcome.value().error_order = tableau.embedded_order;
  return std::move(outcome.value());
}

NewtonSolution TimeStepper::advance(double dt) {
  if (!(dt > 0) || !std::isfinite(dt))
    throw InputError(text("the time step is ", dt, ", but must be positive and finite"));
  Outcome outcome =
      method_ == TimeMethod::midpoint ? midpoint_step(dt)
      : method_ == TimeMethod::bdf2 && now_.steps[1] > 0
          ? bdf2_step(dt)
          : runge_kutta_step(method_ == TimeMethod::imex ? Tableau::imex() : Tableau::dirk(), dt);
  before_ = now_;
  now_.time += dt;
  now_.steps = {dt, now_.steps[0]};
  now_.values.pop_back();
  now_.values.insert(now_.values.begin(), std::move(outcome.values));
  error_ = std::move(outcome.error);
  error_order_ = outcome.error_order;
  return std::move(outcome.last_stage);
}

NewtonSolution TimeStepper::advance(double time, double dt) {
  set_time(time);
  return advance(dt);
}

NewtonSolution TimeStepper::relax(double dt) {
  Outcome outcome = solve({now_.time, dt, now_.values[0]}, now_.values[0]);
  now_.values[0] = std::move(outcome.values);
  now_.steps = {0, 0};
  before_.reset();
  return std::move(outcome.last_stage);
}

LinearModel TimeStepper::linearized(const SolverOptions& options) {
  const TimeDerivative derivative({each(variables_, &Variable::unknown_)});
  Stage stage(now_.time, 1, now_.values[0]);
  stage.derivative_ = &derivative;
  return {derivative.pencil_at(equation_(stage), now_.values[0], options),
          [this](const Mode& mode, bool imaginary) { now_.values[0] = mode.part(imaginary).values(); }};
}

StepError TimeStepper::error() {
  if (method_ == TimeMethod::midpoint)
    throw InputError(
        "the implicit midpoint rule has no estimate of its error; choose another method, or fixed steps");
  if (!before_) throw Error("there is no step whose error to estimate");
  std::vector<Integral> squares(3);
  for (std::size_t i = 0; i < variables_.size(); ++i) {
    if (!has_rate_[i]) continue;
    squares[0] += variables_[i].square_(error_[i]);
    squares[1] += variables_[i].square_(now_.values[0][i]);
    squares[2] += variables_[i].square_(before_->values[0][i]);
  }
  const std::vector<double> sums = values(squares);
  const double norm = std::sqrt(std::max(sums[1], sums[2]));
  if (!std::isfinite(norm)) return {NAN, error_order_};
  largest_norm_ = std::max(largest_norm_, norm);
  const double scale = std::max(norm, least_share_of_largest_norm * largest_norm_);
  return {scale > 0 ? std::sqrt(sums[0]) / scale : 0, error_order_};
}

void TimeStepper::undo() {
  if (!before_) throw Error("there is no step to take back");
  now_ = *std::exchange(before_, std::nullopt);
}

StepController TimeStepper::controller(double dt, double tolerance) {
  StepController loop(dt, [this](double time, double step) { advance(time, step); });
  loop.start_at(time());
  if (tolerance != 0)
    loop.adapt(
        tolerance, [this] { return error(); }, [this] { undo(); });
  return loop;
}

State TimeStepper::state(const std::vector<std::string>& names) {
  if (names.size() != variables_.size())
    throw Error("a time stepper's state needs one name for each unknown");
  State all;
  for (std::size_t age = 0; age < now_.values.size(); ++age) {
    for (std::size_t i = 0; i < names.size(); ++i)
      all.push_back(
          variables_[i].named_(age == 0 ? names[i] : text(names[i], '.', age), now_.values[age][i]));
  }
  return all;
}

void TimeStepper::save(TimeLoop::Numbers& numbers) const {
  numbers["stepper.time"] = now_.time;
  numbers["stepper.last_step"] = now_.steps[0];
  numbers["stepper.step_before"] = now_.steps[1];
  numbers["stepper.largest_norm"] = largest_norm_;
}

void TimeStepper::resume(const TimeLoop::Numbers& numbers) {
  const auto saved = [&](const std::string& name) {
    const auto found = numbers.find("stepper." + name);
    if (found == numbers.end()) throw InputError("the checkpoint lacks stepper." + name);
    return found->second;
  };
  now_.time = saved("time");
  now_.steps = {saved("last_step"), saved("step_before")};
  largest_norm_ = saved("largest_norm");
  before_.reset();
  linear_solver().forget();
}

}  // namespace cartan
