#include "advice.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include <cartan/operators/calculus.hpp>
#include <cartan/operators/integral.hpp>

namespace hall_mhd {
namespace {

using driver::warn;

constexpr double resolved_dual_gap = 0.1;
constexpr int steps_of_a_closed_gap = 20;
constexpr double consistent_wall = 0.05;
constexpr std::int64_t steps_between_scheme_checks = 10;

constexpr const char* peak_speed_key = "advice.peak_speed";
constexpr const char* use_symmetric_scheme = "set discretization.scheme = \"symmetric\"";
constexpr const char* use_shorter_step = "set time.adaptive = true, or take a smaller time step";

}  // namespace

void Advice::save(cartan::TimeLoop::Numbers& numbers) const { numbers[peak_speed_key] = peak_speed_; }

void Advice::resume(const cartan::TimeLoop::Numbers& numbers) {
  if (const auto saved = numbers.find(peak_speed_key); saved != numbers.end()) peak_speed_ = saved->second;
}

void Advice::at_start(const driver::Start& start, const std::string& source_of_B) {
  resume(start.numbers);
  check_current();
  check_walls(source_of_B,
              start.numbers.count("history.dual_gap") != 0 ? start.numbers.at("history.dual_gap") : 0);
  check_step(model_.courant_number(settings_.time.step), start.time);
  check_scheme(start.time);
}

void Advice::after(const driver::Moment& now, const cartan::HallMhdDiagnostics& diagnostics, double courant) {
  peak_speed_ = std::max(peak_speed_, std::sqrt(2 * diagnostics.kinetic_energy / mesh_.volume()));
  check_step(courant, now.time);
  if (now.step % steps_between_scheme_checks == 1) check_scheme(now.time);
  check_flips(now.time);
  check_gap(diagnostics.dual_gap, now.time);
}

std::string Advice::likely_cause() const {
  if (step_too_long_) return fmt::format("the Courant number has passed 1, so {}", use_shorter_step);
  if (scheme_unstable_)
    return fmt::format("the paper's scheme can be unstable in this flow, so {}", use_symmetric_scheme);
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
    const cartan::HallMhdBoundary wall =
        side.table ? input_.setup.boundaries[*side.table] : cartan::HallMhdBoundary();
    if (side.faces.empty() || wall.tangential_E) continue;
    if (!(model_.tangential_B_mismatch(side.faces) > allowed)) continue;
    (wall.tangential_B ? as_given : by_default).push_back(side.label);
  }
  const auto add = [&](const driver::Words& sides, const char* condition, const char* advice) {
    if (sides.empty()) return;
    warn(fmt::format(
        "{} contradicts {} on {}, so the run starts with a current sheet there, which shows in dual_gap; {}",
        source_of_B, condition, fmt::join(sides, ", "), advice));
    walls_explain_gap_ = true;
  };
  add(by_default, "the default tangential_B = 0",
      "give tangential_B on those sides, or tangential_E = 0 for a conducting wall");
  add(as_given, "the given tangential_B", "unless that is meant, make the two agree");
}

void Advice::check_step(double courant, double time) {
  if (step_too_long_ || settings_.time.adaptive || !(courant > 1)) return;
  step_too_long_ = true;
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
                  model_.cell_magnetic_reynolds_number(), time, use_symmetric_scheme));
}

void Advice::check_flips(double time) {
  if (flips_ || step_too_long_) return;
  const std::optional<std::string> field = model_.flipping_field();
  if (!field) return;
  flips_ = true;
  warn(fmt::format(
      "at t = {:.6g}, {} flips sign about its mean from step to step, as a transient does that is "
      "faster than the step; {}, or take a smaller time step",
      time, *field, input_.setup.damped_steps > 0 ? "raise time.damped_steps" : "set time.damped_steps = 4"));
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
  if (scheme_unstable_ && !step_too_long_) cause += " before you refine";
  if (cause.empty() && flips_)
    cause = "the flipping field may be the cause, so see to time.damped_steps first";
  if (cause.empty())
    cause = "the run is under-resolved, so use a finer mesh, a higher degree or a smaller time step";
  const bool is_paper = input_.setup.scheme == cartan::HallMhdScheme::paper;
  warn(fmt::format("dual_gap is {:.3g} at t = {:.6g}: {} differ by over {}; {}", gap, time,
                   is_paper ? "B and H" : "the two copies of u or of B", resolved_dual_gap, cause));
}

/// A wave takes the velocity through zero, and then any gap is large beside it.
bool Advice::flow_is_only_slow() const {
  const std::optional<cartan::Cochain<1>> U = model_.circulation_velocity();
  if (!U) return false;
  const cartan::HallMhdFields& fields = model_.fields();
  const cartan::Form<2> u_gap = fields.u - star(*U);
  const cartan::Form<2> B_gap = fields.B - star(fields.H_now);
  const std::vector<double> squares =
      cartan::values({inner(u_gap, u_gap), inner(B_gap, B_gap), inner(fields.B, fields.B)});
  return std::sqrt(squares[0] / mesh_.volume()) <= resolved_dual_gap * peak_speed_ &&
         std::sqrt(squares[1]) <= resolved_dual_gap * std::sqrt(squares[2]);
}

}  // namespace hall_mhd
