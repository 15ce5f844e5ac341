#include <cartan/hall_mhd/model.hpp>

#include <fmt/format.h>

#include <cmath>

#include <cartan/operators/solve/modes.hpp>
#include <cartan/runtime/parallel.hpp>

#include "advice.hpp"

namespace cartan::hall_mhd {

using driver::Column;
using driver::Output;

namespace {

/// The measure of resolution costs two projections.
constexpr std::int64_t steps_between_mesh_errors = 10;

}  // namespace

Model::Model() = default;
Model::~Model() = default;

void Model::check(driver::Keys& keys) {
  input.check(keys);
  source_of_B_ = keys.given("initial.from")   ? "the B of initial.from"
                 : keys.given("initial.file") ? "the B of initial.file"
                 : keys.given("initial.A")    ? "the curl of initial.A"
                                              : "initial.B";
}

std::vector<Output> Model::fields() {
  const auto field = [this](const char* name, auto member) {
    return Output(name, [this, member] { return mhd_->fields().*member; });
  };
  using Fields = HallMhdFields;
  return {field("u", &Fields::u).evolves("kinetic energy"),
          field("B", &Fields::B).evolves("magnetic energy", input.setup.coupling / 2),
          field("H", &Fields::H_now).copy_of("B"),
          field("vorticity", &Fields::vorticity),
          field("j", &Fields::j),
          field("E", &Fields::E),
          field("P", &Fields::P),
          Output("T", [this] { return Cochain<0>(*mhd_->part_fields().front().cochain); })
              .evolves("integral of T^2", 1)
              .only_if(input.setup.temperature.has_value())};
}

std::vector<Column> Model::columns() {
  const auto column = [](const char* name, const auto& value) {
    return Column(name, [&value] { return value; });
  };
  std::vector<Column> columns = {
      column("kinetic_energy", last_.kinetic_energy),
      column("magnetic_energy", last_.magnetic_energy),
      column("total_energy", last_.total_energy),
      column("dual_magnetic_energy", last_.dual_magnetic_energy),
      column("dissipation", last_.dissipation),
      column("power", last_.power),
      column("energy_residual", last_.energy_residual),
      column("div_u", last_.div_u),
      column("div_B", last_.div_B),
      column("div_j", last_.div_j),
      {"dual_gap",
       [this] { return std::optional(last_.dual_gap); }},  // It is relative to B, which may vanish.
      column("cross_helicity", last_.cross_helicity),
      column("iterations", last_.iterations),
      Column("seconds"),
      Column("time_step"),
      {"courant", [this] { return std::optional(courant_); }},
      column("magnetic_helicity", last_.magnetic_helicity),
      column("hybrid_helicity", last_.hybrid_helicity),
      column("dual_kinetic_energy", last_.dual_kinetic_energy)};
  // A column that is added below gives way to a case's own of the same name, so that older cases still run.
  for (Column& released : columns) released.is_reserved = true;
  if (input.is_midpoint()) columns.push_back(column("filter_dissipation", last_.filter_dissipation));
  if (input.is_midpoint())
    columns.emplace_back(
        "mesh_error", [this] { return mesh_error_ ? std::optional(mesh_error_->relative) : std::nullopt; });
  if (input.setup.temperature)
    columns.insert(columns.end(), {column("heat", last_.heat), column("heat_residual", last_.heat_residual)});
  return columns;
}

void Model::set_up(const driver::Settings& settings, const DeRham& complex) {
  settings_ = &settings;
  complex_ = &complex;
  input.setup.solver = settings.solver;
  input.complete(complex.mesh());
  mhd_.emplace(complex, input.setup);
  advice_ = std::make_unique<Advice>(settings, input, complex.mesh(), *mhd_);
}

void Model::start(const driver::Start& start) {
  HallMhdStart fields = {start.time, start.imported<2>("u"), start.imported<2>("B"), start.imported<0>("T")};
  if (fields.u && input.random_u) *fields.u += reduce(complex_->forms<2>(), input.setup.initial_u);
  if (fields.B && input.random_B) *fields.B += reduce(complex_->forms<2>(), input.setup.initial_B);
  mhd_->initialize(fields);
  advice_->at_start(start, source_of_B_);
}

void Model::resume(const CheckpointMetadata& checkpoint) {
  mhd_->resume(checkpoint.step, checkpoint.time);
  mhd_->restore(checkpoint.numbers);
  advice_->resume(checkpoint.numbers, checkpoint.step);
}

void Model::save(TimeLoop::Numbers& numbers) const {
  mhd_->save(numbers);
  advice_->save(numbers);
}

void Model::advance(double time, double dt) {
  if (is_staggered() || !settings_->time.adaptive) return mhd_->advance_primal(time, dt);
  step_error_ = mhd_->attempt_step(time, dt);
}

LinearModel Model::linearized(const driver::Settings& settings) {
  return mhd_->linearized(settings.time.start, settings.time.step);
}

void Model::advise(const driver::Moment& now) { advice_->after(now, last_, courant_, mesh_error_); }

std::string Model::likely_cause() const { return advice_->likely_cause(); }

void Model::diagnose(const driver::Moment& now) {
  last_ = mhd_->diagnostics();
  courant_ = mhd_->courant_number(now.dt);
  const bool is_due = now.step > 0 && (now.step % steps_between_mesh_errors == 0 || now.is_last);
  mesh_error_ = is_due ? std::optional(mhd_->mesh_error()) : std::nullopt;
}

std::pair<driver::SomeCochain, double> Model::compared(const Output& field, const driver::Moment& now) const {
  if (field.name == "H") return {mhd_->fields().H, now.dual_time};
  const bool is_at_midpoint = field.name == "j" || field.name == "E" || field.name == "P";
  return {field.get(), is_at_midpoint ? std::max(now.time - now.dt / 2, 0.0) : now.time};
}

driver::Facts Model::stability() const {
  const driver::TimeSettings& time = settings_->time;
  return {{"Courant number", fmt::format("{:.3g}{}{}", mhd_->courant_number(time.step),
                                         time.adaptive ? " at the longest step" : "",
                                         is_staggered() ? " (1 is the limit)" : "")},
          {"whistler Courant number", fmt::format("{:.3g}", mhd_->whistler_courant_number(time.step))},
          {"cell magnetic Reynolds number", fmt::format("{:.3g}", mhd_->cell_magnetic_reynolds_number())}};
}

std::string Model::progress() const {
  return fmt::format("energy {:.6g}  residual {:.0e}", last_.total_energy, last_.energy_residual);
}

std::string Model::remark(const std::string& subject, std::size_t table) const {
  const HallMhdBoundary& wall = input.setup.boundaries[table];
  const bool slips = input.setup.viscosity == 0 && !wall.tangential_vorticity && wall.normal_velocity &&
                     wall.normal_velocity->is_zero();
  return subject == "tangential flow" && slips ? "free (no viscosity)" : "";
}

driver::MemoryEstimate Model::memory(const driver::Settings& settings, const driver::MeshSize& size) const {
  const auto in_3d = [&](std::int64_t cells) {
    return HallMhd::estimate_memory(cells, settings.degree, settings.quadrature_points,
                                    size_of(MPI_COMM_WORLD));
  };
  if (size.dimensions == 3) return {in_3d(size.cells)};
  // The bytes of a sub-cell and of its factors are fitted to measured peaks at the degrees 3 to 6.
  const double sub_cells = static_cast<double>(size.cells) * std::pow(settings.degree, size.dimensions);
  return {in_3d(0) + 10e3 * sub_cells, size.dimensions == 2 ? 25e3 * sub_cells : 0};
}

}  // namespace cartan::hall_mhd
