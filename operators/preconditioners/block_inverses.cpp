#include "block_inverses.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/vectors.hpp"
#include "mass_inverse.hpp"
#include "stiff_inverse.hpp"

namespace cartan::detail {
namespace {

/// On crooked cells, such as split tetrahedra, the eigenvalues of the mass inverse times M reach beyond this.
constexpr double spread_for_two_steps = 4;

/// Divides by value(n) at each owned and ghost entry.
template <class Real, class Value>
LinearOperator<Real> division(const Numbering& numbering, const Value& value) {
  const Array<Real> inverse("inverse diagonal", padded(numbering.local));
  for (int n = 0; n < numbering.local; ++n) inverse(n) = static_cast<Real>(1 / value(n));
  return [inverse](Real* x, Real* y) {
    multiply<Real>(static_cast<int>(inverse.size()), 1, inverse.data(), x, y);
  };
}

/// The mass inverse leaves M + c K with eigenvalues from 1 to 1 + c times the largest of K over M. This
/// factor centres them on 1, where those of the other blocks lie. A multiplier counts on its partner's plain
/// mass.
double centring(const Analysis& analysis, int unknown) {
  const std::vector<Role>& roles = analysis.roles();
  if (std::any_of(roles.begin(), roles.end(), [&](const Role& role) { return role.partner == unknown; }))
    return 1;
  const double ratio = std::abs(roles[unknown].stiffness.mean / roles[unknown].mass.mean);
  return 1 / std::sqrt(1 + ratio * analysis.layout().discretization().cached<Stiffness>().typical);
}

/// A mass inverse without its exchange costs about 5% more iterations. That pays where ranks are small and
/// have many neighbours, unless the degree is high or the error would go through curl-curl into another
/// unknown.
bool saves_exchange(const Analysis& analysis, int unknown) {
  constexpr int fewest_ranks = 8;
  constexpr std::int64_t most_coefficients_per_rank = 50000;
  constexpr int highest_degree = 3;
  const Layout& layout = analysis.layout();
  const int ranks = size_of(layout.comm());
  if (ranks < fewest_ranks || layout.numbering(unknown).global_size > most_coefficients_per_rank * ranks ||
      layout.discretization().degree() > highest_degree)
    return false;
  for (int other = 0; other < layout.count(); ++other) {
    const std::vector<int>& eliminated = analysis.roles()[other].eliminated;
    if (layout.space(other).k == layout.space(unknown).k &&
        std::count(eliminated.begin(), eliminated.end(), unknown) > 0)
      return false;
  }
  return true;
}

}  // namespace

bool SweepSettings::is_stiff(const Discretization& discretization, const Coefficient& mass,
                             const Coefficient& stiffness) const {
  if (stiffness.mean == 0) return false;
  if (mass.mean == 0 || mass.has_zeros) return true;
  const Stiffness& scales = discretization.cached<Stiffness>();
  const double ratio = std::abs(stiffness.mean / mass.mean);
  return scales.typical * ratio > typical_stiffness ||
         scales.largest * ratio * stiffness.most / mass.least > largest_stiffness;
}

template <class Real>
LinearOperator<Real> BlockInverses<Real>::of_role(int unknown) {
  const Numbering& numbering = analysis_->layout().numbering(unknown);
  if (const auto own = settings_->of_unknown.find(unknown); own != settings_->of_unknown.end()) {
    return [action = action_of<Real>(own->second, *analysis_, Range::only(unknown)), &numbering](Real* x,
                                                                                                 Real* y) {
      action(x, y);
      numbering.halo.fill_ghosts(y);
    };
  }
  const Role& role = analysis_->roles()[unknown];
  if (role.kind == Role::Kind::multiplier) return {};
  if (role.kind == Role::Kind::diagonal) {
    const Array<double> diagonal = role.diagonal;
    return division<Real>(numbering, [&](int n) { return diagonal(n); });
  }

  const AnySpace& space = analysis_->layout().space(unknown);
  const auto make = [&](const GridProblem& problem) {
    const int sign = role.mass.mean * role.stiffness.mean < 0 ? -1 : 1;
    return stiff_inverse<Real>(problem, analysis_->floating(unknown).pins(), sign);
  };
  LinearOperator<Real> inverse =
      is_stiff(unknown)
          ? multigrid(unknown, space, role.mass, role.stiffness, Use::whole, make)
          : of_mass(space, role.mass, centring(*analysis_, unknown), saves_exchange(*analysis_, unknown));
  const bool on_rows = role.row_factor.mean != 0;
  const Coefficient& factor = on_rows ? role.row_factor : role.column_factor;
  if (factor.mean == 0) return inverse;
  return [inverse, on_rows, divide = division<Real>(numbering, [&](int n) { return factor.value(n); }),
          middle = Array<Real>("scaled", padded(numbering.local))](Real* x, Real* y) {
    (on_rows ? divide : inverse)(x, middle.data());
    (on_rows ? inverse : divide)(middle.data(), y);
  };
}

template <class Real>
LinearOperator<Real> BlockInverses<Real>::of_twin(int unknown, const AnySpace& space, double stiffness) {
  // The mass inverse leaves twins a condition number that is squared, so multigrid pays sooner.
  constexpr double sooner = 10;
  const Coefficient mass = uniform_coefficient(1);
  if (!settings_->is_stiff(*space.discretization, mass, uniform_coefficient(sooner * stiffness)))
    return of_mass(space, mass);
  return multigrid(unknown, space, mass, uniform_coefficient(stiffness), Use::twin,
                   [](const GridProblem& problem) { return stiff_inverse<Real>(problem); });
}

template <class Real>
LinearOperator<Real> BlockInverses<Real>::of_mass(const AnySpace& space, const Coefficient& mass,
                                                  double scale, bool alone) const {
  const MassInverse<Real>& plain = mass_inverse<Real>(*space.discretization, space.k);
  const auto own = mass.uniform() ? nullptr : std::make_shared<const MassInverse<Real>>(plain, mass);
  const auto factor = static_cast<Real>(scale / mass.mean);
  const auto free_part = [constrained = space.constrained](Real* y) {
    for (const int n : *constrained) y[n] = 0;
  };
  const double spread = own ? 1 : plain.largest_eigenvalue();
  if (spread < spread_for_two_steps) {
    return [factor, free_part, own, alone, &inverse = own ? *own : plain](Real* x, Real* y) {
      alone && !own ? inverse.apply_alone(factor, x, y) : inverse.apply(factor, x, y);
      free_part(y);
    };
  }
  // Two of Chebyshev's steps for eigenvalues from 1 to `spread`.
  const int size = padded(space.discretization->numbering(space.k).local);
  const auto slope = static_cast<Real>(1 / (1 + 1.05 * spread));
  return [=, &plain, product = Array<Real>("product", size), change = Array<Real>("change", size)](Real* x,
                                                                                                   Real* y) {
    plain.apply(factor, x, y);
    free_part(y);
    plain.apply_mass(y, product.data());
    free_part(product.data());
    plain.apply(-slope, product.data(), change.data());
    combine<Real>(size, 1, change.data(), 1, y);
    free_part(y);
  };
}

template <class Real>
LinearOperator<Real> BlockInverses<Real>::of_coexact_part(int unknown) {
  const Role& role = analysis_->roles()[unknown];
  return multigrid(unknown, analysis_->layout().space(unknown), role.mass, role.stiffness, Use::coexact,
                   &coexact_inverse<Real>);
}

template <class Real>
LinearOperator<Real> BlockInverses<Real>::of_vector_laplacian(int flux, int vorticity,
                                                              const Coefficient& viscosity) {
  return multigrid(flux, analysis_->layout().space(flux), analysis_->roles()[flux].mass, viscosity, Use::flow,
                   [&](const GridProblem& problem) {
                     return flux_laplace_inverse<Real>(problem, analysis_->layout().space(vorticity));
                   });
}

template <class Real>
LinearOperator<Real> BlockInverses<Real>::multigrid(
    int unknown, const AnySpace& space, const Coefficient& mass, const Coefficient& stiffness, Use use,
    const std::function<LinearMap<Real>(const GridProblem&)>& make) {
  const Layout& layout = analysis_->layout();
  const double scale = stiffness.mean;
  Kept& kept = kept_[unknown];
  if (!kept.multigrid || kept.use != use ||
      !similar(layout.comm(), mass, scale, kept.mass, kept.stiffness.mean) ||
      !similar(layout.comm(), stiffness, scale, kept.stiffness, kept.stiffness.mean)) {
    const Discretization& discretization = layout.discretization();
    GridProblem problem{&discretization, space.k, free_coefficients(space),
                        lumped(discretization, space.k, mass, scale),
                        lumped(discretization, space.k + 1, stiffness, scale)};
    if (use != Use::twin && analysis_->system().in_boundary_term(unknown)) {
      const GridValues on_faces = face_diagonal(analysis_->system(), unknown);
      for (std::size_t n = 0; n < on_faces.size(); ++n) problem.mass[n] += std::max(0.0, on_faces[n] / scale);
    }
    kept = {make(problem), mass, stiffness, use};
  }
  return
      [&kept, factor = 1 / scale, &numbering = layout.discretization().numbering(space.k)](Real* x, Real* y) {
        kept.multigrid(x, y);
        convert(numbering.owned, factor, y, y);
        numbering.halo.fill_ghosts(y);
        std::fill(y + numbering.local, y + padded(numbering.local), Real{0});
      };
}

template class BlockInverses<float>;
template class BlockInverses<double>;

}  // namespace cartan::detail
