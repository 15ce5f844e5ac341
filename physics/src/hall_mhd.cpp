#include <cartan/physics/hall_mhd.hpp>

#include <algorithm>
#include <cmath>
#include <utility>

#include <cartan/runtime/error.hpp>
#include <cartan/runtime/parallel.hpp>
#include <cartan/runtime/stopwatch.hpp>
#include <cartan/runtime/text.hpp>

#include "diagnostics/diagnostics.hpp"
#include "diagnostics/flip_detector.hpp"
#include "diagnostics/mesh_error.hpp"
#include "diagnostics/parting_detector.hpp"
#include "diagnostics/vector_potential.hpp"
#include "dual_field/stability.hpp"
#include "equations/flow.hpp"
#include "start/start.hpp"

namespace cartan {

using namespace detail;

namespace {

/// What is watched from step to step beside a scheme.
struct Watch {
  /// Changes below `noise` times a field are the solver's.
  explicit Watch(double noise)
      : B_flips(0.01, noise), H_flips(0.01, noise), u_flips(0.01, noise), vorticity_flips(0.1, 1) {}

  std::int64_t steps = 0;
  double time = 0;
  bool potential_is_known = false;
  std::optional<Cochain<1>> potential;
  FlipDetector<2> B_flips;
  FlipDetector<1> H_flips;
  FlipDetector<2> u_flips;
  FlipDetector<1> vorticity_flips;  ///< At a no-slip wall it flips a little after a smooth start too.
  PartingDetector B_parting;
  PartingDetector u_parting;
};

}  // namespace

class HallMhd::Model {
 public:
  Model(const DeRham& complex, HallMhdSetup setup)
      : problem(complex, std::move(setup)), scheme(make_scheme(problem)), watch(noise()) {}

  double noise() const { return std::max(1e-9, 100 * problem.setup.solver.tolerance); }

  /// The fields are new, and have taken so many steps.
  void begin(std::int64_t step, double time) {
    watch = Watch(noise());
    watch.steps = step;
    watch.time = time;
    has_fields = true;
    B_is_as_given = false;
  }

  TimeStep step_from(double start, double dt, bool damped) const {
    if (!(dt != 0 && std::isfinite(dt) && std::isfinite(start)))
      throw InputError("a step needs a finite time, and a finite length that is not zero");
    const TimeStep step{start, dt, damped};
    problem.check_resistivity(step.centre());
    return step;
  }

  /// Calls take(step) for a whole step, and watches it.
  template <class Take>
  void advance(double time, double dt, const Take& take) {
    const Stopwatch stopwatch;
    take(step_from(time, dt, watch.steps < problem.setup.damped_steps));
    ++watch.steps;
    watch.time = time + dt;
    has_fields = true;
    B_is_as_given = false;
    if (watch.potential) *watch.potential -= dt * scheme->fields().E;
    watch.B_flips.record(scheme->fields().B);
    if (!scheme->is_staggered()) watch_flow();
    seconds["step_1"] += stopwatch.seconds();
  }

  void watch_flow() {
    watch.u_flips.record(scheme->stepped_u());
    watch.vorticity_flips.record(scheme->stepped_vorticity());
  }

  Snapshot snapshot() const {
    if (has_fields) return {watch.time, scheme->stepped_u(), scheme->fields().H};
    return {0, reduced_u(problem, 0), reduced_H(problem, 0)};
  }

  Cochain<2> B() const { return has_fields ? scheme->fields().B : reduced_B(problem, 0); }

  /// Solved for once, and then stepped along with B.
  const std::optional<Cochain<1>>& potential_of_B() {
    if (std::exchange(watch.potential_is_known, true)) return watch.potential;
    try {
      if (!problem.walls.B_faces.empty() || !problem.walls.tangential_E.empty())
        throw Error("they need every side to be periodic or to have tangential_E = 0");
      watch.potential = vector_potential(problem.complex, scheme->fields().B);
    } catch (const Error& error) {
      if (!std::exchange(has_explained_helicities, true))
        report(problem.complex.mesh().comm(),
               text("note: the helicities are left out, since ", error.what()));
    }
    return watch.potential;
  }

