#pragma once

#include <functional>
#include <string>

#include <cartan/timeint/time_loop.hpp>

namespace cartan {

/// An estimate of the error in time that one step has made.
struct StepError {
  double size = 0;  ///< Relative to the solution, and so without a dimension.
  int order = 1;    ///< The size goes as dt^(order + 1).
};

/// Runs a method that takes one whole step at a time.
///
/// A step that throws Error must have changed nothing, and is tried again shorter. With fixed steps it is
/// split into equal parts, so that the observers keep their times. The error is passed on if a thousandth of
/// the step fails too, and an InputError at once. On many ranks, all must fail alike and estimate alike.
class StepController : public TimeLoop {
 public:
  /// The error of the step that was just taken.
  using Estimate = std::function<StepError()>;
  /// Takes back the step that was just taken.
  using Undo = std::function<void()>;
  /// Hears that the step from `time` failed, and is about to be tried again shorter.
  using Listener = std::function<void(double time, double dt, const std::string& cause)>;

  /// The variables stand at t = 0. dt must be positive and finite.
  StepController(double dt, Stepper advance);

  /// Lets the run choose its steps, none longer than dt. A step whose error passes the tolerance is undone,
  /// and tried again shorter. A new length can cost a factorization, so the run keeps one until the error
  /// nears the tolerance, or the step could be half as long again. It never more than doubles it.
  void adapt(double tolerance, Estimate estimate, Undo undo);
  void on_failure(Listener listener);

  /// The last length that the method was given. It is less than time_step() if a fixed step was split.
  double last_part() const { return last_part_ > 0 ? last_part_ : time_step(); }

 private:
  void begin() override;
  void iterate() override;
  Numbers own_numbers() const override;
  void resume_own(const Numbers& saved) override;

  bool attempt(double time, double dt, int& failures);
  void take_fixed_step();
  void take_adapted_step();
  double ideal_factor(const StepError& error) const;

  Stepper advance_;
  Estimate estimate_;
  Undo undo_;
  Listener listener_;
  double tolerance_ = 0;
  double last_part_ = 0;
  int steps_to_hold_ = 0;  ///< So many more steps must succeed before the step may grow.
};

}  // namespace cartan
