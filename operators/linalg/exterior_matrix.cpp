#include "exterior_matrix.hpp"

#include <numeric>
#include <optional>

#include <cartan/forms/detail/incidence.hpp>

namespace cartan::detail {
namespace {

/// The owned rows of d, or their transpose, with local indices. Sides that are periodic images cancel.
Rows local_incidence(const Discretization& discretization, int k, bool transposed) {
  const IncidenceRows& incidence = incidence_rows(discretization, k);
  const auto for_each_entry = [&](const auto& visit) {
    for (std::size_t n = 0; n < incidence.column.size(); ++n) {
      if (incidence.cancels(n)) continue;
      const int side = incidence.column[n];
      const auto whole = static_cast<int>(n / incidence.width);
      visit(transposed ? side : whole, transposed ? whole : side, incidence.sign[n]);
    }
  };
  Rows rows;
  rows.start.resize(1 +
                    (transposed ? discretization.numbering(k).local : discretization.numbering(k + 1).owned));
  for_each_entry([&](int row, int /*column*/, double /*sign*/) { ++rows.start[row + 1]; });
  std::partial_sum(rows.start.begin(), rows.start.end(), rows.start.begin());
  rows.column.resize(rows.start.back());
  rows.value.resize(rows.start.back());
  std::vector<std::size_t> next = rows.start;
  for_each_entry([&](int row, int column, double sign) {
    rows.column[next[row]] = column;
    rows.value[next[row]++] = sign;
  });
  return rows;
}

template <class Real>
struct SlicedIncidences {
  explicit SlicedIncidences(const Discretization& /*discretization*/) {}
  std::array<std::array<std::optional<Slices<Real>>, 2>, 3> of;  ///< [k][transposed]
};

template <class Real>
void multiply(const Discretization& discretization, int k, bool transposed, const Real* in, Real* out) {
  std::optional<Slices<Real>>& slices = discretization.cached<SlicedIncidences<Real>>().of[k][transposed];
  if (!slices) {
    slices.emplace(local_incidence(discretization, k, transposed),
                   transposed ? discretization.numbering(k + 1).owned : discretization.numbering(k).local);
  }
  slices->multiply(in, [out](int row, Real sum) { out[row] = sum; });
}

}  // namespace

template <class Real>
ExteriorMatrix<Real>::ExteriorMatrix(const Discretization& discretization, int k)
    : discretization_(&discretization),
      k_(k),
      fill_(discretization, {{k + 1, 0}}, FieldExchange<Real>::Mode::fill),
      sum_(discretization, {{k, 0}}, FieldExchange<Real>::Mode::sum_to_all) {}

template <class Real>
void ExteriorMatrix<Real>::apply(const Real* x, Real* y) const {
  multiply(*discretization_, k_, false, x, y);
  fill_(y);
}

template <class Real>
void ExteriorMatrix<Real>::apply_transposed(const Real* y, Real* x) const {
  multiply(*discretization_, k_, true, y, x);
  sum_(x);
}

template class ExteriorMatrix<float>;
template class ExteriorMatrix<double>;

}  // namespace cartan::detail
