#pragma once

#include <array>
#include <vector>

#include <cartan/operators/operators.hpp>
#include <cartan/operators/solve/modes.hpp>

namespace cartan {

/// A step by the midpoint rule, or a damped one by the backward Euler rule.
struct TimeStep {
  double time;  ///< At its start.
  double dt;
  bool damped;
  bool frozen = false;  ///< Whether the sources and the walls stay as they are at `time`.
  const TimeDerivative* derivative = nullptr;  ///< It is set if the equation is to be linearized.

  double weight() const { return damped ? 1 : 0.5; }  ///< Of the new level.
  /// The time at which the equation stands.
  double centre() const { return frozen ? time : time + weight() * dt; }
  double end() const { return frozen ? time : time + dt; }

  /// The value at the centre.
  template <class Value>
  Value mean(const Value& old, const Value& next) const {
    return damped ? next : (next + old) / 2;
  }
  /// The inverse of mean().
  template <class Value>
  Value next(const Value& old, const Value& centred) const {
    return damped ? centred : 2 * centred - old;
  }
  /// The time derivative, from an unknown at the centre and its old value.
  template <int k>
  Form<k> rate(const Trial<k>& centred, const Cochain<k>& old) const {
    return rate<k>((centred - old) / weight());
  }
  /// The same from the change of a form in the step. State every time derivative in one of these ways.
  template <int k>
  Form<k> rate(const Form<k>& change) const {
    return derivative != nullptr ? (*derivative)(change) : change / dt;
  }
};

/// How the work of a term counts in the energy law. Its work is its value with the test forms that give that
/// law.
enum class Work {
  power,               ///< Minus the work is the power that goes in.
  dissipation,         ///< The work is lost.
  filter_dissipation,  ///< The same, for a term that stabilizes the scheme and is no physics.
  none,                ///< It is the change of a stored energy, or another such term cancels it.
};

/// The equation of one step, with its terms sorted by their work. The energy law follows from that.
class StepEquation {
 public:
  void add(const Integral& terms, Work work = Work::power) { add(terms, work, terms); }
  /// For terms on interior faces, with some that are near them and lie in the cells; see NonlinearEquation.
  void add(const Integral& terms, Work work, const Integral& without_faces);
  /// See NonlinearEquation.
  void regularize(const Integral& terms) { regularization_ += terms; }
  /// The value of an unknown where its space has zero trace.
  void constrain(const Essential& data) { essential_.push_back(data); }
  /// The test form of an unknown that gives the energy law. It is zero by default.
  void test_energy_with(const TestValue& test) { energy_tests_.push_back(test); }
  /// Says that the energy holds weight <x, x> / 2, and how x changes in the step. A damped step loses the
  /// energy of that change.
  template <int k>
  void store(double weight, const Form<k>& change) {
    energy_of_change_ += weight / 2 * inner(change, change);
  }

  Integral whole() const;
  const Integral& without_faces() const { return without_faces_; }
  const Integral& regularization() const { return regularization_; }
  const Integral& terms(Work work) const { return terms_.at(static_cast<std::size_t>(work)); }
  /// For Solver::solve_nonlinear.
  NonlinearEquation from(std::vector<TrialValue> guess) const {
    return {whole(), without_faces_, regularization_, std::move(guess), essential_, energy_tests_};
  }
  const std::vector<Essential>& essential() const { return essential_; }
  const std::vector<TestValue>& energy_tests() const { return energy_tests_; }
  const Integral& energy_of_change() const { return energy_of_change_; }

 private:
  std::array<Integral, 4> terms_;
  Integral without_faces_;
  Integral regularization_;
  std::vector<Essential> essential_;
  std::vector<TestValue> energy_tests_;
  Integral energy_of_change_;
};

/// The rates of the energy law, (energy - old energy) / dt = power - dissipation - filter_dissipation, as
/// integrals to be evaluated.
struct EnergyRates {
  Integral power;  ///< With the work of the reactions, where essential data are not zero.
  Integral dissipation;
  Integral filter_dissipation;
};

/// For the solution of a step. Collective.
EnergyRates energy_rates(const TimeStep& step, const StepEquation& equation,
                         const std::vector<TrialValue>& solution);

}  // namespace cartan
