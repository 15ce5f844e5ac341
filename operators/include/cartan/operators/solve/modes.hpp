#pragma once

#include <mpi.h>

#include <complex>
#include <functional>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include <cartan/operators/solve/solver.hpp>
#include <cartan/runtime/error.hpp>

// Eigenvalues of A x = lambda M x, where A need not be symmetric and M may be singular. For M dx/dt = A x the
// real part of lambda is a rate of growth, and the imaginary part a frequency. The rows of a constraint, or
// of an unknown without a time derivative, have no term in M.
namespace cartan {

using ComplexVector = std::vector<std::complex<double>>;

/// The real matrices A and M, by what they do to this rank's part of a vector. All the functions are
/// collective.
struct Pencil {
  using Inverse = std::function<ComplexVector(const ComplexVector& b)>;

  MPI_Comm comm = MPI_COMM_WORLD;
  std::size_t size = 0;  ///< Of this rank's vectors.
  /// M x.
  std::function<std::vector<double>(const std::vector<double>& x)> mass;
  /// Makes the map from b to (shift M - A)^-1 b. It is called once for each shift. If the shift is real, so
  /// is each b.
  std::function<Inverse(std::complex<double> shift)> shifted_inverse;
  /// If there are any, a vector is laid out as for a LinearEquation in these.
  std::vector<Unknown> unknowns = {};
};

/// The pencil of two bilinear forms. A complex shift doubles the unknowns, and then Method::automatic means
/// Method::direct. Throws InputError if a form has a term without a trial form. Collective.
Pencil pencil_of(const std::vector<Unknown>& unknowns, const Integral& a, const Integral& mass,
                 const SolverOptions& options = {Method::automatic, 1e-10});

namespace detail {
class Partners;
}

/// Stands for d/dt in an equation F(u, du/dt) = 0 that is to be linearized.
class TimeDerivative {
 public:
  /// The groups are as for Solver::in_groups.
  explicit TimeDerivative(std::vector<std::vector<Unknown>> groups);

  /// The derivative of a form that is linear in the unknowns, plus any known part.
  template <class A, class = detail::IfForms<A>>
  Form<detail::degree_of<A>> operator()(const A& a) const {
    return Form<detail::degree_of<A>>(of(detail::expression_of(a)));
  }

  /// The pencil of small disturbances of a state at rest: M = dF/d(du/dt) and A = -dF/du. The
  /// preconditioners follow the equation `near`, if there is one; see Solver::set_matrix. Collective.
  Pencil pencil_at(const Integral& equation, std::vector<TrialValue> state,
                   const SolverOptions& options = {Method::automatic, 1e-10},
                   const std::optional<Integral>& near = {}) const;

 private:
  detail::Expression of(const detail::Expression& a) const;

  std::vector<std::vector<Unknown>> groups_;
  std::shared_ptr<const detail::Partners> rates_;
};

/// An eigenvalue and its vector x. The size of x^H M x is 1, and the phase of x makes its real part as large
/// as it can be.
class Mode {
 public:
  Mode(std::complex<double> eigenvalue, ComplexVector x, double relative_residual,
       std::vector<Unknown> unknowns)
      : value_(eigenvalue),
        vector_(std::move(x)),
        residual_(relative_residual),
        unknowns_(std::move(unknowns)) {}

  std::complex<double> value() const { return value_; }
  const ComplexVector& vector() const { return vector_; }
  /// How far M x is from an eigenvector of M (shift M - A)^-1, relative to that matrix's eigenvalue.
  double residual() const { return residual_; }

  /// The real or the imaginary part of the vector, by unknown. Collective.
  Solution part(bool imaginary) const;
  template <int k>
  Cochain<k> real(const Trial<k>& unknown) const {
    return part(false)[unknown];
  }
  template <int k>
  Cochain<k> imag(const Trial<k>& unknown) const {
    return part(true)[unknown];
  }

 private:
  std::complex<double> value_;
  ComplexVector vector_;
  double residual_;
  std::vector<Unknown> unknowns_;
};

/// A model, linearized about its present fields.
struct LinearModel {
  Pencil pencil;
  /// Puts the real or the imaginary part of a mode in the place of the model's fields. Collective.
  std::function<void(const Mode& mode, bool imaginary)> show;
};

struct ModeOptions {
  /// The residual of the modes. The shifted solves must be about a hundred times as exact.
  double tolerance = 1e-8;
  /// The search gives up after about this many shifted solves.
  int max_solves = 20000;
  /// If it is positive, every solve has this shift. That takes many more solves, but each is as easy as a
  /// time step of 1 / real_shift, and needs no factors. It suits modes near the right edge of the spectrum,
  /// in 3D.
  double real_shift = 0;
};

/// The search ended before it was sure of all the modes.
class ModesNotFound : public Error {
 public:
  ModesNotFound(const std::string& message, std::vector<Mode> modes)
      : Error(message), found_(std::make_shared<const std::vector<Mode>>(std::move(modes))) {}

  /// True modes, in the order that was asked for. Others may belong before or between them.
  const std::vector<Mode>& found() const { return *found_; }

 private:
  std::shared_ptr<const std::vector<Mode>> found_;
};

/// The `count` modes nearest to `target`, which must not be an eigenvalue itself. The nearest comes first,
/// and each as often as its multiplicity. Of a conjugate pair that ties, the positive frequency comes first.
/// Throws InputError, or ModesNotFound. Collective.
std::vector<Mode> nearest_modes(const Pencil& pencil, int count, std::complex<double> target,
                                const ModeOptions& options = {});

/// The same for the modes with the largest real parts, among those with |lambda| <= reach. If these are too
/// few, others follow. The shifts are real. The first is reach / 3, and smaller ones follow while that
/// converges slowly, so a needlessly large reach costs a few more. No such search can prove that it missed
/// nothing.
std::vector<Mode> rightmost_modes(const Pencil& pencil, int count, double reach,
                                  const ModeOptions& options = {});

}  // namespace cartan
