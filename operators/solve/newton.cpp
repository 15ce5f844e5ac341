#include <cartan/operators/solve/newton.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <optional>

#include <cartan/forms/detail/slips.hpp>
#include <cartan/forms/reduce.hpp>
#include <cartan/runtime/parallel.hpp>
#include <cartan/runtime/stopwatch.hpp>
#include <cartan/runtime/text.hpp>

#include "kernels/unit_length.hpp"
#include "linalg/linear_system.hpp"
#include "preconditioners/mass_inverse.hpp"

namespace cartan {

using namespace detail;

namespace {

/// The linear solves leave at most this share of the residual.
constexpr double loosest_solve = 1e-3;
/// The same once a step has needed shortening. Where a material is weak, a small residual hides a large
/// error.
constexpr double loosest_careful_solve = 1e-7;
/// Armijo's rule: a step must gain this share of what the linearization promises.
constexpr double least_gain = 1e-4;
constexpr double shortest_step = 1e-10;
/// Round-off has been reached if a step this small next to the solution does not halve the residual.
constexpr double negligible_step = 1e-10;

/// A number for each unknown.
using Norms = std::vector<double>;
using Cochains = std::vector<TrialValue>;

Layout layout_of(const std::vector<Unknown>& unknowns) {
  std::vector<std::shared_ptr<const Variable>> variables;
  variables.reserve(unknowns.size());
  for (const Unknown& unknown : unknowns) variables.push_back(unknown.variable);
  return Layout(std::move(variables));
}

SolverOptions without_prediction(SolverOptions options) {
  options.predict = false;
  return options;
}

Cochains moved(Cochains state, double length, const Cochains& step) {
  for (std::size_t i = 0; i < state.size(); ++i) state[i].values.combine(1, length, step[i].values);
  return state;
}

/// The Euclidean norm of the residuals over their scales. It is NaN if any of them is.
double merit(const Norms& residuals, const Norms& scales) {
  double sum = 0;
  for (std::size_t i = 0; i < residuals.size(); ++i) {
    if (!std::isfinite(residuals[i] + scales[i])) return std::numeric_limits<double>::quiet_NaN();
    if (scales[i] != 0) sum += std::pow(residuals[i] / scales[i], 2);
  }
  return std::sqrt(sum);
}

double scattered_sign(std::int64_t id) {
  std::uint64_t bits = (static_cast<std::uint64_t>(id) + 1) * 0x9e3779b97f4a7c15U;
  bits = (bits ^ bits >> 31U) * 0xbf58476d1ce4e5b9U;
  return bits >> 63U == 0 ? 1 : -1;
}

}  // namespace

class Newton::Driver {
 public:
  Driver(const std::vector<Unknown>& unknowns, const NewtonOptions& options, std::string name)
      : solver(unknowns, without_prediction(options.linear), text("the Jacobian of ", name)),
        options_(options),
        name_(std::move(name)),
        rows_(layout_of(unknowns)),
        layout_(rows_.layout()) {
    if (!(options.tolerance > 0 && options.tolerance < 1) || options.max_steps < 1) {
      throw InputError("Newton's method needs a tolerance between 0 and 1, and at least one step");
    }
  }

