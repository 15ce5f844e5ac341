#include <cartan/operators/solve/eigenpairs.hpp>

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <numeric>
#include <utility>

#include <cartan/operators/algebra.hpp>
#include <cartan/runtime/error.hpp>
#include <cartan/runtime/text.hpp>

#include "adapters/anasazi.hpp"
#include "noise.hpp"

// K x = value M x, through an operator with the same eigenvectors, whose largest eigenvalues are the wanted
// ones:
//
//     the lowest:           s (K + s M)^-1 K (K + s M)^-1 M,   with s value / (value + s)^2, for s below
//     them; those above -s > 0:     (K + s M)^-1 K,                  with   value / (value + s).
//
// The factor K sends its null space to zero, whatever that space is.
namespace cartan {
namespace detail {
namespace {

using Column = std::vector<double>;

/// The shift lies this far below the estimate of the lowest eigenvalue.
constexpr double shift_ratio = 10;
/// Inverse iterations for that estimate. They raise an eigenvalue far below the shift by shift_ratio^this.
constexpr int estimate_iterations = 5;
constexpr int most_estimates = 16;
/// A Rayleigh quotient of this share of a typical eigenvalue cannot be told from zero.
constexpr double round_off = 1e-14;
/// Krylov-Schur finds so many copies of an eigenvalue at once. Later searches find the rest.
constexpr int block_size = 3;

struct SymmetricMode {
  double value;
  Column vector;
};

class SymmetricPencil {
 public:
  SymmetricPencil(const std::vector<Unknown>& unknowns, const Integral& stiffness, const Integral& mass,
                  const EigenOptions& options)
      : unknowns_(unknowns),
        stiffness_form_(stiffness),
        mass_form_(mass),
        options_(options),
        stiffness_(unknowns, stiffness),
        mass_(unknowns, mass),
        comm_(unknowns.front().variable->space.discretization->comm()),
        solver_(unknowns, linear_options(options), "the shifted eigenproblem"),
        noise_(unknowns, mass_.diagonal()) {
    const Column diagonal = mass_.diagonal();
    if (any_over(comm_,
                 !std::all_of(diagonal.begin(), diagonal.end(), [](double entry) { return entry > 0; }))) {
      throw InputError(
          "the mass of an eigenproblem must be positive for every unknown, wherever its space lives");
    }
    const Column x = noise_.next();
    const Column y = noise_.next();
    free_ = sum_over(comm_, static_cast<std::int64_t>(x.size() - std::count(x.begin(), x.end(), 0.0)));
    if (free_ == 0) throw InputError("the spaces of an eigenproblem have no free coefficients");
    check_form("stiffness", stiffness_, x, y);
    check_form("mass", mass_, x, y);
    mass_unit_ = dot(x, mass_.apply(x)) / dot(x, x);
    typical_ = quotient(x);
    if (options.above > 0) {
      set_shift(-options.above);
    } else {
      shift_below_the_lowest(typical_);
    }
  }

  /// Up to `count` of the lowest modes, if they lie so far below the shift that search() would take them for
  /// the null space. Each is sought with a shift of its own.
  std::vector<SymmetricMode> far_below_the_shift(int count) {
    std::vector<SymmetricMode> modes;
    const double shift = shift_;
    while (shift > 0 && static_cast<int>(modes.size()) < count) {
      const double estimate = hidden_eigenvalue(modes);
      if (estimate == 0) break;
      try {
        shift_below_the_lowest(estimate);
        modes.push_back(std::move(search(1, modes).front()));
      } catch (const Error&) {
        report(comm_,
               text("warning: an eigenvalue near ", std::setprecision(2), estimate,
                    " is too small beside the others to be found, and is left out with the null space"));
        count = 0;
      }
      set_shift(shift);
      solver_.set_tolerance(linear_options(options_).tolerance);
    }
    return modes;
  }

