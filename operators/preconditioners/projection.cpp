#include "projection.hpp"

#include <algorithm>
#include <limits>

#include "linalg/vectors.hpp"
#include "links.hpp"
#include "mass_inverse.hpp"
#include "multigrid.hpp"
#include "stiff_inverse.hpp"

namespace cartan::detail {
namespace {

/// The sub-grid's Laplacian and its V-cycle leave the eigenvalues for a 0-form mostly below 1. This centres
/// them.
constexpr double nodal_centring = 1.2;

/// Single precision cannot hold a larger contrast, so there it is clipped. That suits polish(), which may
/// mend the constraint with any flux.
template <class Real>
double clipped(double profile) {
  constexpr double bound = 100;
  return std::is_same_v<Real, float> && profile > 0 ? std::clamp(profile, 1 / bound, bound) : profile;
}

template <class Real>
double largest_entry(MPI_Comm comm, int size, const Real* values) {
  Real largest = 0;
  for (int n = 0; n < size; ++n) largest = std::max(largest, std::abs(values[n]));
  return max_over(comm, largest);
}

}  // namespace

template <class Real>
Projection<Real>::Projection(const Layout& layout, const std::vector<Role>& roles, int multiplier,
                             const FloatingConstants& floating)
    : layout_(&layout),
      floating_(&floating),
      multiplier_(multiplier),
      partner_(roles[multiplier].partner),
      conductance_(roles[multiplier].conductance),
      mobility_(roles[multiplier].mobility),
      d_(layout.discretization(), layout.space(multiplier).k == 0 ? 0 : 2),
      flux_factor_("flux factor", layout.size(Range::only(partner_))),
      flux_("flux", flux_factor_.size()),
      source_("source", layout.size(Range::only(multiplier))),
      potential_("potential", source_.size()) {
  const Discretization& discretization = layout.discretization();
  const AnySpace& space = layout.space(multiplier);
  const int k = layout.space(partner_).k;
  const Array<double>& mass = mass_diagonal(discretization, k);
  GridValues links(layout.numbering(partner_).local);
  for (std::size_t n = 0; n < links.size(); ++n) {
    links[n] = clipped<Real>(conductance_.at(n)) * (k == 2 ? 1 / mass(n) : mass(n));
    flux_factor_(n) = static_cast<Real>(k == 2 ? links[n] : clipped<Real>(mobility_.at(n)));
  }
  layout.zero_constrained(partner_, flux_factor_.data());
  if (k == 2) {
    layout.zero_constrained(partner_, links.data());
    Rows laplacian = cell_links(space, links);
    pin(laplacian, floating.pins());
    cycle_ = v_cycle<Real>(laplacian, 2);  // Beyond that the lumping limits it, and not the coarse levels.
  } else {
    cycle_ = stiff_inverse<Real>(
        {&discretization, 0, free_coefficients(space), GridValues(layout.numbering(multiplier).local), links},
        floating.pins());
  }
}

template <class Real>
bool Projection<Real>::serves(const Role& role) const {
  const auto same_profile = [&](const Coefficient& a, const Coefficient& b) {
    return similar(layout_->comm(), a, a.mean, b, b.mean);
  };
  return role.partner == partner_ && same_profile(role.conductance, conductance_) &&
         same_profile(role.mobility, mobility_);
}

template <class Real>
void Projection<Real>::make_flux() {
  Real* flux = flux_.data();
  if (layout_->space(multiplier_).k == 0) {
    d_.apply(potential_.data(), flux);
  } else {
    d_.apply_transposed(potential_.data(), flux);
  }
  multiply<Real>(static_cast<int>(flux_.size()), 1, flux_factor_.data(), flux, flux);
}

template <class Real>
void Projection<Real>::find_multiplier(const std::vector<Role>& roles, const Real* rows, Real* p) {
  const Role& role = roles[multiplier_];
  const int size = static_cast<int>(source_.size());
  const double source_factor = role.mobility.mean / role.conductance.mean;
  if (layout_->space(multiplier_).k == 3) {
    const MassInverse<Real>& inverse = mass_inverse<Real>(layout_->discretization(), 3);
    inverse.apply(static_cast<Real>(source_factor), rows, source_.data());
    cycle_(source_.data(), potential_.data());
    inverse.apply(static_cast<Real>(-1 / (role.mobility.mean * role.in_partner_rows)), potential_.data(), p);
  } else {
    convert(size, nodal_centring * source_factor, rows, source_.data());
    cycle_(source_.data(), potential_.data());
    layout_->numbering(multiplier_).halo.fill_ghosts(potential_.data());
    convert(size, -1 / role.mobility.mean, potential_.data(), p);
  }
}

template <class Real>
void Projection<Real>::apply(const std::vector<Role>& roles, const Real* rows, Real* u, Real* p) {
  find_multiplier(roles, rows, p);
  make_flux();
  combine<Real>(static_cast<int>(flux_.size()), 1, flux_.data(), 1, u);
}

template <>
void Projection<float>::reduce_defect(double reduction, Budget& budget) {
  MPI_Comm comm = layout_->comm();
  const int size = static_cast<int>(source_.size());
  const Array<float> ones("ones", size);
  std::fill_n(ones.data(), layout_->numbering(multiplier_).owned, 1.0F);
  const Action matrix = [this](float* x, float* y) {
    cycle_(x, potential_.data());
    make_flux();
    d_.apply(flux_.data(), y);
  };
  const Action cycle = [this](float* x, float* y) { cycle_(x, y); };
  if (!gmres_) gmres_.emplace(comm);
  gmres_->solve({size, matrix, cycle, ones.data()}, source_.data(), potential_.data(),
                reduction * weighted_norm(comm, size, ones.data(), source_.data()), budget.limit, budget);
  make_flux();
}

template <>
int Projection<float>::polish(const std::vector<Role>& roles, const double* rows, double* u) {
  MPI_Comm comm = layout_->comm();
  const int size = static_cast<int>(source_.size());
  const int fluxes = layout_->numbering(partner_).owned;
  const double unit = largest_entry(comm, fluxes, u);
  if (unit == 0) return 0;

  // The defect of d u, in units of the largest flux times the machine precision.
  const double precision = unit * std::numeric_limits<double>::epsilon();
  convert(size, 1 / (precision * roles[multiplier_].in_own_rows), rows, potential_.data());
  mass_inverse(layout_->discretization(), 3).apply(1, potential_.data(), source_.data());
  floating_->remove_plain_mean(
      source_.data());  // No flux mends that round-off, and it would gather at a pin.
  constexpr double round_off = 32;
  constexpr int most_iterations = 40;
  Budget own{0, most_iterations};
  // GMRES lowers the mean square, so the largest defect may need another round.
  for (double last = std::numeric_limits<double>::infinity(); !own.spent();) {
    const double defect = largest_entry(comm, size, source_.data());
    if (!(defect > round_off && defect < std::exchange(last, defect) / 2)) break;
    reduce_defect(std::max(0.5 * round_off / defect, 1e-5), own);
    for (int n = 0; n < fluxes; ++n) u[n] += precision * flux_(n);
    d_.apply(flux_.data(), potential_.data());
    subtract(size, source_.data(), potential_.data(), source_.data());
  }
  return own.used;
}

template class Projection<float>;
template class Projection<double>;

}  // namespace cartan::detail
