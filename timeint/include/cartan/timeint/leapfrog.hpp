#pragma once

#include <algorithm>
#include <functional>
#include <stdexcept>
#include <string>
#include <utility>

#include <cartan/timeint/time_loop.hpp>

namespace cartan {

/// The staggered leapfrog: a primal variable at the times t^k, and a dual one half a step later.
///
///     primal   0 ------- 1 ------- 2 --- 3 --- 4
///     dual     0 - 1/2 ------ 3/2 --- 5/2 - 7/2 - 9/2
///
/// Each steps across the time at which the other stands, so centred steppers give second order, also where
/// the step changes. A new run starts with the dual's half step. Observers see the primal variable at time(),
/// and the dual one at dual_time().
class Leapfrog : public TimeLoop {
 public:
  /// The Courant number that a step of `dt` would have now. It is proportional to dt, and 1 at the limit.
  using Courant = std::function<double(double dt)>;

  /// Both variables stand at t = 0. dt must be positive and finite.
  Leapfrog(double dt, Stepper primal, Stepper dual)
      : TimeLoop(dt, "leapfrog."), primal_(std::move(primal)), dual_(std::move(dual)) {}

  /// Lets the run choose its steps, none longer than dt. It keeps a step while the Courant number stays
  /// between 0.45 and 0.9, and else aims at 0.7, but never more than doubles it.
  void adapt(Courant courant) { courant_ = std::move(courant); }

  double dual_time() const { return time() + lead_; }

 private:
  static constexpr double lowest_courant = 0.45;
  static constexpr double target_courant = 0.7;
  static constexpr double highest_courant = 0.9;

  double adapted() const {
    const double dt = next_step();
    const double longest = longest_step();
    const double courant = courant_(dt);
    const double ideal = courant == 0 ? longest : std::min(longest, dt * target_courant / courant);
    if (!(courant >= 0) || at(0) + ideal == at(0)) {
      throw std::runtime_error("no time step is short enough at t = " + std::to_string(at(0)) +
                               ": the Courant number is " + std::to_string(courant));
    }
    if (!started() || courant > highest_courant) return ideal;
    return courant < lowest_courant ? std::min(ideal, 2 * dt) : std::min(dt, longest);
  }

  void choose_step() { plan_step(courant_ ? adapted() : longest_step()); }

  void begin() override {
    choose_step();
    lead_ = next_step() / 2;
    dual_(at(0), lead_);
  }

  void iterate() override {
    // What the last iteration could not foresee: another end, or another step.
    plan_step(courant_ ? std::min(next_step(), longest_step()) : longest_step());
    const double dt = next_step();
    primal_(at(0), dt);
    const double dual_from = lead_ == dt / 2 ? at(0.5) : at(0) + lead_;
    const double behind = dt - lead_;
    count_step();
    choose_step();
    // The dual goes to the middle of the next step. If a far longer step left it beyond that, it cannot go
    // back, and advances slowly until the primal has caught up.
    const double next = next_step();
    const double length = behind + next / 2;
    lead_ = length >= next / 4 ? next / 2 : next / 4 - behind;
    dual_(dual_from, std::max(length, next / 4));
  }

  Numbers own_numbers() const override { return {{"lead", lead_}}; }
  void resume_own(const Numbers& saved) override { lead_ = checked(read(saved, "lead", next_step() / 2)); }

  double lead_ = 0;  ///< Of the dual variable over the primal one.
  Stepper primal_;
  Stepper dual_;
  Courant courant_;
};

}  // namespace cartan
