#include "krylov_basis.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "vectors.hpp"

namespace cartan::detail {
namespace {

constexpr int longest_block = 8;
/// The relative error of an inner product, and what the basis may lose of its orthogonality. A length from
/// Pythagoras's theorem multiplies that loss by the square of the vector over that of its new part.
constexpr double rounding = 1e-7;
constexpr double most_loss = 1e-2;
/// Blocks grow while that factor stays below this.
constexpr double harmless_factor = 100;

/// The inner products of y with `width` vectors, on one chunk.
template <int width>
void dots(const Array<float>* vectors, const Pack<float>* y, int first, int count, float* out) {
  std::array<const Pack<float>*, width> x;
  for (int v = 0; v < width; ++v) x[v] = packs(vectors[v].data()) + first;
  std::array<Pack<float>, width> even{};
  std::array<Pack<float>, width> odd{};
  int i = 0;
  for (; i + 2 <= count; i += 2) {
    for (int v = 0; v < width; ++v) {
      even[v] += x[v][i] * y[i];
      odd[v] += x[v][i + 1] * y[i + 1];
    }
  }
  for (int v = 0; v < width; ++v) {
    if (i < count) even[v] += x[v][i] * y[i];
    out[v] = sum_of_lanes<float>(even[v] + odd[v]);
  }
}

/// out += the sum of factors[v] * vectors[v] over the first `terms`, on one chunk.
void add_vectors(const std::vector<Array<float>>& vectors, const float* factors, std::size_t terms, int first,
                 int count, Pack<float>* out) {
  add_combination([&](std::size_t v) { return packs(vectors[v].data()) + first; }, factors, terms, count,
                  out);
}

void grow(Array<float>& array, int size) {
  if (array.size() < static_cast<std::size_t>(size)) array = Array<float>("krylov basis", size);
}

}  // namespace

float* KrylovBasis::vector(int k) {
  vectors_.resize(std::max<std::size_t>(vectors_.size(), k + 1));
  grow(vectors_[k], matrix_.size);
  return vectors_[k].data();
}

void KrylovBasis::forget() {
  coordinates_.clear();
  hessenberg_.clear();
  orthonormal_ = 0;
  loss_ = rounding;
}

void KrylovBasis::start(const Matrix& matrix, float factor, const float* b) {
  matrix_ = matrix;
  Pack<float>* first = packs(vector(0));
  for_each_index("cartan::krylov_start", matrix.size / lanes<float>, [=](int i) {
    first[i] = packs(matrix.weights)[i] != 0 ? factor * packs(b)[i] : Pack<float>{};
  });
  forget();
}

void KrylovBasis::append_product(int last, const Recurrence& recurrence) {
  Pack<float>* next = packs(vector(last + 1));
  (*matrix_.product)(vector(last), vector(last + 1));
  const auto scale = static_cast<float>(1 / recurrence.next);
  const auto own = static_cast<float>(recurrence.own);
  const auto before = static_cast<float>(last > 0 ? recurrence.before : 0);
  const Pack<float>* current = packs(vector(last));
  const Pack<float>* previous = packs(vector(std::max(last - 1, 0)));
  for_each_index("cartan::krylov_recurrence", matrix_.size / lanes<float>,
                 [=](int i) { next[i] = scale * (next[i] - own * current[i] - before * previous[i]); });
}

KrylovBasis::Columns KrylovBasis::inner_products(int first, int last) {
  const auto place = [first](int k) { return (k * (k + 1) - first * (first + 1)) / 2; };
  const int count = place(last + 1);
  partial_sums_.resize(static_cast<std::size_t>(chunks_of<float>(matrix_.size)) * count);
  for_each_chunk<float>("cartan::krylov_dots", matrix_.size, [&](int part, int start, int length) {
    const Pack<float>* weights = packs(matrix_.weights) + start;
    std::array<Pack<float>, chunk> weighted;
    const Pack<float>* y = weighted.data();
    for (int k = first; k <= last; ++k) {
      const Pack<float>* plain = packs(vectors_[k].data()) + start;
      for (int i = 0; i < length; ++i) weighted[i] = weights[i] * (weights[i] * plain[i]);
      float* out = partial_sums_.data() + static_cast<std::size_t>(part) * count + place(k);
      int v = 0;
      for (; v + 3 <= k; v += 4) dots<4>(&vectors_[v], y, start, length, out + v);
      for (; v + 1 <= k; v += 2) dots<2>(&vectors_[v], y, start, length, out + v);
      if (v == k) dots<1>(&vectors_[v], y, start, length, out + v);
    }
  });
  std::vector<double> sums(count);
  for (std::size_t n = 0; n < partial_sums_.size(); n += count) {
    for (int i = 0; i < count; ++i) sums[i] += partial_sums_[n + i];
  }
  sum_over(comm_, sums.data(), count);
  Columns columns;
  for (int k = first; k <= last; ++k)
    columns.emplace_back(sums.begin() + place(k), sums.begin() + place(k + 1));
  return columns;
}

void KrylovBasis::orthonormalize() {
  std::vector<std::vector<float>> rows;
  for (std::size_t k = orthonormal_; k < coordinates_.size(); ++k) {
    std::vector<double>& r = coordinates_[k];
    std::vector<float>& row = rows.emplace_back(k + 1);
    for (std::size_t l = 0; l < k; ++l) row[l] = static_cast<float>(-std::exchange(r[l], 0));
    row[k] = static_cast<float>(1 / std::exchange(r[k], 1));
  }
  orthonormal_ = static_cast<int>(coordinates_.size());
  if (rows.empty()) return;
  for_each_chunk<float>("cartan::krylov_update", matrix_.size, [&](int /*part*/, int first, int count) {
    for (const std::vector<float>& row : rows) {
      const std::size_t k = row.size() - 1;
      Pack<float>* out = packs(vectors_[k].data()) + first;
      add_vectors(vectors_, row.data(), k, first, count, out);
      const float scale = row[k];
      for (int i = 0; i < count; ++i) out[i] *= scale;
    }
  });
}

KrylovBasis::Columns KrylovBasis::factorize(int last, Recurrence& recurrence) {
  const std::size_t known = std::max(orthonormal_, 1);
  double factor = 1;
  for (std::vector<double>& r : inner_products(orthonormal_, last)) {
    const std::size_t k = r.size() - 1;
    const double square = r[k];
    for (std::size_t l = 0; l < k; ++l) {
      for (std::size_t m = 0; m < l; ++m) r[l] -= coordinates_[l][m] * r[m];
      r[l] /= coordinates_[l][l];
      r[k] -= r[l] * r[l];
    }
    if (k == 0 || (recurrence.block > 0 && r[k] * most_loss > loss_ * square)) {
      factor = std::max(factor, square / r[k]);
      r[k] = std::sqrt(r[k]);
      coordinates_.push_back(r);
      continue;
    }
    recurrence.block = std::max(static_cast<int>(k - known), 1 + (recurrence.block == 0));
    if (k > known) break;

    // Not even one: it is measured again after the others have been taken from it, which keeps the loss as it
    // is.
    r[k] = 1;
    coordinates_.push_back(r);
    Columns found = coordinates_;
    orthonormalize();
    std::vector<double> rest = inner_products(orthonormal_ - 1, orthonormal_ - 1)[0];
    for (std::size_t l = 0; l < k; ++l) {
      found[k][l] += rest[l];
      rest[k] -= rest[l] * rest[l];
    }
    found[k][k] = rest[k] = std::sqrt(std::max(rest[k], 0.0));
    coordinates_[--orthonormal_] = std::move(rest);
    return found;
  }
  loss_ *= factor;
  if (static_cast<int>(coordinates_.size()) > last && factor < harmless_factor)
    recurrence.block = std::clamp(2 * (last + 1 - static_cast<int>(known)), recurrence.block, longest_block);
  return coordinates_;
}

void KrylovBasis::learn(Recurrence& recurrence) const {
  const std::size_t count = hessenberg_.size();
  Recurrence mean{0, 0, 1, recurrence.block, recurrence.digits};
  for (std::size_t k = 0; k < count; ++k) {
    mean.own += hessenberg_[k][k] / static_cast<double>(count);
    mean.next *= std::pow(hessenberg_[k][k + 1], 1 / static_cast<double>(count));
    if (k > 0) mean.before += hessenberg_[k][k - 1] / static_cast<double>(count - 1);
  }
  if (count == 1) mean.before = recurrence.before;
  const bool is_usable =
      std::isnormal(static_cast<float>(mean.next)) && std::isfinite(mean.own + mean.before);
  recurrence = is_usable ? mean : Recurrence();
}

KrylovBasis::Columns KrylovBasis::extend(int count, Recurrence& recurrence) {
  orthonormalize();
  const std::size_t first = hessenberg_.size();
  const int last = static_cast<int>(first) + count;
  for (int k = last - count; k < last; ++k) append_product(k, recurrence);
  const Columns r = factorize(last, recurrence);
  if (first == 0) first_length_ = r[0][0];

  // A v[k] by the recurrence, less the products of the earlier orthonormal vectors that v[k] holds.
  for (std::size_t k = first; k + 1 < r.size(); ++k) {
    std::vector<double> column(k + 2);
    const auto add = [&](double factor, const std::vector<double>& other) {
      for (std::size_t l = 0; l < other.size(); ++l) column[l] += factor / r[k][k] * other[l];
    };
    add(recurrence.next, r[k + 1]);
    add(recurrence.own, r[k]);
    if (k > 0) add(recurrence.before, r[k - 1]);
    for (std::size_t l = 0; l < k; ++l) add(-r[k][l], hessenberg_[l]);
    hessenberg_.push_back(std::move(column));
  }
  learn(recurrence);
  return {hessenberg_.begin() + static_cast<std::ptrdiff_t>(first), hessenberg_.end()};
}

std::vector<float> KrylovBasis::factors_of(std::vector<double> coordinates) const {
  for (std::size_t k = coordinates.size(); k-- > 0;) {
    coordinates[k] /= coordinates_[k][k];
    for (std::size_t l = 0; l < k; ++l) coordinates[l] -= coordinates_[k][l] * coordinates[k];
  }
  return {coordinates.begin(), coordinates.end()};
}

void KrylovBasis::finish(const std::vector<double>& coordinates, float* sum,
                         const std::vector<double>& next) {
  const std::vector<float> to_sum = factors_of(coordinates);
  const std::vector<float> to_next = factors_of(next);
  for_each_chunk<float>("cartan::krylov_restart", matrix_.size, [&](int /*part*/, int first, int count) {
    add_vectors(vectors_, to_sum.data(), to_sum.size(), first, count, packs(sum) + first);
    if (to_next.empty()) return;
    std::array<Pack<float>, chunk> combination{};
    add_vectors(vectors_, to_next.data(), to_next.size(), first, count, combination.data());
    std::copy_n(combination.data(), count, packs(vectors_[0].data()) + first);
  });
  forget();
}

}  // namespace cartan::detail
