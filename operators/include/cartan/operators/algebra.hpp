#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include <cartan/operators/solve/solver.hpp>

// The numbers behind cochains and equations, for eigenvalue problems, solvers of one's own and other
// libraries.
namespace cartan {

namespace detail {
class EquationView;
std::vector<double> coefficients(const AnyCochain& cochain);
void set_coefficients(AnyCochain& cochain, const std::vector<double>& values);
}  // namespace detail

/// The coefficients that this rank owns. Their order and their signs depend on the mesh and on the ranks.
template <int k>
std::vector<double> coefficients(const Cochain<k>& cochain) {
  return detail::coefficients(cochain.any());
}

/// The inverse of coefficients(). Throws Error if the number is wrong. Collective.
template <int k>
void set_coefficients(Cochain<k>& cochain, const std::vector<double>& values) {
  detail::set_coefficients(cochain.any(), values);
}

/// The coefficients() of some unknowns, one after the other.
std::vector<double> coefficients(const std::vector<TrialValue>& values);
/// The inverse of that. Throws Error if the number is wrong. Collective.
std::vector<TrialValue> values_in(const std::vector<Unknown>& unknowns, const std::vector<double>& vector);

/// A rank's rows of a distributed matrix, in compressed form. The ranks' rows follow each other.
struct MatrixRows {
  std::int64_t first = 0;            ///< The global number of row 0.
  std::vector<std::size_t> start;    ///< Row i holds the entries from start[i] to start[i + 1].
  std::vector<std::int64_t> column;  ///< Global numbers, in no particular order.
  std::vector<double> value;
};

/// An equation as A x = b. On each rank a vector holds the coefficients() of the unknowns, one after the
/// other. Where a space has zero trace, A has a row and a column of the identity, and b is zero. Every call
/// is collective.
class LinearEquation {
 public:
  LinearEquation(const std::vector<Unknown>& unknowns, const Integral& equation);
  explicit LinearEquation(std::shared_ptr<detail::EquationView> view) : view_(std::move(view)) {}

  MPI_Comm comm() const;
  /// The length of this rank's vectors.
  std::size_t size() const;

  /// A x, without a matrix. Throws Error if `x` has the wrong length.
  std::vector<double> apply(const std::vector<double>& x) const;
  std::vector<double> right_hand_side() const;
  std::vector<double> diagonal() const;
  MatrixRows matrix() const;

  detail::EquationView& view() const { return *view_; }

 private:
  std::shared_ptr<detail::EquationView> view_;
};

}  // namespace cartan