  /// The `count` wanted modes among those orthogonal to `known`.
  std::vector<SymmetricMode> search(int count, const std::vector<SymmetricMode>& known) {
    const std::int64_t room = free_ - 1 - static_cast<std::int64_t>(known.size());
    const int width = room >= std::int64_t{10} * (count + block_size) ? std::min(count, block_size) : 1;
    const auto blocks = static_cast<int>(std::min<std::int64_t>((3 * count + 20) / width, room / width - 1));
    if (blocks < count / width + 2) {
      throw InputError(text("an eigenproblem with ", free_, " free coefficients is too small for ",
                            known.size() + count, " eigenvalues and the search for more: use a finer mesh"));
    }
    Columns start(width);
    for (Column& column : start) column = transformed(without_null_space(noise_.next()));
    Columns others(known.size());
    std::transform(known.begin(), known.end(), others.begin(),
                   [](const SymmetricMode& mode) { return mode.vector; });

    const std::size_t size = start.front().size();
    const SymmetricOperator op{
        comm_,
        [&](const double* x, double* y) {
          std::copy_n(transformed({x, x + size}).data(), size, y);
        },
        [&](const double* x, double* y) {
          std::copy_n(scaled(1 / mass_unit_, mass_.apply({x, x + size})).data(), size, y);
        }};
    std::vector<SymmetricMode> modes;
    for (Column& vector : largest_eigenvectors(op, start, others, count, blocks, options_.tolerance)) {
      const double value = quotient(vector);
      // When the wanted ones run out, the method goes on to the null space or to those below `above`.
      if (value > std::max(options_.above, 1e-9 * shift_)) modes.push_back({value, std::move(vector)});
    }
    if (static_cast<int>(modes.size()) < count) {
      throw Error(text("the search for eigenvalues did not converge: the spaces may hold fewer than ",
                       known.size() + count, " above ", options_.above));
    }
    return modes;
  }

  Eigenpair eigenpair(const SymmetricMode& mode) const {
    const Column vector = scaled(1 / std::sqrt(mass_unit_), mode.vector);
    Eigenpair::Parts parts;
    auto first = vector.begin();
    for (const Unknown& unknown : unknowns_) {
      const AnySpace& space = unknown.variable->space;
      const auto last = first + space.discretization->numbering(space.k).owned;
      set_coefficients(parts.emplace_back(unknown.variable, AnyCochain(space.discretization, space.k)).second,
                       {first, last});
      first = last;
    }
    return {mode.value, std::move(parts)};
  }

 private:
  static SolverOptions linear_options(const EigenOptions& options) {
    SolverOptions linear = options.linear;
    linear.tolerance = std::max(linear.tolerance, options.tolerance / 100);
    if (options.above > 0 && linear.method == Method::automatic) linear.method = Method::direct;
    return linear;
  }

  static Column scaled(double factor, Column x) {
    for (double& entry : x) entry *= factor;
    return x;
  }

  double dot(const Column& x, const Column& y) const {
    return sum_over(comm_, std::inner_product(x.begin(), x.end(), y.begin(), 0.0));
  }

  double quotient(const Column& x) const { return dot(x, stiffness_.apply(x)) / dot(x, mass_.apply(x)); }

  void check_form(const char* name, const LinearEquation& form, const Column& x, const Column& y) const {
    const auto refuse = [&](const char* cause) {
      throw InputError(text("the ", name, " of an eigenproblem ", cause));
    };
    const Column known_terms = form.right_hand_side();
    if (dot(known_terms, known_terms) != 0) refuse("has a term without a trial form");
    const Column product = form.apply(x);
    const double size = dot(x, product);
    if (!(size > 0) || !std::isfinite(size)) refuse("must be positive");
    const double skew_part = dot(y, product) - dot(x, form.apply(y));
    if (std::abs(skew_part) > 1e-11 * size) refuse("must be symmetric");
  }

  void set_shift(double shift) {
    shift_ = shift;
    solver_.forget();
    solver_.set_matrix(stiffness_form_ + shift * mass_form_);
  }

  /// Comes down from the top of the spectrum: each estimate is a Rayleigh quotient, and so not below the
  /// lowest.
  void shift_below_the_lowest(double estimate) {
    const double tolerance = linear_options(options_).tolerance;
    solver_.set_tolerance(std::max(tolerance, 1e-8));
    for (int round = 0; round < most_estimates && estimate > 0; ++round) {
      set_shift(estimate / shift_ratio);
      Column x = noise_.next();
      for (int iteration = 0; iteration < estimate_iterations; ++iteration) x = smoothed(x);
      estimate = quotient(without_null_space(x));
      if (estimate > shift_ratio / 3 * shift_) return solver_.set_tolerance(tolerance);
    }
    throw InputError(
        "the stiffness of an eigenproblem must have no negative eigenvalue: add a multiple of the mass");
  }

