#pragma once

#include <array>
#include <functional>
#include <limits>
#include <vector>

#include "assembly.hpp"
#include "dissection.hpp"
#include "front.hpp"

namespace cartan::detail {

/// The factors of a diagonal block of a system, by nested static condensation.
///
/// Each cell eliminates the coefficients inside it, each pair of patches those between the two, and so on up
/// a Dissection. In a plane that costs n^1.5 to do and n log n to apply. What the ranks share is left to a
/// sparse direct solver. Every call but cost() is collective.
class Condensation {
 public:
  using Inverse = std::function<void(const double* b, double* x)>;

  /// On this rank.
  struct Cost {
    double flops = 0;    ///< Of one factorization.
    double numbers = 0;  ///< In the factors. Applying them reads each once.
    double work_bytes = 0;
  };

  struct Settings {
    /// For each entry of the layout, owned ones sufficing: diag(rows) A diag(columns) has entries near 1.
    const double* row_scales = nullptr;
    const double* column_scales = nullptr;
    std::vector<Shift> shifts;     ///< Those outside the block are ignored.
    bool single_precision = true;  ///< Of the stored factors; they are made in double precision.
    std::function<Inverse(BlockEntries)> invert_remainder;
  };

  /// Patches of more than `largest_patch` cells are left to the sparse solver too.
  Condensation(const Layout& layout, Range unknowns, int largest_patch = std::numeric_limits<int>::max());

  const Cost& cost() const { return cost_; }
  /// Throws Error if the block is singular.
  void factorize(const LinearSystem& system, const Settings& settings);
  /// x = A^-1 r on the owned entries, and zero on the others. Both start at the block's first unknown, and r
  /// has a scaled norm near 1 / `factor`.
  void solve(const double* r, double factor, double* x) const;

 private:
  template <class Real>
  struct Factors {
    Eliminations<Real> eliminations;
    mutable std::vector<Real> r;
    mutable std::vector<Real> x;
  };

  template <class Visitor>
  void for_each_unknown(const Visitor& visit) const;
  std::vector<int> entries_of_cell(int cell) const;
  /// The union of the lists, with those that are complete at the node first. Returns their number.
  int unite(const Dissection::Node& node, const std::vector<int>& a, const std::vector<int>& b,
            std::vector<int>& entries, std::vector<int>& place) const;
  void estimate_cost();
  template <class Real>
  std::vector<Front> condense(const LinearSystem& system, std::vector<double> diagonal,
                              Eliminations<Real>& eliminations) const;
  void factorize_remainder(std::vector<Front> fronts, const Settings& settings);
  template <class Real>
  void solve_with(const Factors<Real>& factors, const double* r, double factor, double* x) const;

  const Layout* layout_;
  Range unknowns_;
  int largest_patch_;
  Dissection tree_;
  /// For each entry, the first and the last position in the tree of its cells. Shared entries begin at -1.
  std::vector<std::array<int, 2>> span_;
  /// For each owned entry, a number that stands for the set of ranks that hold it.
  std::vector<double> holders_;
  std::vector<bool> constrained_;
  Cost cost_;

  std::vector<double> row_scales_;
  std::vector<double> column_scales_;
  bool single_precision_ = true;
  Factors<float> single_;
  Factors<double> double_;
  Inverse remainder_;                ///< Empty if nothing remains on any rank.
  std::vector<int> remaining_rows_;  ///< The owned ones.
  std::vector<int> remaining_columns_;
};

}  // namespace cartan::detail
