#include "simulation/results.hpp"

#include <fmt/format.h>

#include <cmath>

#include "output/console.hpp"
#include "output/json.hpp"
#include "simulation/simulation.hpp"

namespace cartan::driver {
namespace {

bool due(const Row& row, std::int64_t every) { return every > 0 && step_in(row) % every == 0; }

}  // namespace

Results::Results(const OutputDirectory& directory, Simulation& simulation)
    : directory_(directory),
      simulation_(simulation),
      input_(simulation.input()),
      history_(directory / file_name::history),
      probes_(directory / file_name::probes) {}

void Results::begin(const Row& row) {
  // The other two are replaced in place: case.toml may be the input, and history.csv shows whose it is.
  on_root([&] {
    directory_.remove(
        {file_name::summary, file_name::checkpoint, file_name::fields, file_name::probes, file_name::modes});
  });
  write_tables(row);
  write_case();
  if (fields_due(row)) write_fields(row);
  if (due(row, input_.output.checkpoint_every)) save(row);
}

void Results::resume(const Row& row) {
  saved_step_ = step_in(row);
  history_.resume_at(row);
  if (!input_.output.probes.empty()) probes_.resume_at(probe_row(row));

  on_root([&] { directory_.remove({file_name::summary}); });
  write_tables(row);
  write_case();
  if (!input_.output.saves_fields()) return;
  const double time = value_in(row, "time");
  fields_ = FieldWriter::resume(directory_ / file_name::fields, simulation_.complex(), Snapshot(input_).state,
                                time);
  warn(fields_->warnings());
  if (fields_->times().empty() || (fields_due(row) && fields_->times().back() < time)) write_fields(row);
}

void Results::record(const Row& row) {
  write_tables(row);
  if (fields_due(row)) write_fields(row);
  if (due(row, input_.output.checkpoint_every)) save(row);
}

void Results::save(const Row& row) {
  if (step_in(row) == saved_step_) return;
  history_.sync();
  probes_.sync();
  simulation_.save(directory_ / file_name::checkpoint, row);
  saved_step_ = step_in(row);
}

void Results::give_up(const Row& row) {
  if (input_.output.saves_fields()) write_fields(row);
  save(row);
}

void Results::finish(const Row& row, const Row& timers) {
  save(row);
  Json summary = {{"steps", step_in(row)},
                  {"unknowns", simulation_.unknowns()},
                  {"peak_memory_mb", peak_memory() / (1024 * 1024)},
                  {"final", json_of(row)},
                  {"timers", json_of(timers)}};
  for (const auto& [part, seconds] : input_.model->timers()) summary["timers"].emplace(part, seconds);
  if (input_.has_exact()) summary["errors"] = json_of(simulation_.errors());
  for (const auto& [label, text] : input_.model->facts()) summary[label] = text;
  summary["start_time"] = input_.time.start;
  replace_file(directory_ / file_name::summary, text_of(summary) + '\n');
}

Row Results::probe_row(const Row& row) const {
  const std::size_t points = input_.output.probes.size();
  Row probed = {{"step", value_in(row, "step")}, {"time", value_in(row, "time")}};
  const Snapshot fields(input_);
  for (const NamedCochain& field : fields.state) {
    const std::vector<double> values = simulation_.probes().evaluate(field);
    const bool scalar = values.size() == points;
    for (std::size_t i = 0; i < values.size(); ++i) {
      probed.emplace_back(scalar ? fmt::format("{}_{}", field.name, i)
                                 : fmt::format("{}_{}_{}", field.name, "xyz"[i % 3], i / 3),
                          values[i]);
    }
  }
  return probed;
}

void Results::write_tables(const Row& row) {
  history_.write(row);
  if (!input_.output.probes.empty()) probes_.write(probe_row(row));
}

void Results::write_case() const {
  replace_file(directory_ / file_name::resolved_case, input_.keys.saved(directory_.path()));
}

void Results::write_fields(const Row& row) {
  const Snapshot fields(input_);
  if (!fields_) fields_.emplace(directory_ / file_name::fields, simulation_.complex(), fields.state);
  fields_->write(value_in(row, "time"), fields.state);
}

bool Results::fields_due(const Row& row) const {
  const OutputSettings& output = input_.output;
  if (!output.saves_fields()) return false;
  if (step_in(row) == 0 || simulation_.finished()) return true;
  if (output.fields_every > 0) return due(row, output.fields_every);
  // The first step at or past each multiple of the interval.
  const double step = simulation_.time_step();
  if (output.fields_interval <= step) return true;
  const double origin = input_.keys.given("output.fields_interval") ? 0 : input_.time.start;
  const double time = value_in(row, "time") - origin + 1e-6 * step;
  return std::floor(time / output.fields_interval) > std::floor((time - step) / output.fields_interval);
}

}  // namespace cartan::driver
