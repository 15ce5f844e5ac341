#include <algorithm>
#include <cmath>

#include "hall_mhd_model.hpp"

namespace cartan {

using namespace detail;

/// The energy law is step 1 tested with u_mid, viscosity w_mid, coupling E and coupling j. That leaves the
/// natural terms, and on essential boundaries the residuals of the dropped rows times the boundary values.
Integral HallMhd::Model::boundary_power() const {
  const PrimalStep& step = taken_->step;
  const Cochain<1>& w_mid = taken_->w_mid;
  const PrimalForms solution{fields_.u, w_mid, fields_.P, fields_.E, fields_.j};
  const Form<2> u_mid = (solution.u + step.u_old) / 2;
  const PrimalForms test{u_mid, setup_.viscosity * solution.w, {}, setup_.coupling * solution.E, {}};

  PrimalForms dropped;
  if (!walls_.normal_velocity.empty()) dropped.u = constrained_part(u_space_, (fields_.u + step.u_old) / 2);
  if (!walls_.tangential_vorticity.empty()) dropped.w = setup_.viscosity * constrained_part(w_space_, w_mid);
  if (!walls_.tangential_E.empty()) dropped.E = setup_.coupling * constrained_part(E_space_, fields_.E);
  const bool any_dropped =
      !walls_.normal_velocity.empty() || !walls_.tangential_vorticity.empty() || !walls_.tangential_E.empty();
  return (any_dropped ? primal_equation(setup_, walls_, step, solution, dropped) : Integral()) -
         natural_terms(walls_, step, test);
}

HallMhdDiagnostics HallMhd::Model::diagnostics() const {
  const auto& [u, B, H, H_now, vorticity, j, E, P] = fields_;
  const double c = setup_.coupling;
  const auto gap = B - star(H_now);
  std::vector<Integral> integrals = {inner(u, u), inner(B, B), inner(H, H), inner(gap, gap), inner(u, B)};
  if (taken_) {
    const auto& [step, w_mid] = *taken_;
    const auto u_mid = (Form<2>(u) + step.u_old) / 2;
    integrals.push_back((inner(step.u_old, step.u_old) + c * inner(step.B_old, step.B_old)) / 2);
    integrals.push_back(setup_.viscosity * inner(w_mid, w_mid) + c * setup_.resistivity * inner(j, j));
    integrals.push_back(inner(form<2>(setup_.force, step.midpoint()), u_mid) +
                        c * inner(form<1>(setup_.emf, step.midpoint()), j) + boundary_power());
  }
  const std::vector<double> result = values(integrals);

  HallMhdDiagnostics out;
  out.kinetic_energy = result[0] / 2;
  out.magnetic_energy = c * result[1] / 2;
  out.total_energy = out.kinetic_energy + out.magnetic_energy;
  out.dual_magnetic_energy = c * result[2] / 2;
  out.dual_gap = result[1] > 0 ? std::sqrt(result[3] / result[1]) : 0;
  out.cross_helicity = result[4];
  out.div_u = max_abs(d(u));
  out.div_B = max_abs(d(B));
  out.div_j = max_abs(d(d(H)));
  out.iterations = primal_iterations_ + dual_iterations_;
  if (taken_) {
    const double old_energy = result[5];
    out.dissipation = result[6];
    out.power = result[7];
    const double defect = out.total_energy - old_energy - taken_->step.dt * (out.power - out.dissipation);
    const double scale = std::max(old_energy, out.total_energy);
    out.energy_residual = scale > 0 ? std::abs(defect) / scale : std::abs(defect);
  }
  return out;
}

double HallMhd::Model::whistler_courant_number(double dt) const {
  const Form<0> resolution(resolution_leaf(complex_.discretization()));
  return dt * std::abs(setup_.hall) * max_over_points(wedge(resolution, initial_B()).expression());
}

}  // namespace cartan
