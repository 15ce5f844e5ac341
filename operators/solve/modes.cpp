// The eigenvalues of T = M (s M - A)^-1 are 1 / (s - lambda), with the vectors M x, and 0 for the
// constraints. Krylov-Schur finds an invariant subspace of T. It misses copies of a multiple eigenvalue, so
// further searches run with that subspace deflated, until one finds nothing better. The modes come from T on
// the whole subspace.
#include <cartan/operators/solve/modes.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <random>
#include <utility>

#include <cartan/runtime/parallel.hpp>
#include <cartan/runtime/text.hpp>

#include "adapters/anasazi.hpp"

namespace cartan {
namespace detail {
namespace {

using Complex = std::complex<double>;

/// The rightmost eigenvalues are sought within this many times the shift of the origin.
constexpr double reach_of_a_shift = 3;
/// Eigenvalues that lie far closer together than to the shift converge slowly. So after this many solves the
/// shift falls by this factor, if it still reaches all that look wanted by then.
constexpr int solves_before_a_descent = 300;
constexpr double descent = 4;

/// How much an eigenvalue is wanted, in its own units: the nearest to `shift`, or the rightmost that it
/// reaches.
double merit_of(Complex value, Complex shift, bool rightmost) {
  if (!rightmost) return -std::abs(value - shift);
  return std::abs(value) <= reach_of_a_shift * shift.real() ? value.real() : -std::abs(value);
}

void add(Complex factor, const ComplexVector& x, ComplexVector& sum) {
  for (std::size_t n = 0; n < x.size(); ++n) sum[n] += factor * x[n];
}

ComplexVector scaled(Complex factor, ComplexVector x) {
  for (Complex& entry : x) entry *= factor;
  return x;
}

class Search {
 public:
  Search(const Pencil& pencil, Complex shift, bool rightmost, const ModeOptions& options)
      : pencil_(pencil),
        shift_(shift),
        first_shift_(shift),
        rightmost_(rightmost),
        options_(options),
        bits_(rank_of(pencil.comm)) {
    find_weights();
    set_shift(has_fixed_shift() ? options.real_shift : shift);
  }

  std::vector<Mode> run(int count) {
    bool converged = extend(count, rightmost_ && !has_fixed_shift());
    std::vector<Ritz> pairs = ritz_pairs();
    for (bool complete = count == 1; converged && !complete;) {
      const std::size_t known = basis_.size();
      converged = extend((count + 1) / 2, rightmost_ && !has_fixed_shift());
      const std::vector<Ritz> before = std::exchange(pairs, ritz_pairs());
      complete = basis_.size() == known || !improves(pairs, before, count);
    }
    std::vector<Mode> modes;
    for (const Ritz& pair : pairs) {
      if (static_cast<int>(modes.size()) < count) modes.push_back(mode_of(pair));
    }
    if (static_cast<int>(modes.size()) == count && converged) return modes;
    const std::string found = text("the search for ", count, " eigenvalues found ", modes.size());
    throw ModesNotFound(converged ? found + ": the problem has no more, or its solves are not exact enough"
                                  : text(found, ", and did not converge in ", solves_,
                                         " solves; ask for fewer, or look nearer to them"),
                        std::move(modes));
  }

 private:
  struct Ritz {
    Complex value;
    ComplexVector combination;  ///< Of the basis.
    double residual;
  };

  std::vector<double> noise() {
    std::vector<double> values(pencil_.size);
    for (double& value : values) value = std::ldexp(static_cast<double>(bits_()), -63) - 1;
    return values;
  }

  template <class Vector>
  const Vector& checked(const Vector& result) const {
    const auto is_finite = [](const auto& entry) { return std::isfinite(std::abs(entry)); };
    if (any_over(pencil_.comm,
                 result.size() != pencil_.size || !std::all_of(result.begin(), result.end(), is_finite)))
      throw Error("a function of the pencil returned a vector of the wrong size, or one that is not finite");
    return result;
  }

