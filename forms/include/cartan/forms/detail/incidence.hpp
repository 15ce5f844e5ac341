#pragma once

#include <cstdint>
#include <vector>

#include <cartan/forms/cochain.hpp>

namespace cartan::detail {

/// The owned rows of d from k-forms to (k + 1)-forms. Row r is the sum of sign[n] * values[column[n]] over
/// n = r * width ... r * width + width - 1. In a periodic mesh one cell thick a row may hold a column twice,
/// with opposite signs.
struct IncidenceRows {
  int width = 0;            ///< 2 (k + 1).
  std::vector<int> column;  ///< Local coefficients of the k-forms, owned or ghost.
  std::vector<std::int8_t> sign;
  /// The first row of each run, and then the number of rows. Along a run each column rises with the row.
  std::vector<int> run_starts;

  /// Whether entry n and that of the opposite side add up to zero.
  bool cancels(std::size_t n) const { return column[n] == column[n ^ 1U] && sign[n] != sign[n ^ 1U]; }
};

/// Made on first use, without communication; lives as long as the discretization. For k < 3.
const IncidenceRows& incidence_rows(const Discretization& discretization, int k);

/// The exact exterior derivative of a k-form with k < 3. Collective.
AnyCochain apply_incidence(const AnyCochain& cochain);

}  // namespace cartan::detail
