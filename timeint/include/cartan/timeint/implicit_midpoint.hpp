#pragma once

#include <functional>
#include <utility>
#include <vector>

#include <cartan/runtime/text.hpp>
#include <cartan/timeint/time_stepper.hpp>

namespace cartan {

/// The TimeStepper of the implicit midpoint rule, for an equation that is written for this rule alone:
///
///     F(t + dt/2, (u_old + u_new) / 2, (u_new - u_old) / dt) = 0.
///
/// The result of advance() holds the values at the middle of the step.
class ImplicitMidpoint : public TimeStepper {
 public:
  /// One step, as its equation sees it. There a trial form stands for its unknown at the middle of the step.
  class Step {
   public:
    double middle() const { return stage_->time(); }
    double end() const { return end_; }

    /// du/dt. An unknown with a rate lives on whole steps; any other, such as a pressure, at their middles.
    template <int k>
    Form<k> rate(const Trial<k>& unknown) {
      return stage_->rate(unknown);
    }

    /// Essential data, at end() for an unknown with a rate and at middle() for another. Without them an
    /// unknown keeps the trace that it has.
    template <int k>
    void constrain(const Trial<k>& unknown, const Cochain<k>& data) {
      stage_->constrain(unknown, [data](double) { return data; });
    }

   private:
    friend class ImplicitMidpoint;
    Step(Stage& stage, double end) : stage_(&stage), end_(end) {}

    Stage* stage_;
    double end_;
  };

  using Equation = std::function<Integral(Step& step)>;

  ImplicitMidpoint(std::vector<Variable> unknowns, Equation equation, const NewtonOptions& options = {})
      : TimeStepper(TimeMethod::midpoint, std::move(unknowns), of_stage(std::move(equation)), options) {}

 private:
  static TimeStepper::Equation of_stage(Equation equation) {
    return [equation = std::move(equation)](Stage& stage) {
      Step step(stage, stage.end_.value());
      return equation(step);
    };
  }
};

}  // namespace cartan