  /// T works on weights * M x. With weights near diag(M)^-1/2, the length of that is the energy norm of x, on
  /// any mesh and in any units. A few products with noise give the size of each row of M.
  void find_weights() {
    weights_.assign(pencil_.size, 0);
    for (int probe = 0; probe < 8; ++probe) {
      const std::vector<double> product = checked(pencil_.mass(noise()));
      for (std::size_t n = 0; n < product.size(); ++n) weights_[n] += std::abs(product[n]);
    }
    for (double& weight : weights_) weight = weight > 0 ? 1 / std::sqrt(weight) : 0;
    if (!any_over(pencil_.comm,
                  std::any_of(weights_.begin(), weights_.end(), [](double w) { return w > 0; })))
      throw InputError("the mass of an eigenproblem is zero");
  }

  void set_shift(Complex shift) {
    shift_ = shift;
    inverse_ = nullptr;  // It may hold factors.
    inverse_ = pencil_.shifted_inverse(shift);
    for (std::size_t j = 0; j < basis_.size(); ++j) {
      solutions_[j] = solved(basis_[j]);
      images_[j] = weighted_mass(solutions_[j]);
    }
  }

  double merit(Complex value) const { return merit_of(value, first_shift_, rightmost_); }

  bool has_fixed_shift() const { return options_.real_shift > 0; }
  bool is_real() const { return shift_.imag() == 0; }

  /// Applies a real map to a complex vector.
  template <class Map>
  ComplexVector by_parts(const Map& map, const ComplexVector& x) const {
    ComplexVector result(x.size());
    std::vector<double> part(x.size());
    for (const Complex unit : {Complex(1, 0), Complex(0, 1)}) {
      std::transform(x.begin(), x.end(), part.begin(),
                     [&](Complex entry) { return (std::conj(unit) * entry).real(); });
      if (!any_over(pencil_.comm,
                    std::any_of(part.begin(), part.end(), [](double entry) { return entry != 0; })))
        continue;
      const auto image = map(part);
      for (std::size_t n = 0; n < x.size(); ++n) result[n] += unit * image[n];
    }
    return result;
  }

  ComplexVector solved(ComplexVector y) {
    ++solves_;
    for (std::size_t n = 0; n < y.size(); ++n) y[n] = weights_[n] > 0 ? y[n] / weights_[n] : 0;
    return checked(inverse_(y));
  }

  ComplexVector weighted_mass(const ComplexVector& x) const {
    ComplexVector y = by_parts(pencil_.mass, x);
    for (std::size_t n = 0; n < y.size(); ++n) y[n] *= weights_[n];
    return y;
  }

  /// a^H b.
  Complex dot(const ComplexVector& a, const ComplexVector& b) const {
    Complex sum = 0;
    for (std::size_t n = 0; n < a.size(); ++n) sum += std::conj(a[n]) * b[n];
    std::array<double, 2> parts = {sum.real(), sum.imag()};
    sum_over(pencil_.comm, parts.data(), 2);
    return {parts[0], parts[1]};
  }

  double norm(const ComplexVector& x) const { return std::sqrt(dot(x, x).real()); }

  /// Twice is enough for Gram-Schmidt.
  ComplexVector deflated(ComplexVector y) const {
    for (int pass = 0; pass < 2; ++pass) {
      for (const ComplexVector& known : basis_) add(-dot(known, y), known, y);
    }
    return y;
  }

  // Anasazi works with real numbers. For a complex shift it gets the real parts and then the imaginary ones,
  // on which T has each eigenvalue and its conjugate.
  ComplexVector from_real(const double* parts) const {
    ComplexVector y(pencil_.size);
    for (std::size_t n = 0; n < y.size(); ++n) y[n] = {parts[n], is_real() ? 0 : parts[y.size() + n]};
    return y;
  }

  void to_real(const ComplexVector& y, double* parts) const {
    for (std::size_t n = 0; n < y.size(); ++n) {
      parts[n] = y[n].real();
      if (!is_real()) parts[y.size() + n] = y[n].imag();
    }
  }

