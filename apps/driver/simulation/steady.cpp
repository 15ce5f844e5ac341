// Pseudo-time continuation: backward Euler steps that grow until they are Newton's method for the steady
// state.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include <cartan/forms/norms.hpp>
#include <cartan/timeint/time_stepper.hpp>

#include "output/console.hpp"
#include "simulation/simulation.hpp"

namespace cartan::driver {
namespace {

constexpr int most_steps_to_rest = 300;  ///< Failed ones included.
constexpr double most_growth = 10;
constexpr double longest_over_first = 1e12;
/// A new length costs a factorization. Equal steps also show whether a mode grows.
constexpr int steps_of_a_length = 3;
/// Steps that cut the change by this factor are long enough.
constexpr double fast_decay = 0.2;
/// A field is steady once a step changes it by this part of its largest norm so far, or by the solver's
/// noise.
constexpr double steady_change = 1e-8;
constexpr double noise_over_tolerance = 10;

TimeStepper& stepper_of(Model& model) {
  if (model.stepper() == nullptr)
    throw InputError("this model does not give its equation to steady and modes");
  return *model.stepper();
}

double length_of(const std::vector<double>& x) {
  return std::sqrt(std::inner_product(x.begin(), x.end(), x.begin(), 0.0));
}

/// By which to multiply the step, if the last one multiplied the change by q. A mode of rate s has
/// q = 1 / (1 - s dt), and one that grows is followed with s dt = 1/2, since longer steps would damp it.
double factor_for(double q, double growth) {
  if (q > 1) return q > 1.5 && q < 3 ? 1 : std::clamp(0.5 / (1 - 1 / q), 0.5, growth);
  return q < fast_decay ? 1 : growth;
}

}  // namespace

void Model::relax(double time, double dt) {
  stepper_of(*this).set_time(time);
  stepper_of(*this).relax(dt);
}

LinearModel Model::linearized(const Settings& settings) {
  stepper_of(*this).set_time(settings.time.start);
  return stepper_of(*this).linearized(settings.solver);
}

Changes::Changes(const Case& input, const Snapshot& before) {
  for (std::size_t i = 0; i < input.fields.size(); ++i) {
    if (input.fields[i].norm_name.empty()) continue;
    const auto measure = [&](const auto& now) {
      sizes.push_back(l2_norm(now));
      changes.push_back(l2_norm(now - std::get<std::decay_t<decltype(now)>>(before.cochains[i])));
    };
    std::visit(measure, input.fields[i].get());
  }
}

void Simulation::settle(const Observer& observer) {
  const double duration = std::max(input_.time.end - input_.time.start, input_.time.step);
  double dt = pseudo_step_ = std::sqrt(input_.time.step * duration);
  if (!observer(next_row(Stopwatch()))) return;
  std::vector<double> largest = Changes(input_, Snapshot(input_)).sizes;
  double growth = most_growth;
  double last_change = 0;
  int equal_steps = 0;
  std::string cause = "they are still changing";
  for (int attempt = 0; attempt < most_steps_to_rest && dt < longest_over_first * input_.time.step;
       ++attempt) {
    const Stopwatch clock;
    const Snapshot before(input_);
    try {
      model_.relax(loop_->time(), dt);
    } catch (const InputError&) {
      throw;
    } catch (const Error& error) {
      cause = fmt::format("a step of {:.3g} failed ({})", dt, error.what());
      growth = std::max(2.0, std::sqrt(growth));
      dt /= 4;
      equal_steps = 0;
      continue;
    }
    pseudo_step_ = dt;
    loop_->count_idle_step();
    const Changes step(input_, before);
    const double noise = noise_over_tolerance * input_.solver.tolerance * length_of(step.sizes);
    double change = 0;
    for (std::size_t i = 0; i < largest.size(); ++i) {
      largest[i] = std::max(largest[i], step.sizes[i]);
      if (step.changes[i] > noise) change = std::max(change, step.changes[i] / largest[i]);
    }
    const double q = equal_steps++ > 0 && last_change > 0 ? length_of(step.changes) / last_change : 1;
    last_change = length_of(step.changes);
    // A short step changes little in any case.
    is_steady_ = change <= steady_change && (q < fast_decay || dt >= duration);
    note(fmt::format("step {}  length {:.3g}  change {:.1e}  {}", loop_->step(), dt, change,
                     model_.progress()));
    if (!observer(next_row(clock)) || is_steady_) return;
    cause = fmt::format("the last step, of length {:.3g}, still changed them by {:.2g}", dt, change);
    const double factor = change == 0 ? growth : equal_steps < steps_of_a_length ? 1 : factor_for(q, growth);
    dt *= factor;
    if (factor != 1) equal_steps = 0;
  }
  throw Error("the fields did not become steady: " + cause);
}

}  // namespace cartan::driver
