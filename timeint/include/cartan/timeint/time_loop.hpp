#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <limits>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace cartan {

/// A run of time steps: it counts them, keeps the time, lands on an end and tells its observers. Leapfrog and
/// StepController say how a step is taken. A bad argument throws std::invalid_argument, which run_program
/// reports as bad input.
class TimeLoop {
 public:
  /// Takes its variable from `time` to `time + dt`.
  using Stepper = std::function<void(double time, double dt)>;
  using Observer = std::function<void(std::int64_t step, double time)>;
  /// Named numbers, as in CheckpointMetadata.
  using Numbers = std::map<std::string, double>;

  virtual ~TimeLoop() = default;

  /// Observers are called in the order given, after the start (as step 0) and after each step.
  void observe(Observer observer) { observers_.push_back(std::move(observer)); }

  /// Says that the variables stand at `time`, before the first step.
  void start_at(double time) {
    if (started_ || !std::isfinite(time))
      throw std::invalid_argument("a run starts at a finite time, and only before its first step");
    origin_time_ = time;
  }

  /// Changes the step, or the longest one if the steps adapt, from the next step on. An observer may call it.
  void set_step(double dt) { longest_ = checked(dt); }

  /// Says that the variables stand as the observers of `step` saw them, in a run from t = 0 with this dt.
  void resume(std::int64_t step) { resume(step, dt_, {}); }

  /// The same for any run that save() described; its step may differ from this one's. If `saved` holds
  /// nothing from save(), the run went from t = 0 in equal steps of `earlier_dt`.
  void resume(std::int64_t step, double earlier_dt, const Numbers& saved) {
    if (step < 0) throw std::invalid_argument("a run cannot resume from a negative step");
    dt_ = checked(read(saved, "dt", earlier_dt));
    last_dt_ = read(saved, "last_dt", step > 0 ? dt_ : 0);
    origin_time_ = read(saved, "origin_time", 0);
    origin_step_ = std::llround(read(saved, "origin_step", 0));
    resume_own(saved);
    step_ = step;
    started_ = true;
  }

  /// Adds what resume() needs to `numbers`, under names that begin with "leapfrog." or "controller.".
  void save(Numbers& numbers) const {
    Numbers all = own_numbers();
    all.insert({{"dt", dt_},
                {"last_dt", last_dt_},
                {"origin_time", origin_time_},
                {"origin_step", static_cast<double>(origin_step_)}});
    for (const auto& [name, value] : all) numbers[prefix_ + name] = value;
  }

  /// Steps up to `last_step`, or until stop().
  void run_to(std::int64_t last_step) {
    end_.reset();
    run([&] { return step_ < last_step; });
  }

  /// Steps up to the time `end`, or until stop(). A step that does not divide the time that is left is
  /// shortened until it does, so the run lands on `end` without a sliver of a last step.
  void run_until(double end) {
    if (!std::isfinite(end)) throw std::invalid_argument("the end of a run must be finite");
    end_ = end;
    run([&] { return !reached(end); });
  }

  /// Makes the run return once every observer has seen the current step. Another run goes on from there.
  void stop() { stopped_ = true; }

  /// Counts a step in which the time stands still, such as one towards a steady state.
  void count_idle_step() {
    ++step_;
    ++origin_step_;
  }

  /// The number of whole steps since the start.
  std::int64_t step() const { return step_; }
  /// A product and not a sum, so that it does not drift and a resumed run agrees.
  double time() const { return end_ && std::abs(*end_ - at(0)) <= slack() ? *end_ : at(0); }
  /// The length of the step that led here; at the start, that of the first one.
  double time_step() const { return last_dt_ > 0 ? last_dt_ : dt_; }
  /// Whether the run stands at `time`, to round-off, or beyond it.
  bool reached(double time) const { return at(0) >= time - slack(); }

 protected:
  TimeLoop(double dt, const char* prefix) : longest_(checked(dt)), dt_(dt), prefix_(prefix) {}

  /// What comes before step 0 is observed.
  virtual void begin() = 0;
  /// Takes one step, and calls count_step().
  virtual void iterate() = 0;
  virtual Numbers own_numbers() const = 0;
  virtual void resume_own(const Numbers& saved) = 0;

  static double checked(double dt) {
    if (dt > 0 && std::isfinite(dt)) return dt;
    throw std::invalid_argument("a time step must be positive and finite");
  }

  double read(const Numbers& saved, const std::string& name, double otherwise) const {
    const auto found = saved.find(prefix_ + name);
    if (found == saved.end()) return otherwise;
    if (!std::isfinite(found->second)) throw std::invalid_argument(found->first + " is not finite");
    return found->second;
  }

  /// The time so many steps from now.
  double at(double steps) const {
    return origin_time_ + (static_cast<double>(step_ - origin_step_) + steps) * dt_;
  }

  bool started() const { return started_; }
  double longest_step() const { return longest_; }
  double next_step() const { return dt_; }

  /// Makes the next step the longest one up to `dt` that divides the time to the end.
  void plan_step(double dt) {
    dt = fitted(dt);
    if (dt == dt_) return;
    origin_time_ = at(0);
    origin_step_ = step_;
    dt_ = dt;
  }

  void count_step() {
    last_dt_ = dt_;
    ++step_;
  }

 private:
  double slack() const { return 1e-9 * dt_ + 8 * std::numeric_limits<double>::epsilon() * std::abs(at(0)); }

  double fitted(double dt) const {
    if (!end_ || reached(*end_)) return dt;
    const double left = *end_ - at(0);
    const double steps = std::max(1.0, std::ceil((left - slack()) / dt));
    for (const double round : {dt_, dt}) {
      if (std::abs(left - steps * round) <= slack()) return round;
    }
    return left / steps;
  }

  void run(const std::function<bool()>& unfinished) {
    stopped_ = false;
    if (!started_) {
      begin();
      started_ = true;
      notify();
    }
    while (unfinished() && !stopped_) {
      iterate();
      notify();
    }
  }

  void notify() const {
    for (const Observer& observer : observers_) observer(step_, time());
  }

  double longest_;
  double dt_;  ///< Of the next step, and of all since origin_step_.
  double last_dt_ = 0;
  double origin_time_ = 0;
  std::int64_t origin_step_ = 0;
  std::int64_t step_ = 0;
  std::optional<double> end_;
  const char* prefix_;
  std::vector<Observer> observers_;
  bool started_ = false;
  bool stopped_ = false;
};

}  // namespace cartan
