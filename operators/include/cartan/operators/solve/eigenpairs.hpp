#pragma once

#include <memory>
#include <utility>
#include <vector>

#include <cartan/operators/solve/solver.hpp>

namespace cartan {

struct EigenOptions {
  /// Only eigenvalues above this are sought. It must not be one itself. Above zero the matrix to be inverted
  /// is indefinite, and Method::automatic means MUMPS.
  double above = 0;
  /// The relative residual of the eigenvectors. The error of the eigenvalues is about its square.
  double tolerance = 1e-8;
  /// For the linear solves, which are a hundred times as exact as `tolerance`, and no more than they say.
  SolverOptions linear = {};
};

class Eigenpair {
 public:
  using Parts = std::vector<std::pair<std::shared_ptr<const detail::Variable>, detail::AnyCochain>>;
  Eigenpair(double eigenvalue, Parts parts) : value_(eigenvalue), parts_(std::move(parts)) {}

  double value() const { return value_; }

  /// An unknown's part of the eigenvector.
  template <int k>
  Cochain<k> operator[](const Trial<k>& unknown) const {
    return Cochain<k>(part_of(*unknown.variable()));
  }

 private:
  const detail::AnyCochain& part_of(const detail::Variable& variable) const;

  double value_;
  Parts parts_;
};

/// The `count` lowest eigenvalues of stiffness = value mass that are not zero, in rising order, each as often
/// as its multiplicity. The null space of the stiffness, such as the gradients and harmonic forms of
/// inner(d(E), d(v)), is kept out; an eigenvalue below about 1e-13 of the largest counts as part of it. The
/// eigenvectors are orthonormal in the mass.
///
/// Both forms must be symmetric, the stiffness positive semidefinite and the mass positive definite. Throws
/// InputError if it finds otherwise or the spaces are too small, and Error if it does not converge.
/// Collective.
std::vector<Eigenpair> eigenpairs(const std::vector<Unknown>& unknowns, const Integral& stiffness,
                                  const Integral& mass, int count, const EigenOptions& options = {});

}  // namespace cartan
