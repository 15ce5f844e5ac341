#include <cartan/forms/detail/incidence.hpp>

#include <Kokkos_Core.hpp>
#include <array>

#include <cartan/forms/detail/basis.hpp>
#include <cartan/forms/detail/discretization.hpp>
#include <cartan/runtime/error.hpp>

namespace cartan::detail {
namespace {

IncidenceRows make_rows(const Discretization& discretization, int k) {
  const Numbering& from = discretization.numbering(k);
  const Numbering& to = discretization.numbering(k + 1);
  const std::vector<Incidence> incidence = cell_incidence(k, discretization.degrees());
  IncidenceRows rows;
  rows.width = 2 * (k + 1);
  const std::size_t width = rows.width;
  rows.column.resize(width * to.owned);
  rows.sign.resize(width * to.owned, 0);
  for (std::size_t n = 0; n < to.index.size(); ++n) {
    const int row = to.index[n];
    if (row >= to.owned || rows.sign[row * width] != 0) continue;
    for (std::size_t j = 0; j < width; ++j) {
      const Incidence& entry = incidence[n % to.per_cell * width + j];
      const std::size_t m = n / to.per_cell * from.per_cell + entry.column;
      rows.column[row * width + j] = from.index[m];
      rows.sign[row * width + j] = static_cast<std::int8_t>(to.sign[n] * entry.sign * from.sign[m]);
    }
  }
  return rows;
}

struct AllRows {
  explicit AllRows(const Discretization& /*discretization*/) {}
  std::array<IncidenceRows, 3> from_degree;
};

std::vector<int> find_runs(const IncidenceRows& rows) {
  const std::size_t width = rows.width;
  std::vector<int> starts;
  for (std::size_t first = 0; first < rows.column.size(); first += width) {
    bool continues = first > 0;
    for (std::size_t n = first; continues && n < first + width; ++n)
      continues = rows.column[n] == rows.column[n - width] + 1 && rows.sign[n] == rows.sign[n - width];
    if (!continues) starts.push_back(static_cast<int>(first / width));
  }
  starts.push_back(static_cast<int>(rows.column.size() / width));
  return starts;
}

/// Opposite sides are subtracted first, so that they cancel exactly where they are periodic images.
template <int width>
void multiply(const IncidenceRows& rows, const double* x, double* y) {
  const int* const starts = rows.run_starts.data();
  const int* const column = rows.column.data();
  const std::int8_t* const sign = rows.sign.data();
  const Kokkos::RangePolicy<Kokkos::DefaultHostExecutionSpace> runs(0, rows.run_starts.size() - 1);
  Kokkos::parallel_for("cartan::d", runs, [=](std::size_t run) {
    const std::size_t first = starts[run];
    const int length = starts[run + 1] - starts[run];
    std::array<const double*, width> in;
    std::array<double, width> factor;
    for (int j = 0; j < width; ++j) {
      in[j] = x + column[first * width + j];
      factor[j] = sign[first * width + j];
    }
    const auto row = [&](int i) {
      double sum = 0;
      for (int j = 0; j < width; j += 2) sum += factor[j] * in[j][i] + factor[j + 1] * in[j + 1][i];
      return sum;
    };
    y[first] = row(0);
    if (length == 1) return;
#pragma GCC ivdep
    for (int i = 1; i < length; ++i) y[first + i] = row(i);
  });
}

}  // namespace

const IncidenceRows& incidence_rows(const Discretization& discretization, int k) {
  if (k < 0 || k > 2) throw Error("d takes a form of degree 0, 1 or 2");
  IncidenceRows& rows = discretization.cached<AllRows>().from_degree[k];
  if (rows.width == 0) {
    rows = make_rows(discretization, k);
    rows.run_starts = find_runs(rows);
  }
  return rows;
}

AnyCochain apply_incidence(const AnyCochain& cochain) {
  constexpr std::array kernels = {&multiply<2>, &multiply<4>, &multiply<6>};
  const int k = cochain.k();
  const IncidenceRows& rows = incidence_rows(*cochain.discretization(), k);
  const Numbering& numbering = cochain.discretization()->numbering(k + 1);
  AnyCochain result(cochain.discretization(), k + 1);
  double* const values = result.mutable_values();
  kernels[k](rows, cochain.values(), values);
  numbering.halo.fill_ghosts(values);
  result.origin().has_region = cochain.origin().has_region;
  return result;
}

}  // namespace cartan::detail
