#pragma once

#include <string>
#include <utility>
#include <vector>

#include <cartan/operators/algebra.hpp>
#include <cartan/operators/calculus.hpp>

namespace cartan::detail {

/// The smallest 2-form of a space whose divergence is nearest to a 3-form. The mixed form of that problem is
/// not singular, and has a good preconditioner.
class LeastFlux {
 public:
  LeastFlux(const Space<2>& space, const SolverOptions& options, std::string name)
      : flux_(space), pressure_(densities_of(space)), solver_({flux_, pressure_}, options, std::move(name)) {
    const Form<2> v = flux_.test();
    solver_.set_matrix(inner(flux_, v) - inner(pressure_, d(v)) + inner(d(flux_), pressure_.test()));
  }

  /// In a closed part it meets the divergence but for its mean. That is meant, so it is not solve(), which
  /// warns.
  Cochain<2> operator()(const Cochain<3>& divergence) {
    Cochain<2> flux(Space<2>(flux_.variable()->space));
    std::vector<double> x = solver_.apply_inverse(
        LinearEquation({flux_, pressure_}, -inner(divergence, pressure_.test())).right_hand_side());
    x.resize(coefficients(flux).size());
    set_coefficients(flux, x);
    return flux;
  }

  static Space<3> densities_of(const Space<2>& space) {
    AnySpace densities;
    densities.discretization = space.any().discretization;
    densities.k = 3;
    return Space<3>(densities);
  }

 private:
  Trial<2> flux_;
  Trial<3> pressure_;
  Solver solver_;
};

}  // namespace cartan::detail
