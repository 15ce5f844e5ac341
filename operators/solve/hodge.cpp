#include <cartan/operators/hodge.hpp>

#include <algorithm>
#include <cmath>
#include <type_traits>

#include <cartan/mesh/detail/vectors.hpp>
#include <cartan/operators/algebra.hpp>
#include <cartan/operators/calculus.hpp>
#include <cartan/runtime/error.hpp>

#include "least_flux.hpp"
#include "noise.hpp"

namespace cartan {
namespace detail {
namespace {

template <int k>
double norm_of(const Cochain<k>& a) {
  return std::sqrt(value(inner(a, a)));
}

/// The j-forms with the zero trace of `space`.
template <int j>
Space<j> neighbour_of(const AnySpace& space) {
  if (space.region && !space.region->is_whole())
    throw InputError("the Hodge decomposition needs a space on the whole mesh");
  AnySpace all;
  all.discretization = space.discretization;
  all.k = j;
  return Space<j>(j < 3 ? with_zero_trace(all, space.zero_trace) : all);
}

double squared_diameter(const Mesh& mesh) {
  Bounds box;
  for (const Vector& node : mesh.local().nodes) box.include(node);
  box.include_all_ranks(mesh.comm());
  double sum = 0;
  for (int axis = 0; axis < 3; ++axis) {
    if (!mesh.invariant_axes()[axis]) sum += std::pow(box.upper[axis] - box.lower[axis], 2);
  }
  return sum;
}

/// Conjugate gradients for <d a, d v> = <b, d v>, which is singular. The preconditioner adds <a, v> /
/// diameter^2. That is below most eigenvalues, so a few steps do, and it keeps each step orthogonal to the
/// closed forms.
template <int k>
class Potentials {
 public:
  Potentials(const Space<k>& space, const SolverOptions& options)
      : space_(neighbour_of<k>(space.any())),
        unknown_(space_),
        shift_(1 / squared_diameter(space.mesh())),
        tolerance_(options.tolerance),
        solver_({unknown_}, without_prediction(options), "the search for a potential") {}

  Cochain<k> operator()(const Cochain<k + 1>& b) {
    constexpr int most_steps = 100;
    const double goal = 10 * tolerance_ * norm_of(b);
    Cochain<k> a(space_);
    Cochain<k> direction(space_);
    Cochain<k + 1> rest = b;
    double gain = goal / tolerance_;  // About the norm of the exact part of `rest`.
    for (int step = 0; step < most_steps && gain > goal; ++step) {
      Cochain<k> change = improved(Cochain<k>(space_), rest, 0.1 * goal / gain);
      if (step == 0) {
        // The error of a solve is mostly closed, and no later step would see it.
        change = improved(change, rest, loosest_solve);
      } else {
        const std::vector<double> products =
            values({inner(d(change), d(direction)), inner(d(direction), d(direction))});
        change -= products[0] / products[1] * direction;
      }
      direction = change;
      const Cochain<k + 1> image = d(direction);
      const std::vector<double> products = values({inner(rest, image), inner(image, image)});
      // A step from round-off alone is nearly closed, and its length would be absurd.
      if (std::sqrt(products[1]) <= 0.01 * goal) return a;
      a += products[0] / products[1] * direction;
      rest -= products[0] / products[1] * image;
      gain = std::abs(products[0]) / std::sqrt(products[1]);
    }
    if (!(gain <= goal)) throw Error("the search for a potential did not converge");
    return a;
  }

 private:
  static constexpr double loosest_solve = 1e-3;

  /// The preconditioner applied to `rest`, from a guess.
  Cochain<k> improved(const Cochain<k>& guess, const Cochain<k + 1>& rest, double tolerance) {
    const Form<k> v = unknown_.test();
    solver_.set_tolerance(std::max(std::min(tolerance, loosest_solve), tolerance_));
    const Integral equation =
        inner(d(unknown_), d(v)) + shift_ * inner(unknown_ + guess, v) == inner(rest - d(guess), d(v));
    return guess + solver_.solve(equation)[unknown_];
  }

  static SolverOptions without_prediction(SolverOptions options) {
    options.predict = false;
    return options;
  }

