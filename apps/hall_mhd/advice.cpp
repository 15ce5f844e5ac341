#include "advice.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include <cartan/operators/calculus.hpp>
#include <cartan/operators/integral.hpp>

namespace cartan::hall_mhd {
namespace {

using driver::warn;

constexpr double resolved_dual_gap = 0.1;
constexpr int steps_of_a_closed_gap = 20;
constexpr double resolved_mesh_error = 0.1;
/// Of the flux through the sides with a static pressure. Less is the backflow of eddies that leave.
constexpr double steady_inflow = 0.25;
constexpr double consistent_wall = 0.05;
constexpr std::int64_t steps_between_scheme_checks = 10;

constexpr const char* peak_speed_key = "advice.peak_speed";
constexpr const char* use_midpoint_scheme = "set discretization.scheme = \"midpoint\"";
constexpr const char* use_shorter_step = "set time.adaptive = true, or take a smaller time step";

}  // namespace

void Advice::save(TimeLoop::Numbers& numbers) const { numbers[peak_speed_key] = peak_speed_; }

void Advice::resume(const TimeLoop::Numbers& numbers, std::int64_t step) {
  first_step_ = step;
  if (const auto saved = numbers.find(peak_speed_key); saved != numbers.end()) peak_speed_ = saved->second;
}

void Advice::at_start(const driver::Start& start, const std::string& source_of_B) {
  resume(start.numbers);
  check_current();
  check_walls(source_of_B,
              start.numbers.count("history.dual_gap") != 0 ? start.numbers.at("history.dual_gap") : 0);
  if (!settings_.time.adaptive) check_step(model_.courant_number(settings_.time.step), start.time);
  check_scheme(start.time);
}

void Advice::after(const driver::Moment& now, const HallMhdDiagnostics& diagnostics, double courant,
                   const std::optional<MeshError>& mesh_error) {
  peak_speed_ = std::max(peak_speed_, std::sqrt(2 * diagnostics.kinetic_energy / mesh_.volume()));
  check_step(courant, now.time);
  if (now.step % steps_between_scheme_checks == 1) {
    check_scheme(now.time);
    check_inflow(now.time);
  }
  check_flips(now);
  check_parting(now.time);
  if (model_.is_staggered()) check_gap(diagnostics.dual_gap, now.time);
  if (mesh_error) check_mesh(*mesh_error, now.time);
}

std::string Advice::likely_cause() const {
  if (step_too_long_)
    return fmt::format("the Courant number has passed 1, so {}",
                       settings_.time.adaptive ? use_midpoint_scheme : use_shorter_step);
  if (scheme_unstable_)
    return fmt::format("the paper's scheme can be unstable in this flow, so {}", use_midpoint_scheme);
  return "";
}

void Advice::check_current() const {
  if (!input_.resistivity.in_block || mesh_.blocks().size() < 2) return;
  for (const auto& [field, place] : settings_.measured_fields) {
    if (field != "j") continue;
    warn(place.str() +
         ": where the resistivity jumps between blocks, j is too large in the first layer of cells of the "
         "poorer conductor; leave that block out, or use E there, or the column dissipation");
  }
}

void Advice::check_walls(const std::string& source_of_B, double earlier_gap) {
  driver::Words by_default;
  driver::Words as_given;
  // Another run's B met its walls only as well as it was resolved.
  const double allowed = consistent_wall + 5 * earlier_gap;
  for (const driver::Side& side : settings_.sides) {
    const HallMhdBoundary wall = side.table ? input_.setup.boundaries[*side.table] : HallMhdBoundary();
    if (side.faces.empty() || wall.tangential_E) continue;
    if (!(model_.tangential_B_mismatch(side.faces) > allowed)) continue;
    (wall.tangential_B ? as_given : by_default).push_back(side.label);
  }
  const auto add = [&](const driver::Words& sides, const char* condition, const char* advice) {
    if (sides.empty()) return;
    warn(fmt::format(
        "{} contradicts {} on {}, so the run starts with a current sheet there, which shows in {}; {}",
        source_of_B, condition, fmt::join(sides, ", "), model_.is_staggered() ? "dual_gap" : "mesh_error",
        advice));
    walls_explain_gap_ = true;
  };
  add(by_default, "the default tangential_B = 0",
      "give tangential_B on those sides, or tangential_E = 0 for a conducting wall");
  add(as_given, "the given tangential_B", "unless that is meant, make the two agree");
}

void Advice::check_step(double courant, double time) {
  if (step_too_long_ || !model_.is_staggered() || !(courant > 1)) return;
  step_too_long_ = true;
  if (settings_.time.adaptive) {
    return warn(
        fmt::format("the Courant number is {:.3g} at t = {:.6g}, since the flow sped up within a step, and "
                    "past 1 the steps "
                    "are unstable; take a smaller time.step, or {}, whose steps control their error",
                    courant, time, use_midpoint_scheme));
  }
  warn(
      fmt::format("the Courant number is {:.3g} at t = {:.6g}, and past 1 the steps are unstable; "
                  "set time.adaptive = true, or take a time.step below {:.2g}",
                  courant, time, 0.9 * settings_.time.step / courant));
}

void Advice::check_scheme(double time) {
  if (scheme_unstable_ || !model_.needs_symmetric_scheme()) return;
  scheme_unstable_ = true;
  warn(
      fmt::format("the cell magnetic Reynolds number is {:.3g} at t = {:.6g}, at which the paper's scheme "
                  "is unstable where the flow runs along the field, though its energy law holds; {}",
                  model_.cell_magnetic_reynolds_number(), time, use_midpoint_scheme));
}

void Advice::check_flips(const driver::Moment& now) {
  if (flips_ || step_too_long_) return;
  const std::optional<std::string> field = model_.flipping_field();
  if (!field) return;
  flips_ = true;
  // It takes some steps to see a flip. One that is seen soon after a start or a restart began there.
  const std::int64_t damped = input_.setup.damped_steps;
  const std::int64_t onset =
      std::max(damped, now.step <= first_step_ + steps_between_scheme_checks ? first_step_ : now.step);
  warn(
      fmt::format("at t = {:.6g}, {} flips sign about its mean from step to step, as a transient does that "
                  "is faster than the "
                  "step; {} time.damped_steps {} {}{}, or take a smaller time step",
                  now.time, *field, damped > 0 ? "raise" : "set", damped > 0 ? "to" : "=", onset + 4,
                  onset > damped ? ", which counts from step 0, and take these steps again" : ""));
}

void Advice::check_parting(double time) {
  const std::optional<std::string> field = model_.parting_field();
  if (!field || gap_too_wide_ || std::exchange(copies_part_, true)) return;
  warn(
      fmt::format("at t = {:.6g} the two copies of {} evolve apart; that is a fault of this scheme on any "
                  "mesh, which makes "
                  "stable states unstable and growth rates wrong, so {}",
                  time, *field, use_midpoint_scheme));
}

void Advice::check_mesh(const MeshError& error, double time) {
  if (!(error.relative > resolved_mesh_error)) {
    // After a sudden start the layers thicken, and must not hide what comes later.
    if (mesh_too_coarse_ && error.relative < resolved_mesh_error / 2 &&
        !std::exchange(mesh_has_recovered_, true)) {
      driver::note(
          fmt::format("note: the mesh's error is back at {:.3g} by t = {:.6g}", error.relative, time));
      mesh_too_coarse_ = false;
    }
    if (!model_.is_staggered()) walls_explain_gap_ = false;
    return;
  }
  if (copies_part_ || gap_too_wide_ || walls_explain_gap_ || std::exchange(mesh_too_coarse_, true)) return;
  const std::string cure =
      model_.is_staggered()
          ? fmt::format("this scheme can cause that by itself, so {} before you change the mesh",
                        use_midpoint_scheme)
          : "use smaller cells there, or a higher degree";
  warn(
      fmt::format("at t = {:.6g} the mesh does not resolve the fields: their error is about {:.2g} of what "
                  "is not uniform in "
                  "them, and is largest in the cell at ({:.4g}); {}",
                  time, error.relative, fmt::join(error.worst_cell, ", "), cure));
}

void Advice::check_inflow(double time) {
  if (inflow_at_outlet_ || !(model_.inflow_at_static_pressure() > steady_inflow)) return;
  inflow_at_outlet_ = true;
  warn(
      fmt::format("at t = {:.6g} fluid enters through a side with static_pressure, where that value acts as "
                  "the total pressure "
                  "p + u^2/2; give an inlet its velocity, or its total pressure as pressure",
                  time));
}

void Advice::check_gap(double gap, double time) {
  resolved_steps_ = gap > resolved_dual_gap ? 0 : resolved_steps_ + 1;
  if (resolved_steps_ > 0) {
    // After a sudden start the gap closes again, and must not hide one that opens later.
    if (gap_too_wide_ && !gap_has_closed_ && resolved_steps_ >= steps_of_a_closed_gap) {
      driver::note(fmt::format("note: dual_gap is back at {:.3g} by t = {:.6g}", gap, time));
      gap_has_closed_ = true;
      gap_too_wide_ = false;
    }
    walls_explain_gap_ = false;
    return;
  }
  if (gap_too_wide_ || walls_explain_gap_ || flow_is_only_slow()) return;
  gap_too_wide_ = true;
  check_scheme(time);
  std::string cause = likely_cause();
  if (cause.empty() && flips_)
    cause = "the flipping field may be the cause, so see to time.damped_steps first";
  if (cause.empty())
    cause = fmt::format("this scheme can drive them apart on any mesh, so {}, which has one copy",
                        use_midpoint_scheme);
  const bool is_paper = input_.setup.scheme == HallMhdScheme::paper;
  warn(fmt::format("dual_gap is {:.3g} at t = {:.6g}: {} differ by over {}; {}", gap, time,
                   is_paper ? "B and H" : "the two copies of u or of B", resolved_dual_gap, cause));
}

/// A wave takes the velocity through zero, and then any gap is large beside it.
bool Advice::flow_is_only_slow() const {
  const std::optional<Cochain<1>> U = model_.circulation_velocity();
  if (!U) return false;
  const HallMhdFields& fields = model_.fields();
  const Form<2> u_gap = fields.u - star(*U);
  const Form<2> B_gap = fields.B - star(fields.H_now);
  const std::vector<double> squares =
      values({inner(u_gap, u_gap), inner(B_gap, B_gap), inner(fields.B, fields.B)});
  return std::sqrt(squares[0] / mesh_.volume()) <= resolved_dual_gap * peak_speed_ &&
         std::sqrt(squares[1]) <= resolved_dual_gap * std::sqrt(squares[2]);
}

}  // namespace cartan::hall_mhd
