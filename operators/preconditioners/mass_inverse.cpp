#include "mass_inverse.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <string_view>
#include <tuple>
#include <unordered_map>

#include <cartan/mesh/detail/polynomials.hpp>

#include "linalg/dense_inverse.hpp"
#include "linalg/vectors.hpp"

namespace cartan::detail {
namespace {

/// B (B^T w B)^-1 for the table B of an axis with weights w.
std::vector<double> dual_table(const std::vector<double>& table, const std::vector<double>& weights) {
  const std::size_t n = table.size() / weights.size();
  std::vector<double> mass = axis_mass(table, weights);
  invert_semidefinite(n, mass.data());
  std::vector<double> dual(table.size());
  for (std::size_t p = 0; p < weights.size(); ++p) {
    for (std::size_t e = 0; e < n * n; ++e) dual[p * n + e % n] += table[p * n + e / n] * mass[e];
  }
  return dual;
}

Array<double> volume_form_inverses(const Domain& domain) {
  const int size = size_of_cell(3, domain.discretization().degrees());
  const int n = domain.points();
  const Transform<double>& transform = domain.transform<double>(3);
  const Pack<double>* metric = packs(domain.metric<double>(3).data());
  Array<double> result("cell inverses", domain.cells().size() * size * size);
  for_each_index("cartan::cell_inverse", domain.batches<double>(), [&](int batch) {
    Pack<double>* values = scratch<double>(n);
    Pack<double>* matrix = packs(result.data()) + static_cast<std::size_t>(batch) * size * size;
    const Pack<double>* weights = metric + static_cast<std::size_t>(batch) * n;
    for (int row = 0; row < size; ++row) {
      matrix[row * size + row] += 1;
      transform.evaluate(matrix + row * size, values);
      for (int p = 0; p < n; ++p) values[p] *= weights[p];
      transform.integrate(values, matrix + row * size);
    }
    invert_semidefinite(size, matrix);
  });
  return result;
}

template <class Real>
Array<Real> in_precision(const Array<double>& wide, std::size_t per_batch) {
  if constexpr (std::is_same_v<Real, double>) {
    return wide;
  } else {
    Array<float> narrow;
    narrow_batches(wide, per_batch, narrow);
    return narrow;
  }
}

/// The different batches of so many values each, and the place of each batch among them.
template <class Real>
std::pair<Array<Real>, std::vector<int>> distinct_batches(const Array<Real>& values, std::size_t per_batch) {
  std::unordered_map<std::string_view, int> place_of;
  std::vector<int> places;
  for (std::size_t first = 0; first < values.size(); first += per_batch) {
    const std::string_view bytes(reinterpret_cast<const char*>(&values(first)), per_batch * sizeof(Real));
    places.push_back(place_of.try_emplace(bytes, place_of.size()).first->second);
  }
  const Array<Real> distinct("distinct batches", place_of.size() * per_batch);
  for (const auto& [bytes, place] : place_of)
    std::memcpy(&distinct(place * per_batch), bytes.data(), bytes.size());
  return {distinct, places};
}

template <class Real>
struct PlainInverses {
  explicit PlainInverses(const Discretization& /*discretization*/) {}
  std::array<std::optional<MassInverse<Real>>, 4> of_degree;
};

}  // namespace

template <class Real>
MassInverse<Real>::MassInverse(const Discretization& discretization, int k)
    : domain_(&cell_domain(discretization)),
      numbering_(&discretization.numbering(k)),
      k_(k),
      gather_(&domain_->gather<Real>(k)),
      exchange_(discretization, {{k, 0}}, FieldExchange<Real>::Mode::sum_to_all) {
  const std::size_t per_cell = numbering_->per_cell;
  if (k == 3 && !domain_->has_bricks()) {
    cell_inverses_ = in_precision<Real>(volume_form_inverses(*domain_), per_cell * per_cell);
  } else {
    const std::array<Rule, 3> rules = discretization.rules();
    std::array<AxisTables, 3> tables;
    for (int axis = 0; axis < 3; ++axis) {
      tables[axis] = axis_tables(discretization.degrees(), axis, rules[axis].points);
      for (std::vector<double>& table : tables[axis]) table = dual_table(table, rules[axis].weights);
    }
    // But for the quadrature weights, which the dual basis holds, the metrics of k and 3 - k are inverses.
    if (domain_->has_bricks()) {
      dual_on_bricks_.emplace(k, discretization.degrees(), tables, rules);
      inverse_metric_ = domain_->brick_metric<Real>(3 - k).data();
    } else {
      dual_.emplace(k, discretization.degrees(), tables);
      inverse_metric_ = domain_->metric<Real>(3 - k).data();
    }
  }
  set_shares({});
  constexpr double inverse_over_jacobi = 1.25;  // About the ratio of their diagonals.
  const std::vector<int>& holders = holders_of(discretization, k);
  const Array<double>& diagonal = mass_diagonal();
  for (int n = 0; n < numbering_->local; ++n) {
    if (holders[n] > 1) shared_.emplace_back(n, static_cast<Real>(inverse_over_jacobi / diagonal(n)));
  }
}

template <class Real>
MassInverse<Real>::MassInverse(const MassInverse& plain, const Coefficient& coefficient)
    : MassInverse(plain) {
  set_shares(coefficient);
}

// The cells share a coefficient in the ratio of their pivots. One whose matrix is c times the plain one has 1
// / c in its inverse.
template <class Real>
void MassInverse<Real>::set_shares(const Coefficient& coefficient) {
  const Discretization& discretization = domain_->discretization();
  const Degrees& degrees = discretization.degrees();
  // Along each of the 3 - k Lagrange axes the eigenvalues fill [1, spread]; this centres them on 1.
  const int degree = degrees.degree();
  const double spread = (degree + 1.0) * (degree + 1.0) / (degree * (degree + 2.0));
  const double centring = std::pow(spread, (k_ - 3) * degrees.dimension() / 12.0);

  const Array<double> plain = cell_diagonals(*domain_, k_);
  const Array<double> shares = cell_pivots(*domain_, k_);
  const auto factor = [&](std::size_t place, int n) {
    return coefficient.cells.size() > 0 ? coefficient.cells(place) / plain(place) : coefficient.at(n);
  };
  std::vector<double> total(numbering_->local);
  for_each_cell_entry(*domain_, k_,
                      [&](std::size_t place, int n) { total[n] += factor(place, n) * shares(place); });
  numbering_->halo.sum_into_owners(total.data());
  numbering_->halo.fill_ghosts(total.data());
  for_each_cell_entry(*domain_, k_, [&](std::size_t place, int n) {
    shares(place) *= factor(place, n) > 0 ? centring * std::sqrt(factor(place, n)) / total[n] : 0;
  });
  std::tie(shares_, share_of_batch_) =
      distinct_batches(in_precision<Real>(shares, numbering_->per_cell),
                       static_cast<std::size_t>(numbering_->per_cell) * lanes<Real>);
}

template <class Real>
void MassInverse<Real>::apply_in_basis(const Transform<Real>& basis, const Pack<Real>* metric, Real factor,
                                       Pack<Real>* coefficients) const {
  const int size = numbering_->per_cell;
  const int n = domain_->points();
  Pack<Real>* values = coefficients + size;
  Pack<Real>* products = values + 3 * n;
  basis.evaluate(coefficients, values);
  if (k_ == 0) {
    multiply_dense<false, 1, 1>(n, factor, metric, nullptr, values, products);
  } else {
    multiply_structured<false, true, false>(n, factor, metric, nullptr, values, products);
  }
  basis.integrate(products, coefficients);
}

template <class Real>
void MassInverse<Real>::apply_cell_inverse(int batch, Real factor, Pack<Real>* coefficients) const {
  const int size = numbering_->per_cell;
  const Pack<Real>* matrix = packs(cell_inverses_.data()) + static_cast<std::size_t>(batch) * size * size;
  Pack<Real>* in = coefficients + size;
  for (int j = 0; j < size; ++j) in[j] = factor * std::exchange(coefficients[j], Pack<Real>{});
  for (int j = 0; j < size; ++j, matrix += size) {
    for (int i = 0; i < size; ++i) coefficients[i] += matrix[i] * in[j];
  }
}

template <class Real>
void MassInverse<Real>::apply(Real factor, const Real* x, Real* y) const {
  add_cells(factor, x, y, exchange_);
}

template <class Real>
void MassInverse<Real>::apply_alone(Real factor, const Real* x, Real* y) const {
  add_cells(factor, x, y, {});
  for (const auto& [n, inverse] : shared_) y[n] = factor * inverse * x[n];
}

template <class Real>
void MassInverse<Real>::add_cells(Real factor, const Real* x, Real* y,
                                  const FieldExchange<Real>& exchange) const {
  const int size = numbering_->per_cell;
  fill<Real>(padded(numbering_->local), 0, y);
  add_over_cells("cartan::mass_inverse", domain_->discretization(), exchange, y, [&](int batch) {
    Pack<Real>* coefficients = scratch<Real>(size + 6 * domain_->points());
    const Pack<Real>* shares =
        packs(shares_.data()) + static_cast<std::size_t>(share_of_batch_[batch]) * size;
    gather_->read(batch, x, shares, coefficients);
    Pack<Real>* result = coefficients;
    if (dual_on_bricks_) {
      result += size;
      dual_on_bricks_->apply(factor,
                             packs(inverse_metric_) + static_cast<std::size_t>(batch) * components_of(k_),
                             coefficients, result, false);
    } else if (dual_) {
      const std::size_t first = static_cast<std::size_t>(batch) * domain_->points() * metric_entries(k_);
      apply_in_basis(*dual_, packs(inverse_metric_) + first, factor, coefficients);
    } else {
      apply_cell_inverse(batch, factor, coefficients);
    }
    gather_->add(batch, result, shares, y);
  });
}

template <class Real>
void MassInverse<Real>::apply_mass(const Real* x, Real* y) const {
  const int size = numbering_->per_cell;
  const int n = domain_->points();
  const Transform<Real>& transform = domain_->transform<Real>(k_);
  const Pack<Real>* metrics = packs(domain_->metric<Real>(k_).data());
  fill<Real>(padded(numbering_->local), 0, y);
  add_over_cells("cartan::mass", domain_->discretization(), exchange_, y, [&](int batch) {
    Pack<Real>* coefficients = scratch<Real>(size + 6 * n);
    gather_->read(batch, x, coefficients);
    apply_in_basis(transform, metrics + static_cast<std::size_t>(batch) * n * metric_entries(k_), 1,
                   coefficients);
    gather_->add(batch, coefficients, y);
  });
}

// The power method, in the norm of the diagonal of M.
template <class Real>
double MassInverse<Real>::largest_eigenvalue() const {
  constexpr int iterations = 8;
  if (largest_eigenvalue_ > 0) return largest_eigenvalue_;
  if (components_of(k_) == 1) return largest_eigenvalue_ = 1;
  const int size = padded(numbering_->local);
  const Array<Real> x("power method", size);
  const Array<Real> y("power method", size);
  const Array<Real> weights("power method", size);
  for (int n = 0; n < numbering_->local; ++n) {
    const double root = std::sqrt(mass_diagonal()(n));
    const auto id = static_cast<double>(numbering_->global[n]);
    x(n) = static_cast<Real>(std::sin(id * id) / root);
    weights(n) = static_cast<Real>(n < numbering_->owned ? root : 0);
  }
  const auto norm = [&] {
    return weighted_norm(domain_->discretization().comm(), size, weights.data(), x.data());
  };
  largest_eigenvalue_ = norm();
  // A mesh of fair cells shows itself early.
  for (int n = 0;
       n < 3 * iterations && largest_eigenvalue_ > 0 && (n < iterations || largest_eigenvalue_ > 2.5); ++n) {
    apply_mass(x.data(), y.data());
    apply(static_cast<Real>(1 / largest_eigenvalue_), y.data(), x.data());
    largest_eigenvalue_ = norm();
  }
  return largest_eigenvalue_;
}

template <class Real>
Work MassInverse<Real>::work() const {
  const double cells = domain_->used_lanes();
  const double size = numbering_->per_cell;
  const double points = domain_->points();
  double flops = 2 * size * size;
  double stored = size * size;
  if (dual_on_bricks_) {
    flops = dual_on_bricks_->flops() + 2 * size;
    stored = size + components_of(k_);
  } else if (dual_) {
    flops = 2 * (dual_->flops() + size + components_of(k_) * components_of(k_) * points);
    stored = size + metric_entries(k_) * points;
  }
  return {cells * flops, sizeof(Real) * (cells * (stored + size) + 3.0 * numbering_->local)};
}

template <class Real>
const MassInverse<Real>& mass_inverse(const Discretization& discretization, int k) {
  auto& inverse = discretization.cached<PlainInverses<Real>>().of_degree[k];
  if (!inverse) inverse.emplace(discretization, k);
  return *inverse;
}

template const MassInverse<float>& mass_inverse(const Discretization&, int);
template const MassInverse<double>& mass_inverse(const Discretization&, int);
template class MassInverse<float>;
template class MassInverse<double>;

}  // namespace cartan::detail
