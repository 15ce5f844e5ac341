#pragma once

#include <vector>

#include <cartan/operators/operators.hpp>

namespace cartan::detail {

/// Finds the part of a 1-form that leaves B as it is. Every call is collective.
class Gauge {
 public:
  /// That part is the nearest sum of a gradient from `potentials` and of the orthonormal `harmonic` forms.
  Gauge(const Space<0>& potentials, double tolerance, std::vector<Cochain<1>> harmonic = {})
      : potential_(potentials),
        solver_({potential_}, options_for(tolerance), "the gauge"),
        harmonic_(std::move(harmonic)) {}

  /// The gradient g for which <g, e> = rows(e) for every gradient e.
  template <class Rows>
  Cochain<1> gradient_for(const Rows& rows) {
    const Form<1> e = d(potential_.test());
    return d(solver_.solve(inner(d(potential_), e) - rows(e))[potential_]);
  }

  Cochain<1> closed_part(const Cochain<1>& a) {
    Cochain<1> part = gradient_for([&](const Form<1>& e) { return inner(a, e); });
    for (const Cochain<1>& form : harmonic_) part += value(inner(a, form)) * form;
    return part;
  }

  void forget() { solver_.forget(); }

 private:
  static SolverOptions options_for(double tolerance) {
    SolverOptions options{Method::automatic, tolerance};
    options.predict = false;
    return options;
  }

  Trial<0> potential_;
  Solver solver_;
  std::vector<Cochain<1>> harmonic_;
};

}  // namespace cartan::detail
