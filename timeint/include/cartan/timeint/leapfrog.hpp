#pragma once

#include <cmath>
#include <cstdint>
#include <functional>
#include <stdexcept>
#include <utility>
#include <vector>

namespace cartan {

/// The staggered leapfrog: a primal variable at the times t^k = k dt, and a dual one half a step later.
///
///     primal   0 ------- 1 ------- 2
///     dual     0 - 1/2 ------ 3/2 ------ 5/2
///
/// Each steps across the time at which the other stands, so centred steppers give second order.
class Leapfrog {
 public:
  /// Takes its variable from `time` to `time + dt`.
  using Stepper = std::function<void(double time, double dt)>;
  /// Sees the primal variable at `time` = `step` * dt, and the dual one at `time` + dt/2.
  using Observer = std::function<void(std::int64_t step, double time)>;

  /// Both variables stand at t = 0. Throws std::invalid_argument unless dt is positive and finite.
  Leapfrog(double dt, Stepper primal, Stepper dual)
      : dt_(dt), primal_(std::move(primal)), dual_(std::move(dual)) {
    if (!(dt > 0) || !std::isfinite(dt))
      throw std::invalid_argument("a time step must be positive and finite");
  }

  /// Observers are called in the order given, after the start (as step 0) and after each iteration.
  void observe(Observer observer) { observers_.push_back(std::move(observer)); }

  /// Says that the variables stand as the observers of `step` saw them, in this run or an earlier one.
  void resume(std::int64_t step) {
    if (step < 0) throw std::invalid_argument("a run cannot resume from a negative step");
    step_ = step;
    started_ = true;
  }

  /// Iterates up to `last_step`, or until stop(). A new run starts with the dual's half step to dt/2.
  void run_to(std::int64_t last_step) {
    stopped_ = false;
    if (!started_) {
      dual_(0, dt_ / 2);
      started_ = true;
      notify();
    }
    while (step_ < last_step && !stopped_) {
      primal_(time(), dt_);
      dual_((static_cast<double>(step_) + 0.5) * dt_, dt_);
      ++step_;
      notify();
    }
  }

  /// Makes run_to() return once every observer has seen the current step. Another run_to() goes on from
  /// there.
  void stop() { stopped_ = true; }

  /// The number of whole iterations since t = 0.
  std::int64_t step() const { return step_; }
  /// The time of the primal variable: a product, so that it does not drift and a resumed run agrees.
  double time() const { return static_cast<double>(step_) * dt_; }

 private:
  void notify() const {
    for (const Observer& observer : observers_) observer(step_, time());
  }

  double dt_;
  Stepper primal_;
  Stepper dual_;
  std::vector<Observer> observers_;
  std::int64_t step_ = 0;
  bool started_ = false;
  bool stopped_ = false;
};

}  // namespace cartan
