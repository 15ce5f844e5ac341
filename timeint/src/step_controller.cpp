#include <cartan/timeint/step_controller.hpp>

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include <cartan/runtime/error.hpp>
#include <cartan/runtime/text.hpp>

namespace cartan {
namespace {

// As shares of the tolerance: a new step aims at the first, and is shortened once it passes the second.
constexpr double target_error = 0.4;
constexpr double highest_error = 0.8;

constexpr double least_growth = 1.5;
constexpr double most_growth = 2;  ///< BDF2 is unstable past 1 + sqrt(2).
constexpr double most_shrinking = 0.1;
constexpr double shortest_share = 1e-12;  ///< Of the longest step.

constexpr int most_failures = 10;  ///< Each halves the step.
/// The estimate knows nothing of a solver that fails, and would lengthen the step again at once.
constexpr int steps_held_after_failure = 10;

}  // namespace

StepController::StepController(double dt, Stepper advance)
    : TimeLoop(dt, "controller."), advance_(std::move(advance)) {}

void StepController::adapt(double tolerance, Estimate estimate, Undo undo) {
  if (!(tolerance > 0)) throw std::invalid_argument("the tolerance of the steps must be positive");
  tolerance_ = tolerance;
  estimate_ = std::move(estimate);
  undo_ = std::move(undo);
}

void StepController::on_failure(Listener listener) { listener_ = std::move(listener); }

void StepController::begin() { plan_step(longest_step()); }

void StepController::iterate() { estimate_ ? take_adapted_step() : take_fixed_step(); }

TimeLoop::Numbers StepController::own_numbers() const {
  return {{"last_part", last_part_}, {"steps_to_hold", steps_to_hold_}};
}

void StepController::resume_own(const Numbers& saved) {
  last_part_ = read(saved, "last_part", 0);
  steps_to_hold_ = static_cast<int>(read(saved, "steps_to_hold", 0));
}

/// False if the step failed, and a shorter one is worth a try.
bool StepController::attempt(double time, double dt, int& failures) {
  try {
    advance_(time, dt);
  } catch (const InputError&) {
    throw;
  } catch (const Error& error) {
    if (++failures > most_failures) throw;
    if (listener_) listener_(time, dt, error.what());
    return false;
  }
  last_part_ = dt;
  return true;
}

void StepController::take_fixed_step() {
  plan_step(longest_step());
  int failures = 0;
  // The shares are sums of powers of two, and so exact.
  for (double done = 0; done < 1;) {
    const double share = std::ldexp(1.0, -failures);
    if (attempt(at(done), share * next_step(), failures)) done += share;
  }
  count_step();
}

/// By which to multiply the step for the error to meet its target.
double StepController::ideal_factor(const StepError& error) const {
  if (!(error.size >= 0)) return most_shrinking;
  if (error.size == 0) return most_growth;
  const double factor = std::pow(target_error * tolerance_ / error.size, 1.0 / (error.order + 1));
  return std::clamp(factor, most_shrinking, most_growth);
}

void StepController::take_adapted_step() {
  plan_step(std::min(next_step(), longest_step()));
  StepError error;
  for (int failures = 0;;) {
    const double dt = next_step();
    if (!attempt(at(0), dt, failures)) {
      steps_to_hold_ = steps_held_after_failure;
      plan_step(dt / 2);
      continue;
    }
    error = estimate_();
    if (error.size <= tolerance_) break;
    undo_();
    const double shorter = dt * ideal_factor(error);
    if (shorter < shortest_share * longest_step() || at(0) + shorter == at(0)) {
      throw Error(text("no time step is short enough at t = ", at(0), ": one of ", dt, " has an error of ",
                       error.size, ", and the tolerance is ", tolerance_));
    }
    plan_step(shorter);
  }
  count_step();

  const double dt = next_step();
  const double ideal = std::min(dt * ideal_factor(error), longest_step());
  const bool may_grow = steps_to_hold_ == 0 && (ideal >= least_growth * dt || ideal == longest_step());
  steps_to_hold_ = std::max(steps_to_hold_ - 1, 0);
  if (may_grow || error.size > highest_error * tolerance_) plan_step(ideal);
}

}  // namespace cartan