  Space<k> space_;
  Trial<k> unknown_;
  double shift_;
  double tolerance_;
  Solver solver_;
};

template <>
class Potentials<2> : public LeastFlux {
 public:
  Potentials(const Space<2>& space, const SolverOptions& options)
      : LeastFlux(neighbour_of<2>(space.any()), options, "the search for a potential") {}
};

/// Before the 0-forms, and after the 3-forms.
struct NoPotentials {
  template <class AnyDegree>
  NoPotentials(const AnyDegree& /*space*/, const SolverOptions& /*options*/) {}
};

template <int k>
class Decomposer {
 public:
  Decomposer(const Space<k>& space, const SolverOptions& options)
      : space_(space), below_(neighbour_of<std::max(k - 1, 0)>(space.any()), options), own_(space, options) {}

  HodgeDecomposition<k> operator()(const Cochain<k>& a) {
    HodgeDecomposition<k> parts{Cochain<k>(space_), Cochain<k>(space_), a};
    if constexpr (k < 3) parts.coexact = own_(d(a));
    parts.harmonic -= parts.coexact;
    if constexpr (k > 0) parts.exact = d(below_(parts.harmonic));
    parts.harmonic -= parts.exact;
    return parts;
  }

 private:
  Space<k> space_;
  std::conditional_t<(k > 0), Potentials<std::max(k - 1, 0)>, NoPotentials> below_;
  std::conditional_t<(k < 3), Potentials<std::min(k, 2)>, NoPotentials> own_;
};

}  // namespace
}  // namespace detail

template <int k>
HodgeDecomposition<k> hodge_decomposition(const Space<k>& space, const Cochain<k>& a,
                                          const SolverOptions& options) {
  detail::Decomposer<k> decompose(space, options);
  return decompose(max_abs(constrained_values(space, a)) > 0 ? project(space, a) : a);
}

template <int k>
std::vector<Cochain<k>> harmonic_forms(const Space<k>& space, const SolverOptions& options) {
  detail::Decomposer<k> decompose(space, options);
  const auto [u, v] = trial_and_test(space);
  detail::Noise noise({u}, LinearEquation({u}, inner(u, v)).diagonal());
  std::vector<Cochain<k>> basis;
  while (true) {
    // The harmonic part of noise is a new form, or else the error of the solves, which a second pass removes.
    Cochain<k> form(space);
    set_coefficients(form, noise.next());
    double norm = 0;
    for (int pass = 0; pass < 2; ++pass) {
      form = decompose(form).harmonic;
      for (const Cochain<k>& known : basis) form -= value(inner(form, known)) * known;
      for (const Cochain<k>& known : basis) form -= value(inner(form, known)) * known;
      norm = detail::norm_of(form);
      if (norm == 0) return basis;
      form *= 1 / norm;
    }
    if (!(norm > 0.01)) return basis;
    basis.push_back(form);
  }
}

template <int k>
Cochain<k> least_potential(const Space<k>& space, const Cochain<k + 1>& b, const SolverOptions& options) {
  return detail::Potentials<k>(space, options)(b);
}

template HodgeDecomposition<0> hodge_decomposition(const Space<0>&, const Cochain<0>&, const SolverOptions&);
template HodgeDecomposition<1> hodge_decomposition(const Space<1>&, const Cochain<1>&, const SolverOptions&);
template HodgeDecomposition<2> hodge_decomposition(const Space<2>&, const Cochain<2>&, const SolverOptions&);
template HodgeDecomposition<3> hodge_decomposition(const Space<3>&, const Cochain<3>&, const SolverOptions&);
template std::vector<Cochain<0>> harmonic_forms(const Space<0>&, const SolverOptions&);
template std::vector<Cochain<1>> harmonic_forms(const Space<1>&, const SolverOptions&);
template std::vector<Cochain<2>> harmonic_forms(const Space<2>&, const SolverOptions&);
template std::vector<Cochain<3>> harmonic_forms(const Space<3>&, const SolverOptions&);
template Cochain<0> least_potential(const Space<0>&, const Cochain<1>&, const SolverOptions&);
template Cochain<1> least_potential(const Space<1>&, const Cochain<2>&, const SolverOptions&);
template Cochain<2> least_potential(const Space<2>&, const Cochain<3>&, const SolverOptions&);

}  // namespace cartan