  /// An estimate of an eigenvalue between round-off and the shift, other than the known ones; or 0. Inverse
  /// iteration lowers the Rayleigh quotient to round-off, unless such an eigenvalue holds it up.
  double hidden_eigenvalue(const std::vector<SymmetricMode>& known) {
    const auto settled_quotient = [&](Column& x) {
      double last = typical_;
      for (int iteration = 0; last < shift_ || iteration < 2 * estimate_iterations; ++iteration) {
        x = smoothed(x);
        for (const SymmetricMode& mode : known) {
          const double share = dot(mode.vector, mass_.apply(x)) / mass_unit_;
          for (std::size_t n = 0; n < x.size(); ++n) x[n] -= share * mode.vector[n];
        }
        const double next = quotient(x);
        if (!(next > round_off * typical_)) return 0.0;
        if (next > std::exchange(last, next) / 2 && next < shift_) return next;
      }
      return 0.0;
    };
    Column x = noise_.next();
    if (settled_quotient(x) == 0) return 0;
    x = without_null_space(x);
    return settled_quotient(x);
  }

  Column smoothed(const Column& x) { return solver_.apply_inverse(scaled(shift_, mass_.apply(x))); }
  Column without_null_space(const Column& x) { return solver_.apply_inverse(stiffness_.apply(x)); }
  Column transformed(const Column& x) { return without_null_space(shift_ > 0 ? smoothed(x) : x); }

  std::vector<Unknown> unknowns_;
  Integral stiffness_form_;
  Integral mass_form_;
  EigenOptions options_;
  LinearEquation stiffness_;
  LinearEquation mass_;
  MPI_Comm comm_;
  Solver solver_;
  Noise noise_;
  std::int64_t free_ = 0;
  double mass_unit_ = 1;  ///< Anasazi gets a mass of size 1, whatever the units.
  double typical_ = 0;    ///< The Rayleigh quotient of noise.
  double shift_ = 0;
};

}  // namespace
}  // namespace detail

std::vector<Eigenpair> eigenpairs(const std::vector<Unknown>& unknowns, const Integral& stiffness,
                                  const Integral& mass, int count, const EigenOptions& options) {
  using detail::SymmetricMode;
  if (unknowns.empty() || count < 1)
    throw InputError("an eigenproblem needs an unknown, and a count of at least 1");
  if (!(options.above >= 0) || !std::isfinite(options.above) ||
      !(options.tolerance > 0 && options.tolerance < 1)) {
    throw InputError("an eigenproblem needs a finite `above` of at least 0, and a tolerance between 0 and 1");
  }
  detail::SymmetricPencil pencil(unknowns, stiffness, mass, options);
  std::vector<SymmetricMode> modes = pencil.far_below_the_shift(count);
  const int missing = count - static_cast<int>(modes.size());
  if (missing > 0) {
    for (SymmetricMode& mode : pencil.search(missing, modes)) modes.push_back(std::move(mode));
  }
  const auto by_value = [](const SymmetricMode& a, const SymmetricMode& b) { return a.value < b.value; };
  std::sort(modes.begin(), modes.end(), by_value);

  // A Krylov space misses copies of a multiple eigenvalue, so search on until the next is no lower than the
  // last.
  while (missing > 1) {
    SymmetricMode next = std::move(pencil.search(1, modes).front());
    if (next.value >= modes[count - 1].value * (1 - options.tolerance)) break;
    const auto place = std::upper_bound(modes.begin(), modes.end(), next, by_value);
    modes.insert(place, std::move(next));
  }

  std::vector<Eigenpair> pairs;
  pairs.reserve(count);
  for (int i = 0; i < count; ++i) pairs.push_back(pencil.eigenpair(modes[i]));
  return pairs;
}

const detail::AnyCochain& Eigenpair::part_of(const detail::Variable& variable) const {
  const auto part =
      std::find_if(parts_.begin(), parts_.end(), [&](const auto& p) { return p.first.get() == &variable; });
  if (part == parts_.end()) throw Error("that trial form is not among the eigenproblem's unknowns");
  return part->second;
}

}  // namespace cartan