  HallMhdProblem problem;
  std::unique_ptr<Scheme> scheme;
  Watch watch;
  std::optional<Watch> watch_before_attempt;
  bool has_fields = false;
  bool B_is_as_given = true;  ///< By the setup.
  bool has_explained_helicities = false;
  std::map<std::string, double> seconds;
};

HallMhd::HallMhd(const DeRham& complex, HallMhdSetup setup)
    : model_(std::make_unique<Model>(complex, std::move(setup))) {}
HallMhd::~HallMhd() = default;
HallMhd::HallMhd(HallMhd&&) noexcept = default;
HallMhd& HallMhd::operator=(HallMhd&&) noexcept = default;

void HallMhd::initialize() { initialize({}); }

void HallMhd::initialize(const HallMhdStart& start) {
  const Stopwatch stopwatch;
  if (!std::isfinite(start.time)) throw InputError("a run must start at a finite time");
  model_->problem.check_resistivity(start.time);
  model_->scheme->initialize(start);
  model_->begin(0, start.time);
  model_->B_is_as_given = !start.B;
  model_->seconds["initial_fields"] += stopwatch.seconds();
}

void HallMhd::advance_primal(double time, double dt) {
  model_->advance(time, dt, [&](const TimeStep& step) { model_->scheme->advance_primal(step); });
}

void HallMhd::advance_dual(double time, double dt) {
  if (!is_staggered()) return;
  const Stopwatch stopwatch;
  Model& model = *model_;
  Watch& watch = model.watch;
  const std::int64_t damped_steps = model.problem.setup.damped_steps;
  model.scheme->advance_dual(model.step_from(time, dt, damped_steps > 0 && watch.steps <= damped_steps));
  watch.H_flips.record(fields().H);
  model.watch_flow();
  watch.B_parting.record(fields().B, fields().H_now, model.problem.setup.solver.tolerance);
  if (const Cochain<1>* U = model.scheme->circulation_velocity())
    watch.u_parting.record(fields().u, *U, model.problem.setup.solver.tolerance);
  model.seconds["step_2"] += stopwatch.seconds();
}

bool HallMhd::is_staggered() const { return model_->scheme->is_staggered(); }

double HallMhd::attempt_step(double time, double dt) {
  model_->watch_before_attempt = model_->watch;
  double error = 0;
  model_->advance(time, dt, [&](const TimeStep& step) { error = model_->scheme->attempt(step); });
  return error;
}

void HallMhd::undo_step() {
  if (!model_->watch_before_attempt) throw Error("there is no attempted step to take back");
  model_->scheme->undo();
  model_->watch = *std::exchange(model_->watch_before_attempt, std::nullopt);
}

void HallMhd::relax(double time, double dt) {
  if (is_staggered()) throw InputError("only the midpoint scheme can relax to a steady state");
  model_->problem.check_resistivity(time);
  model_->scheme->advance_primal({time, dt, true, true});
  model_->begin(model_->watch.steps + 1, time);
}

LinearModel HallMhd::linearized(double time, double dt) { return model_->scheme->linearized(time, dt); }

HallMhdDiagnostics HallMhd::diagnostics() const {
  const Stopwatch stopwatch;
  const HallMhdDiagnostics result = diagnose(model_->problem, *model_->scheme, model_->potential_of_B());
  model_->seconds["diagnostics"] += stopwatch.seconds();
  return result;
}

const HallMhdFields& HallMhd::fields() const { return model_->scheme->fields(); }

std::optional<Cochain<1>> HallMhd::circulation_velocity() const {
  const Cochain<1>* U = model_->scheme->circulation_velocity();
  return U ? std::optional(*U) : std::nullopt;
}

State HallMhd::part_fields() { return model_->scheme->part_fields(); }

MeshError HallMhd::mesh_error() const {
  const Stopwatch stopwatch;
  const MeshError error = detail::mesh_error(model_->problem, fields(), model_->watch.time);
  model_->seconds["diagnostics"] += stopwatch.seconds();
  return error;
}

State HallMhd::state() { return model_->scheme->state(); }

void HallMhd::resume(std::int64_t step, double time) {
  if (step < 0) throw InputError("a run cannot resume from a negative step");
  model_->scheme->resume();
  model_->begin(step, time);
}

void HallMhd::save(std::map<std::string, double>& numbers) const { model_->scheme->save(numbers); }

void HallMhd::restore(const std::map<std::string, double>& numbers) { model_->scheme->restore(numbers); }

std::int64_t HallMhd::unknowns() const { return model_->scheme->unknowns(); }

double HallMhd::whistler_courant_number(double dt) const {
  const HallMhdProblem& problem = model_->problem;
  const Form<2> rate = wedge(grid_resolution(problem.complex), model_->B());
  if (!problem.has_hall_term()) return 0;
  return dt * maximum(abs(problem.times_hall(rate, model_->watch.time)), Sampling::quadrature);
}

double HallMhd::courant_number(double dt) const {
  return dt * model_->scheme->courant_rate(model_->snapshot());
}

double HallMhd::cell_magnetic_reynolds_number() const {
  return detail::cell_magnetic_reynolds_number(model_->problem, model_->snapshot());
}

bool HallMhd::needs_symmetric_scheme() const { return model_->scheme->is_unstable_in(model_->snapshot()); }

double HallMhd::tangential_B_mismatch(const Boundary& faces) const {
  const Model& model = *model_;
  if ((faces & model.problem.walls.B_faces).empty()) return 0;
  const Cochain<2> B = model.B();
  if (model.B_is_as_given) {
    // The tangential part of a 2-form is of low order, and would show a mismatch on a coarse mesh.
    try {
      return detail::tangential_B_mismatch(
          model.problem, faces, form<1>(given_B(model.problem), model.watch.time), B, model.watch.time);
    } catch (const InputError&) {
      if (!model.problem.setup.initial_A) throw;
    }
  }
  return detail::tangential_B_mismatch(model.problem, faces, star(B), B, model.watch.time);
}

std::optional<std::string> HallMhd::flipping_field() const {
  const Model& model = *model_;
  if (model.watch.B_flips.jump()) return "B";
  if (model.watch.H_flips.jump()) return "H";
  const auto u = model.watch.u_flips.jump();
  const auto vorticity = model.watch.vorticity_flips.jump();
  if (!u && !vorticity) return std::nullopt;

  // What flips may be no more than the round-off of a fluid at rest or in uniform motion.
  const auto norm = [](const auto& field) { return std::sqrt(value(inner(field, field))); };
  const double magnetic_energy = model.problem.setup.coupling * std::pow(norm(fields().B), 2) / 2;
  const double noise = std::max(0.01 * negligible_velocity(model.problem, *model.scheme, magnetic_energy),
                                1e-6 * norm(fields().u));
  if (vorticity && norm(*vorticity) > noise * model.problem.wavenumber) return "the vorticity";
  if (u && norm(*u) > noise) return "u";
  return std::nullopt;
}

std::optional<std::string> HallMhd::parting_field() const {
  if (model_->watch.B_parting.parted()) return "B";
  if (model_->watch.u_parting.parted()) return "u";
  return std::nullopt;
}

double HallMhd::inflow_at_static_pressure() const {
  const Boundary& faces = model_->problem.walls.static_pressure_faces;
  if (faces.empty() || model_->problem.setup.flow_is_given) return 0;
  const Form<2> u = model_->snapshot().u;
  const auto flux = [&](const Form<0>& speed) { return integral(star(speed * normal()), faces); };
  const std::vector<double> fluxes = values({flux(entering(u)), flux(leaving(u))});
  return fluxes[0] > 0 ? fluxes[0] / (fluxes[0] + fluxes[1]) : 0;
}

std::map<std::string, double> HallMhd::timers() const { return model_->seconds; }

double HallMhd::estimate_memory(std::int64_t cells, int degree, int quadrature_points, int ranks) {
  // Fitted to measured peaks: the libraries; the Krylov bases and earlier solutions; the metrics and
  // couplings; and the inverses of the cells' 3-form mass matrices.
  const double sub_cells = std::pow(degree, 3);
  const double points = std::pow(quadrature_points > 0 ? quadrature_points : degree + 1, 3);
  return 90e6 * ranks +
         static_cast<double>(cells) * (5000 * sub_cells + 1000 * points + 12 * sub_cells * sub_cells);
}

}  // namespace cartan