  /// Adds about `count` more eigenvectors to the basis. False if the search gave up.
  bool extend(int count, bool may_descend) {
    const int parts = is_real() ? 1 : 2;
    const std::vector<double> random = noise();
    const ComplexVector image = weighted_mass(solved({random.begin(), random.end()}));
    const ComplexVector rest = deflated(image);
    if (!(norm(rest) > options_.tolerance * norm(image))) return true;  // No finite eigenvalue is left.

    InvariantSubspaceRequest request;
    request.comm = pencil_.comm;
    // Times |s - lambda|, the wanted eigenvalues are near 1 in any units.
    const double unit = norm({random.begin(), random.end()}) / norm(rest);
    request.apply = [&](const double* x, double* y) {
      to_real(scaled(unit, deflated(weighted_mass(solved(deflated(from_real(x)))))), y);
    };
    const auto value_of = [&](Complex scaled_inverse) {
      return shift_ - unit / Complex(scaled_inverse.real(), std::abs(scaled_inverse.imag()));
    };
    request.merit = [&](Complex estimate) {
      if (estimate == 0.0) return -HUGE_VAL;
      const Complex value = value_of(estimate);
      return has_fixed_shift() ? std::max(merit(value), merit(std::conj(value)))
                               : merit_of(value, shift_, rightmost_);
    };
    request.start.resize(parts * pencil_.size);
    to_real(scaled(unit, rest), request.start.data());
    request.count = parts * count;
    request.tolerance = options_.tolerance;
    request.max_products =
        std::min(options_.max_solves - solves_, may_descend ? solves_before_a_descent : options_.max_solves);
    const InvariantSubspace subspace = invariant_subspace(request);
    const std::size_t known = basis_.size();
    add_to_basis(subspace.basis);
    if (subspace.converged || !may_descend || solves_ + solves_before_a_descent > options_.max_solves)
      return subspace.converged;
    if (basis_.size() > known)
      return extend(std::max(1, count - static_cast<int>(basis_.size() - known)), true);
    const auto stays_in_reach = [&](Complex estimate) {
      return std::abs(value_of(estimate)) < reach_of_a_shift * shift_.real() / descent;
    };
    const bool descends = std::all_of(subspace.estimates.begin(), subspace.estimates.end(), stays_in_reach);
    if (descends) set_shift(shift_ / descent);
    return extend(count, descends);
  }

  void add_to_basis(const Columns& columns) {
    // Of the real directions, only half are independent as complex ones. The others leave their error.
    std::vector<ComplexVector> found;
    found.reserve(columns.size());
    for (const std::vector<double>& column : columns) found.push_back(from_real(column.data()));
    while (!found.empty()) {
      std::vector<double> lengths;
      lengths.reserve(found.size());
      for (ComplexVector& y : found) lengths.push_back(norm(y = deflated(std::move(y))));
      const auto longest = std::max_element(lengths.begin(), lengths.end()) - lengths.begin();
      if (!(lengths[longest] > std::sqrt(std::sqrt(options_.tolerance)))) break;
      basis_.push_back(scaled(1 / lengths[longest], std::move(found[longest])));
      found.erase(found.begin() + longest);
      solutions_.push_back(solved(basis_.back()));
      images_.push_back(weighted_mass(solutions_.back()));
    }
  }

  static ComplexVector combined(const std::vector<ComplexVector>& vectors, const ComplexVector& factors) {
    ComplexVector sum(vectors.front().size());
    for (std::size_t j = 0; j < factors.size(); ++j) add(factors[j], vectors[j], sum);
    return sum;
  }

  /// How far two values must be apart to count as different.
  double resolution(Complex value) const { return 100 * options_.tolerance * std::abs(value - shift_); }

