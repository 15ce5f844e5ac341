#include "inflow.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <cartan/runtime/error.hpp>
#include <cartan/runtime/parallel.hpp>
#include <cartan/runtime/text.hpp>

namespace cartan::detail {

double Inflow::gross_flux(double time) const {
  const DeRham& complex = problem_->complex;
  double total = 0;
  for (const auto& [faces, field] : problem_->walls.normal_velocity) {
    const Form<2> given = form<2>(field, time);
    total += std::sqrt(value(complex, inner(given, given, faces)) * area(complex, faces));
  }
  return total;
}

double Inflow::gross_flux_near(double time) const {
  // Rounding the time leaves 1e-16 t of the data's rate of change. The factors are no zeros of a round
  // period.
  if (time != 0) return std::max(gross_flux(0.99731 * time), gross_flux(0.61803 * time));
  // Here nothing gives a scale of time. What passes by mistake is refused at the first step.
  double largest = 0;
  for (const double later : {0.61803e-9, 0.61803e-3, 0.61803, 0.61803e3, 0.61803e9}) {
    try {
      if (const double gross = gross_flux(later); std::isfinite(gross)) largest = std::max(largest, gross);
    } catch (const InputError&) {
      break;  // The run need not go that far.
    }
  }
  return largest;
}

double Inflow::quadrature_error(double time) const {
  double total = 0;
  for (const auto& [faces, field] : problem_->walls.normal_velocity)
    total += trace_uncertainty(problem_->u_space, faces, field, time);
  return total;
}

Cochain<2> Inflow::at(double time) {
  const Mesh& mesh = problem_->complex.mesh();
  Cochain<2> flux = trace_of(problem_->u_space, problem_->walls.normal_velocity, time);
  if (problem_->walls.normal_velocity.empty()) return flux;

  for (const auto& [part, net, total] : closed_parts_.imbalances(flux)) {
    const double excess = std::abs(net);
    if (excess <= 1e-12 * total) continue;
    // A velocity along a wall has a flux that is all error, so measure that against the speed.
    const double gross = gross_flux(time);
    if (excess <= 1e-12 * gross) continue;
    const std::string finding = text(
        "at t = ", time, " the boundary velocity has a net flux of ", excess, net > 0 ? " out of " : " into ",
        mesh.components() > 1 ? text("connected part ", part + 1, " of the mesh") : "the domain",
        ", which has no pressure boundary (", total, " crosses its boundary in all)");
    if (const double allowed = 1e-3 * total + 1e-6 * gross; excess > allowed) {
      if (excess <= 1e-11 * gross_flux_near(time)) continue;
      const double size = std::max(gross, total);
      if (excess > allowed + quadrature_error_ * size) quadrature_error_ = quadrature_error(time) / size;
      if (excess > allowed + quadrature_error_ * size)
        throw InputError(finding + ": balance the inflow and the outflow, or give the pressure on a side");
    }
    if (!std::exchange(reported_, true))
      report(mesh.comm(), "note: " + finding + "; this mismatch is spread over the faces that carry flux");
  }
  closed_parts_.balance(flux);
  return flux;
}

}  // namespace cartan::detail