  NewtonSolution solve(const Integral& equation, const std::vector<TrialValue>& guess) {
    const Stopwatch stopwatch;
    const Cochains start = completed(guess);
    Point point = point_at(equation, start);
    std::vector<NewtonStep> history;
    SolveRecord record;
    NewtonStep last;
    double loosest = loosest_solve;
    for (bool at_round_off = false;;) {
      const Integral jacobian = linearized(equation, point.state);
      last.residual = merit(point.residuals, scales(jacobian, point, start));
      history.push_back(last);
      record.residuals.push_back({record.iterations, last.residual});
      if (options_.linear.verbose) report(layout_.comm(), text(name_, ": ", progress(history)));
      if (std::isnan(last.residual)) fail("holds a NaN or an infinite value, or its Jacobian does", history);
      if (last.residual <= options_.tolerance || at_round_off) break;
      if (static_cast<int>(history.size()) > options_.max_steps) fail("has not converged", history);

      // A tolerance that falls with the residual keeps the convergence quadratic.
      const double needed = std::max(last.residual, 0.1 * options_.tolerance / last.residual);
      std::optional<Move> move;
      last.iterations = 0;
      for (bool again = true; again;) {
        const double tolerance = std::max(std::min(needed, loosest), options_.linear.tolerance);
        solver.set_tolerance(tolerance);
        const Solution solution = solve_linear(jacobian + point.residual, history);
        last.iterations += solution.iterations();
        record.method = solution.method();
        Cochains step = start;
        for (TrialValue& value : step) value.values = solution.find(*value.variable);
        move = search(equation, jacobian, point, step);
        again = (!move || move->length < 1) &&
                tolerance > std::max(loosest_careful_solve, options_.linear.tolerance);
        if (again) loosest = loosest_careful_solve;
      }
      record.iterations += last.iterations;
      if (!move) fail("has no step that lowers its residual", history);
      point = move->point;
      last.length = move->length;
      at_round_off = move->at_round_off;
    }
    Solution::Values values;
    for (TrialValue& value : point.state) note_region(value.values, value.variable->space);
    for (const TrialValue& value : point.state) values.emplace_back(value.variable, value.values);
    record.seconds = stopwatch.seconds();
    return {Solution(std::move(values), std::move(record)), std::move(history)};
  }

  Solver solver;

 private:
  struct Point {
    Cochains state;
    Integral residual;
    Norms residuals;
  };
  struct Move {
    Point point;
    double length = 1;
    bool at_round_off = false;
  };

  Cochains completed(const std::vector<TrialValue>& guess) const {
    Cochains state;
    for (int i = 0; i < layout_.count(); ++i)
      state.emplace_back(layout_.variable(i),
                         AnyCochain(layout_.space(i).discretization, layout_.space(i).k));
    for (const TrialValue& value : guess) state[layout_.index_of(value.variable.get())] = value;
    return state;
  }

  /// A Jacobian may be singular at one state alone, so a failure says at which.
  Solution solve_linear(const Integral& equation, const std::vector<NewtonStep>& history) {
    try {
      return solver.solve(equation);
    } catch (const InputError&) {
      throw;
    } catch (const Error& error) {
      throw Error(text(error.what(), ". The Jacobian is that ",
                       history.size() == 1 ? "at the first guess, which is zero unless one is given"
                                           : text("after Newton step ", history.size() - 1)));
    }
  }

  Point point_at(const Integral& equation, const Cochains& state) {
    const Integral residual = evaluated_at(equation, state);
    Norms norms = norms_of(residual);
    for (int i = 0; i < layout_.count(); ++i) {
      if (!layout_.variable(i)->is_number) continue;
      // It has one row, which is the sum of those of a 0-form.
      const Cochain<0> one(reduce(Space<0>(layout_.space(i)), 1.0));
      const std::vector<double> sums =
          values({tested_with(residual, {{layout_.variable(i), one.any()}}), inner(one, one)});
      norms[i] = std::abs(sums[0]) / std::sqrt(sums[1]);
    }
    return {state, residual, norms};
  }

  /// L2 norms, with the diagonal for the mass matrix: of cochains for power 1, and of rows for power -1.
  template <class Values>
  Norms weighted_norms(int power, const Values& values_of) const {
    Norms norms(layout_.count());
    for (int i = 0; i < layout_.count(); ++i) {
      const double* mass = mass_inverse(layout_.discretization(), layout_.space(i).k).mass_diagonal().data();
      const double* values = values_of(i);
      Kokkos::parallel_reduce(
          "cartan::newton::norm",
          Kokkos::RangePolicy<Executor, Kokkos::IndexType<int>>(0, layout_.numbering(i).owned),
          [=](int n, double& sum) {
            sum += values[n] * (power > 0 ? values[n] * mass[n] : values[n] / mass[n]);
          },
          norms[i]);
      norms[i] *= std::pow(metric_unit(layout_.discretization(), layout_.space(i).k), power);
    }
    sum_over(layout_.comm(), norms.data(), layout_.count());
    for (double& norm : norms) norm = std::sqrt(norm);
    return norms;
  }

