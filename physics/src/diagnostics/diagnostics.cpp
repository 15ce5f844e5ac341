#include "diagnostics.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <string>

namespace cartan::detail {
namespace {

using Integrals = std::map<std::string, Integral>;

/// In one pass over the cells.
std::map<std::string, double> evaluate(const Integrals& integrals) {
  std::vector<Integral> list;
  list.reserve(integrals.size());
  for (const auto& entry : integrals) list.push_back(entry.second);
  const std::vector<double> numbers = values(list);
  std::map<std::string, double> result;
  for (const auto& entry : integrals) result.emplace(entry.first, numbers[result.size()]);
  return result;
}

void add_energy_law(const TakenStep& last, Integrals& integrals) {
  const EnergyRates rates = energy_rates(last.step, last.equation, last.solution);
  integrals["old energy"] = last.old_energy;
  integrals["dissipation"] = rates.dissipation;
  integrals["filter dissipation"] = rates.filter_dissipation;
  integrals["power"] = rates.power + last.other_power;
}

/// The symmetric scheme conserves the products of its two pairs, half a step apart. They are free of the
/// gauge only without a boundary; otherwise these are the helicities of u and B at the whole step.
void add_helicities(const HallMhdProblem& problem, const Scheme& scheme, const Cochain<1>& A,
                    Integrals& integrals) {
  const HallMhdSetup& setup = problem.setup;
  const HallMhdFields& fields = scheme.fields();
  const Cochain<1>* U = problem.complex.mesh().boundary().empty() ? scheme.circulation_velocity() : nullptr;
  const Integral magnetic = U ? inner(A, fields.H) : integral(wedge(A, fields.B));
  integrals["magnetic helicity"] = magnetic;
  if (problem.hall_varies() || setup.electron_inertia > 0 || (setup.hall != 0 && setup.coupling == 0)) return;

  // <A + e U, H + e w>, in which <a, w> = <d a, u>.
  const double e = setup.hall == 0 ? 0 : setup.hall / setup.coupling;
  integrals["hybrid helicity"] =
      magnetic + e * (U ? inner(*U, fields.H) + inner(fields.B + e * d(*U), scheme.stepped_u())
                        : inner(fields.u, 2 * Form<2>(fields.B) + e * star(fields.vorticity)));
}

/// A wall that starts to move leaves a layer thinner than any mesh, so the gap of u is judged by its speed
/// too.
void add_wall_speed(const HallMhdProblem& problem, double time, Integrals& integrals) {
  for (const auto& [faces, given] : problem.walls.tangential_velocity) {
    const Form<2> sliding = wedge(normal(), form<1>(given, time));
    integrals["wall u^2"] += inner(sliding, sliding, faces);
    integrals["wall area"] += inner(normal(), normal(), faces);
  }
}

/// The L2 norm of the velocity that the pressure would give in one step, if nothing balanced it.
double unbalanced_velocity(const HallMhdProblem& problem, const Scheme& scheme) {
  if (!scheme.pressure_dominates() || !scheme.last_step()) return 0;
  const Cochain<3>& P = scheme.fields().P;
  return scheme.last_step()->step.dt * problem.wavenumber * std::sqrt(value(inner(P, P)));
}

}  // namespace

double negligible_velocity(const HallMhdProblem& problem, const Scheme& scheme, double magnetic_energy) {
  return std::max(0.01 * std::sqrt(2 * magnetic_energy), 1e-10 * unbalanced_velocity(problem, scheme));
}

HallMhdDiagnostics diagnose(const HallMhdProblem& problem, const Scheme& scheme,
                            const std::optional<Cochain<1>>& potential) {
  const HallMhdFields& fields = scheme.fields();
  const double c = problem.setup.coupling;
  const Form<2> velocity = scheme.primal_velocity();
  const bool symmetric = scheme.circulation_velocity() != nullptr;
  const auto square = [](const auto& field) { return inner(field, field); };

  Integrals integrals = {{"u^2", square(velocity)},
                         {"B^2", square(fields.B)},
                         {"H^2", square(fields.H)},
                         {"B gap^2", square(fields.B - star(fields.H_now))},
                         {"other energy", scheme.other_energy()},
                         {"u.B", inner(velocity, fields.B)}};
  if (symmetric) {
    integrals["dual u^2"] = square(scheme.stepped_u());
    integrals["u gap^2"] = square(velocity - fields.u);
    if (scheme.last_step() && problem.setup.viscosity > 0)
      add_wall_speed(problem, scheme.last_step()->step.end(), integrals);
  }
  if (potential) add_helicities(problem, scheme, *potential, integrals);
  if (scheme.last_step()) add_energy_law(*scheme.last_step(), integrals);
  const std::map<std::string, double> result = evaluate(integrals);
  const auto if_found = [&](const char* name) {
    return result.count(name) != 0 ? std::optional(result.at(name)) : std::nullopt;
  };

  HallMhdDiagnostics out;
  out.kinetic_energy = result.at("u^2") / 2;
  out.magnetic_energy = c * result.at("B^2") / 2;
  out.total_energy = out.kinetic_energy + out.magnetic_energy + result.at("other energy");
  out.dual_magnetic_energy = c * result.at("H^2") / 2;
  out.dual_gap = result.at("B^2") > 0 ? std::sqrt(result.at("B gap^2") / result.at("B^2")) : 0;
  out.cross_helicity = result.at("u.B");
  out.div_u = max_abs(d(scheme.stepped_u()));
  out.div_B = max_abs(d(fields.B));
  out.div_j = max_abs(d(d(fields.H)));
  out.iterations = scheme.iterations();
  out.magnetic_helicity = if_found("magnetic helicity");
  out.hybrid_helicity = if_found("hybrid helicity");
  const double speed = std::sqrt(result.at("u^2"));
  if (symmetric) {
    out.dual_kinetic_energy = result.at("dual u^2") / 2;
    const double of_walls = std::sqrt(problem.complex.mesh().volume() * if_found("wall u^2").value_or(0) /
                                      if_found("wall area").value_or(1));
    const double size =
        std::max({speed, of_walls, negligible_velocity(problem, scheme, out.magnetic_energy)});
    if (size > 0) out.dual_gap = std::max(out.dual_gap, std::sqrt(result.at("u gap^2")) / size);
  }
  if (scheme.last_step()) {
    const double old_energy = result.at("old energy");
    out.dissipation = result.at("dissipation") + result.at("filter dissipation");
    out.power = result.at("power");
    if (!scheme.is_staggered()) out.filter_dissipation = result.at("filter dissipation");
    const double defect =
        out.total_energy - old_energy - scheme.last_step()->step.dt * (out.power - out.dissipation);
    // Where large forces balance, the rounding of their work can exceed the whole energy.
    const double gross_work =
        unbalanced_velocity(problem, scheme) * std::sqrt(2 * std::max(old_energy, out.kinetic_energy));
    // So can that of the dissipation, in a step that is far longer than any time of the problem.
    const TimeStep& step = scheme.last_step()->step;
    const double scale =
        std::max({old_energy, out.total_energy, gross_work, step.frozen ? step.dt * out.dissipation : 0});
    out.energy_residual = scale > 0 ? std::abs(defect) / scale : std::abs(defect);
  }
  scheme.complete(out);
  return out;
}

}  // namespace cartan::detail