  /// The finite eigenvalues in the subspace, the most wanted first.
  std::vector<Ritz> ritz_pairs() const {
    ComplexVector matrix;
    for (const ComplexVector& image : images_) {
      for (const ComplexVector& known : basis_) matrix.push_back(dot(known, image));
    }
    std::vector<Ritz> pairs;
    for (auto& [inverse_distance, combination] :
         dense_eigenpairs(static_cast<int>(basis_.size()), std::move(matrix))) {
      ComplexVector defect = combined(images_, combination);
      add(-inverse_distance, combined(basis_, combination), defect);
      const double residual = norm(defect) / std::abs(inverse_distance);
      if (!(residual < std::sqrt(options_.tolerance))) continue;
      Complex value = shift_ - 1.0 / inverse_distance;
      if (std::abs(value.imag()) < resolution(value) / 100) value.imag(0);
      pairs.push_back({value, std::move(combination), residual});
    }
    const auto rank = [&](const Ritz& pair) {
      return merit(pair.value) + (pair.value.imag() > 0 ? resolution(pair.value) : 0);
    };
    std::stable_sort(pairs.begin(), pairs.end(),
                     [&](const Ritz& a, const Ritz& b) { return rank(a) > rank(b); });
    return pairs;
  }

  bool improves(const std::vector<Ritz>& now, const std::vector<Ritz>& before, std::size_t count) const {
    if (std::min(now.size(), count) > before.size()) return true;
    for (std::size_t i = 0; i < std::min(now.size(), count); ++i) {
      if (merit(now[i].value) > merit(before[i].value) + 2 * resolution(now[i].value)) return true;
    }
    return false;
  }

  Mode mode_of(const Ritz& pair) const {
    ComplexVector x = combined(solutions_, pair.combination);
    x = scaled(1 / norm(x), x);
    const ComplexVector product = by_parts(pencil_.mass, x);
    ComplexVector conjugate = x;
    for (Complex& entry : conjugate) entry = std::conj(entry);
    const double energy = std::abs(dot(x, product));
    const Complex factor =
        std::polar(energy > 0 ? 1 / std::sqrt(energy) : 1, -std::arg(dot(conjugate, product)) / 2);
    return {pair.value, scaled(factor, std::move(x)), pair.residual, pencil_.unknowns};
  }

  const Pencil& pencil_;
  Complex shift_;
  Complex first_shift_;
  bool rightmost_;
  ModeOptions options_;
  std::mt19937_64 bits_;
  std::vector<double> weights_;
  Pencil::Inverse inverse_;
  int solves_ = 0;
  std::vector<ComplexVector> basis_;      ///< Orthonormal, and real if the shift is.
  std::vector<ComplexVector> solutions_;  ///< (s M - A)^-1 of each.
  std::vector<ComplexVector> images_;     ///< T of each.
};

std::vector<Mode> find_modes(const Pencil& pencil, int count, Complex shift, bool rightmost,
                             const ModeOptions& options) {
  if (!pencil.mass || !pencil.shifted_inverse)
    throw InputError("a pencil needs a mass and a shifted inverse");
  if (count < 1 || !(options.tolerance > 0 && options.tolerance < 1) || options.max_solves < 1)
    throw InputError(
        "an eigenproblem needs a count and max_solves of at least 1, and a tolerance between 0 and 1");
  const std::int64_t size = sum_over(pencil.comm, static_cast<std::int64_t>(pencil.size));
  if (size < std::int64_t{count} + 6) {
    throw InputError(text("an eigenproblem with ", size, " coefficients is too small for ", count,
                          " eigenvalues: use a finer mesh"));
  }
  return Search(pencil, shift, rightmost, options).run(count);
}

}  // namespace
}  // namespace detail

std::vector<Mode> nearest_modes(const Pencil& pencil, int count, std::complex<double> target,
                                const ModeOptions& options) {
  if (!std::isfinite(std::abs(target))) throw InputError("the target of an eigenproblem must be finite");
  return detail::find_modes(pencil, count, target, false, options);
}

std::vector<Mode> rightmost_modes(const Pencil& pencil, int count, double reach, const ModeOptions& options) {
  if (!(reach > 0) || !std::isfinite(reach))
    throw InputError("the reach of an eigenproblem must be positive and finite");
  return detail::find_modes(pencil, count, reach / detail::reach_of_a_shift, true, options);
}

}  // namespace cartan