  Norms norms_of(const Integral& without_trial_forms) {
    rows_.set_equation(without_trial_forms);
    return weighted_norms(-1, [&](int i) { return rows_.right_hand_side().data() + layout_.offset(i); });
  }

  double norm_of_all(const Cochains& state) const {
    return merit(weighted_norms(1, [&](int i) { return state[i].values.values(); }), Norms(state.size(), 1));
  }

  /// |F| + |J| |u| for the rows of each unknown, where |u| is the larger of two states. Scattered signs keep
  /// the terms of J u from cancelling. No change of units, of an unknown or an equation, changes F over this.
  Norms scales(const Integral& jacobian, const Point& point, Cochains other) {
    for (int i = 0; i < layout_.count(); ++i) {
      const std::int64_t* ids = layout_.numbering(i).global.data();
      const double* own = point.state[i].values.values();
      double* values = other[i].values.mutable_values();
      for_each_index("cartan::newton::scatter", layout_.numbering(i).local, [=](int n) {
        values[n] = scattered_sign(ids[n]) * std::max(std::abs(own[n]), std::abs(values[n]));
      });
    }
    Norms result = norms_of(evaluated_at(jacobian, other));
    for (int i = 0; i < layout_.count(); ++i) result[i] += point.residuals[i];
    return result;
  }

  /// Backtracks to the minimum of a parabola through the squared merit.
  std::optional<Move> search(const Integral& equation, const Integral& jacobian, const Point& from,
                             const Cochains& step) {
    Move move{point_at(equation, moved(from.state, 1, step))};
    const Norms scale = scales(jacobian, from, move.point.state);
    const double before = merit(from.residuals, scale);
    double ratio = merit(move.point.residuals, scale) / before;
    move.at_round_off = ratio > 0.5 && norm_of_all(step) <= negligible_step * norm_of_all(from.state);
    while (options_.line_search && !move.at_round_off && !(ratio <= 1 - least_gain * move.length)) {
      const double best = std::isnan(ratio) ? 0.5 : move.length / (ratio * ratio - 1 + 2 * move.length);
      move.length *= std::clamp(best, 0.1, 0.5);
      if (move.length < shortest_step) return std::nullopt;
      move.point = point_at(equation, moved(from.state, move.length, step));
      ratio = merit(move.point.residuals, scale) / before;
    }
    return move;
  }

  static std::string progress(const std::vector<NewtonStep>& history) {
    const NewtonStep& last = history.back();
    if (history.size() == 1) return text("the first guess has the residual ", last.residual);
    return text("Newton step ", history.size() - 1, ", of length ", last.length, ", leaves the residual ",
                last.residual);
  }

  [[noreturn]] void fail(const char* cause, const std::vector<NewtonStep>& history) const {
    const std::string_view advice = options_.linear.advice;
    throw Error(text(name_, " ", cause, ": ", progress(history), ". ",
                     advice.empty() ? "Start from a better guess, or raise the load in stages" : advice));
  }

  NewtonOptions options_;
  std::string name_;
  LinearSystem rows_;  ///< Its right-hand side is a residual.
  const Layout& layout_;
};

Newton::Newton(const std::vector<Unknown>& unknowns, const NewtonOptions& options, std::string name)
    : driver_(std::make_unique<Driver>(unknowns, options, std::move(name))) {}

Newton::~Newton() = default;
Newton::Newton(Newton&&) noexcept = default;
Newton& Newton::operator=(Newton&&) noexcept = default;

NewtonSolution Newton::solve(const Integral& equation, const std::vector<TrialValue>& guess) {
  return driver_->solve(equation, guess);
}

Solver& Newton::linear_solver() { return driver_->solver; }

}  // namespace cartan
