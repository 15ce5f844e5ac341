#include "simulation/simulation.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include <cartan/forms/norms.hpp>
#include <cartan/timeint/leapfrog.hpp>

#include "output/console.hpp"

namespace cartan::driver {
namespace {

/// Says which of them it moves onto a wall.
Probes locate_probes(const Case& input, const MeshSource& mesh, const DeRham& complex) {
  const Place place = input.place_of("output.probes");
  try {
    Probes probes(complex, input.output.probes);
    for (const std::string& line : probes.notes()) note(fmt::format("note: {}: {}", place.str(), line));
    return probes;
  } catch (const InputError& error) {
    if (mesh.is_box() || mesh.options.refine == 0) place.fail(error.what());
  }
  // Refined faces miss the true wall by as much as those of the file, which alone show how much that may be.
  const MeshSource coarse = mesh.unrefined();
  return {complex, locate_probes(input, coarse, {coarse.build(), 1}).points()};
}

template <int k>
double error_against(const Cochain<k>& cochain, const std::variant<ScalarField, VectorField>& exact,
                     double time) {
  return l2_error(cochain, std::get<Proxy<k>>(exact), time);
}

std::string time_text(const TimeSettings& time) {
  return fmt::format("{}{} to t = {:.6g}",
                     time.adaptive ? fmt::format("steps of at most {:.6g}", time.step)
                                   : fmt::format("{} steps of {:.6g}", time.steps(), time.step),
                     time.start != 0 ? fmt::format(" from t = {:.6g}", time.start) : "", time.last_time());
}

std::string table_of(const Facts& facts) {
  std::vector<Words> rows;
  for (const auto& [label, text] : facts) rows.push_back({label, text});
  return rows.empty() ? "" : aligned(rows) + '\n';
}

}  // namespace

DeRham discretize(const Case& input) {
  if (is_size_known_early(input.mesh)) require_memory_to_run(input, planned_size(input.mesh));
  const Mesh mesh = input.mesh.build();
  if (!is_size_known_early(input.mesh)) require_memory_to_run(input, size_of(mesh));
  return {mesh, input.degree, input.quadrature_points};
}

void warn_of_mesh(const DeRham& complex) {
  warn(complex.mesh().warnings());
  if (complex.degree() == 1 && complex.mesh().has_split_cells()) {
    warn("degree 1 does not converge on split tetrahedra or wedges; use discretization.degree = 2 or more");
  }
}

NamedCochain named(const std::string& name, SomeCochain& cochain) {
  return std::visit([&](auto& held) { return NamedCochain(name, held); }, cochain);
}

Snapshot::Snapshot(const Case& input) {
  cochains.reserve(input.fields.size());
  for (const CaseField& field : input.fields)
    state.push_back(named(field.name, cochains.emplace_back(field.get())));
}

Simulation::Simulation(Case& input, DeRham complex)
    : input_(input),
      model_(*input.model),
      complex_(std::move(complex)),
      probes_(locate_probes(input, input.mesh, complex_)),
      measures_(input, complex_) {
  input.place_on(complex_);
  model_.set_up(input, complex_);
  make_loop();
  // Finds a fault in [exact] now, and not after the last step.
  const double end = input.time.last_time();
  const double step = input.time.adaptive ? 0 : input.time.step;
  errors_at({0, end, step, model_.is_staggered() ? end + step / 2 : end});
}

void Simulation::make_loop() {
  const TimeSettings& time = input_.time;
  const auto primal = [this](double t, double dt) { advance(t, dt); };
  if (model_.is_staggered()) {
    auto leapfrog = std::make_unique<Leapfrog>(time.step, primal, [this](double t, double dt) {
      attempt(t + dt, [&] { model_.advance_dual(t, dt); });
    });
    if (time.adaptive) leapfrog->adapt([this](double dt) { return model_.courant_number(dt); });
    loop_ = std::move(leapfrog);
    return;
  }
  auto controller = std::make_unique<StepController>(time.step, primal);
  const auto error = [this] {
    return input_.place_of("time.adaptive").blame([&] { return model_.step_error(); });
  };
  if (time.adaptive) controller->adapt(time.tolerance, error, [this] { model_.undo(); });
  controller->on_failure([this](double, double dt, const std::string& cause) {
    if (!std::exchange(has_failed_, true))
      note(fmt::format(
          "note: a step of {:.6g} failed; it and any later such step are tried again shorter ({})", dt,
          cause));
  });
  loop_ = std::move(controller);
}

void Simulation::initialize() {
  const Start start = imported_start(input_, complex_);
  input_.start_at(start.time);  // The other run may have gone on since it was first looked at.
  warn(input_.overshoot(0, start.time));
  attempt(start.time, [&] { model_.start(start); });
  measures_(start.time, Snapshot(input_).state);  // Finds a fault in [integrals] or [maxima].
  loop_->start_at(start.time);
  last_step_ = input_.time.steps();
}

Row Simulation::resume(const std::filesystem::path& checkpoint) {
  const CheckpointMetadata saved = read_checkpoint(checkpoint, model_.state());
  warn(input_.keys.changes_since(saved));
  if (saved.time_step != input_.time.step) {
    note(fmt::format("note: time.step was {} up to step {}, and is now {}", saved.time_step, saved.step,
                     input_.time.step));
  }
  model_.resume(saved);
  loop_->resume(saved.step, saved.time_step, saved.numbers);
  last_step_ = std::max<std::int64_t>(1, saved.step + input_.time.steps_from(saved.time));
  warn(input_.overshoot(saved.step, saved.time));
  Row row = {{"step", saved.step}, {"time", saved.time}};
  for (const Column& column : input_.columns) {
    const auto value = saved.numbers.find("history." + column.name);
    row.emplace_back(column.name, value != saved.numbers.end() ? value->second : NAN);
  }
  for (auto& cell : measures_(saved.time, Snapshot(input_).state)) row.push_back(std::move(cell));
  return row;
}

void Simulation::save(const std::filesystem::path& checkpoint, const Row& row) {
  CheckpointMetadata saved = {step_in(row), value_in(row, "time"), input_.time.step};
  for (std::size_t c = 0; c < row.size() - input_.measures.size(); ++c) {
    if (!std::isnan(row[c].second)) saved.numbers["history." + row[c].first] = row[c].second;
  }
  saved.numbers["time.start"] = input_.time.start;
  input_.keys.save(saved);
  loop_->save(saved.numbers);
  model_.save(saved.numbers);
  write_checkpoint(checkpoint, model_.state(), saved);
  if (input_.output.exact_restart && !finished()) model_.resume(saved);
}

void Simulation::follow(std::vector<double> steps) {
  given_steps_ = std::move(steps);
  last_step_ = static_cast<std::int64_t>(given_steps_.size());
  input_.time.adaptive = false;
  make_loop();
  loop_->start_at(input_.time.start);
  loop_->set_step(given_steps_.front());
}

void Simulation::advance(double time, double dt) {
  attempt(time + dt, [&] { model_.advance(time, dt); });
  // Now, since a dual variable is about to go to the middle of the next step.
  const auto next = static_cast<std::size_t>(loop_->step()) + 1;
  if (next < given_steps_.size()) loop_->set_step(given_steps_[next]);
}

/// Runs a part of the step to `time`, and adds that time to its failure.
void Simulation::attempt(double time, const std::function<void()>& work) const {
  try {
    work();
  } catch (const InputError&) {
    throw;
  } catch (const Error& error) {
    const std::string cause = model_.likely_cause();
    throw Error(fmt::format("in the step to t = {:.6g}: {}{}{}", time, error.what(),
                            cause.empty() ? "" : "; ", cause));
  }
}

Moment Simulation::now() const {
  if (pseudo_step_ > 0) return {loop_->step(), loop_->time(), pseudo_step_, loop_->time(), finished()};
  if (const auto* leapfrog = dynamic_cast<const Leapfrog*>(loop_.get()))
    return {loop_->step(), loop_->time(), loop_->time_step(), leapfrog->dual_time(), finished()};
  return {loop_->step(), loop_->time(), dynamic_cast<const StepController&>(*loop_).last_part(),
          loop_->time(), finished()};
}

Row Simulation::next_row(const Stopwatch& step) {
  const double time = loop_->time();
  model_.diagnose(now());
  const Row measured = measures_(time, Snapshot(input_).state);
  Row row = {{"step", loop_->step()}, {"time", time}};
  for (const Column& column : input_.columns) {
    const double value = column.name == "seconds"     ? step.seconds()
                         : column.name == "time_step" ? (pseudo_step_ > 0 ? pseudo_step_ : loop_->time_step())
                                                      : column.get().value_or(NAN);
    row.emplace_back(column.name, value);
    if (std::isfinite(value) || !column.must_be_finite) continue;
    attempt(time, [&] {
      throw Error(
          fmt::format("{} is {}: the fields have blown up, or are too large for double precision. "
                      "Try a smaller time step, or other units",
                      column.name, value));
    });
  }
  model_.advise(now());
  // A field such as a pressure may be zero before the first step.
  if (loop_->step() > 0) measures_.warn_of_gaps(time, measured);
  row.insert(row.end(), measured.begin(), measured.end());
  return row;
}

void Simulation::run(const Observer& observer) {
  Progress progress;
  Stopwatch iteration;
  loop_->observe([&](std::int64_t step, double time) {
    const Row row = next_row(iteration);
    const std::string state = model_.progress();
    progress.show(step, expected_last_step(),
                  fmt::format("t {:.5g}  {}", time,
                              state.empty() ? fmt::format("{} {:.6g}", row[2].first, row[2].second) : state));
    if (!observer(row)) loop_->stop();
    iteration = Stopwatch();
  });
  input_.time.adaptive ? loop_->run_until(input_.time.end) : loop_->run_to(last_step_);
}

bool Simulation::finished() const {
  if (pseudo_step_ > 0) return is_steady_;
  return input_.time.adaptive ? loop_->reached(input_.time.end) : loop_->step() >= last_step_;
}

std::int64_t Simulation::expected_last_step() const {
  if (!input_.time.adaptive) return last_step_;
  const double left = std::min((input_.time.end - loop_->time()) / loop_->time_step(), 1e18);
  return loop_->step() + (finished() ? 0 : std::max<std::int64_t>(1, std::llround(left)));
}

std::int64_t Simulation::unknowns() const {
  const std::array sizes = {complex_.forms<0>().size(), complex_.forms<1>().size(),
                            complex_.forms<2>().size(), complex_.forms<3>().size()};
  std::int64_t in_state = 0;
  for (const NamedCochain& cochain : model_.state()) in_state += sizes[cochain.k()];
  return model_.unknowns().value_or(in_state);
}

std::string Simulation::description() const {
  const Mesh& mesh = complex_.mesh();
  const Words invariant = axis_names(mesh.invariant_axes());
  Facts facts = {{"case", input_.file.string()},
                 {"mesh", fmt::format("{}, {} cells, volume {:.6g}{}{}",
                                      input_.mesh.is_box() ? "box" : input_.mesh.file.string(), mesh.count(3),
                                      mesh.volume(), invariant.empty() ? "" : ", invariant along ",
                                      fmt::join(invariant, " and "))}};
  for (auto& fact : model_.facts()) facts.push_back(std::move(fact));
  facts.emplace_back("unknowns", fmt::format("{} at degree {}", unknowns(), input_.degree));
  if (const std::string memory = memory_description(input_, size_of(mesh)); !memory.empty())
    facts.emplace_back("memory estimate", memory);
  facts.emplace_back("time", time_text(input_.time));
  return table_of(facts) + '\n' + input_.table_of_sides() + '\n';
}

std::string Simulation::stability() const { return table_of(model_.stability()); }

Row Simulation::errors_at(const Moment& moment) const {
  Row row;
  for (const CaseField& field : input_.fields) {
    if (!field.exact) continue;
    const std::pair<SomeCochain, double> compared = model_.compared(field, moment);
    const auto error = [&](const auto& cochain) {
      return error_against(cochain, *field.exact, compared.second);
    };
    row.emplace_back(field.name, std::visit(error, compared.first));
  }
  return row;
}

}  // namespace cartan::driver
