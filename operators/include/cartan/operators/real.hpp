#pragma once

#include <cartan/operators/linearization.hpp>

namespace cartan {

/// An unknown that is one real number, such as the force that holds a flow rate. In an equation it is a
/// 0-form that is the same everywhere, and so is its test form: inner(f, number.test()) says that the
/// integral of f is zero. Solver::solve, Newton and TimeStepper take it, and each such number costs them one
/// more linear solve.
class Real : public Trial<0> {
 public:
  explicit Real(const DeRham& complex)
      : Trial(std::make_shared<const detail::Variable>(detail::Variable{complex.forms<0>().any(), true})) {}

  /// Its test form over the volume: inner(f, number.mean_test()) says that the mean of f is zero, and
  /// inner(c, number.mean_test()) adds the constant c to the number's equation. Collective.
  Form<0> mean_test() const;
  /// This value for it, as in a guess.
  TrialValue at(double value) const;
};

namespace detail {
template <>
inline constexpr int degree_of<Real> = 0;
}

}  // namespace cartan
