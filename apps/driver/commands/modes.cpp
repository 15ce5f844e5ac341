#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <list>

#include <cartan/forms/field_writer.hpp>
#include <cartan/forms/norms.hpp>
#include <cartan/operators/solve/modes.hpp>

#include "commands/commands.hpp"
#include "output/console.hpp"
#include "simulation/simulation.hpp"

namespace cartan::driver {
namespace {

/// The fields count as steady if one step changes none by more than this part of its norm. One that is nearly
/// zero is judged by that part of them all.
constexpr double steady_step = 1e-3;

void warn_unless_steady(const Case& input) {
  const Snapshot before(input);
  try {
    input.model->relax(input.time.start, input.time.step);
  } catch (const InputError&) {
    throw;
  } catch (const Error& error) {
    return warn(
        fmt::format("the initial fields may not be steady, since a step from them fails ({})", error.what()));
  }
  const Changes step(input, before);
  const double floor = steady_step * *std::max_element(step.sizes.begin(), step.sizes.end());
  double change = 0;
  for (std::size_t i = 0; i < step.sizes.size(); ++i) {
    if (step.changes[i] > 0) change = std::max(change, step.changes[i] / std::max(step.sizes[i], floor));
  }
  if (change <= steady_step) return;
  warn(fmt::format(
      "the initial fields are not steady: one time.step changes them by {:.2g} of their size. The modes "
      "are those of the fields held still; `{} steady` finds a steady state for initial.from",
      change, input.app.name));
}

/// Factors are cheap in 2D and allow any shift. In 3D each solve is that of a time step.
std::vector<Mode> find_modes(const Pencil& pencil, const Arguments& arguments, const Case& input) {
  const double dt = input.time.step;
  ModeOptions options;
  options.tolerance = 100 * input.solver.tolerance;
  if (input.solver.method != Method::direct) options.real_shift = 1 / dt;
  if (arguments.near.empty()) return rightmost_modes(pencil, arguments.count, 3 / dt, options);
  // Zero itself is often an eigenvalue, where the shifted matrix is singular.
  const std::complex<double> target(arguments.near[0], arguments.near[1]);
  return nearest_modes(pencil, arguments.count, std::abs(target) * dt < 1e-4 ? 1e-4 / dt : target, options);
}

/// The time of each is its number. The squares of the norms of the evolving fields add up to 1.
void write_shapes(const std::filesystem::path& file, const Simulation& simulation, const LinearModel& model,
                  const std::vector<Mode>& modes) {
  const Case& input = simulation.input();
  std::optional<FieldWriter> writer;
  for (std::size_t n = 0; n < modes.size(); ++n) {
    std::list<Snapshot> parts;
    State state;
    double square = 0;
    for (const bool imaginary : {false, true}) {
      model.show(modes[n], imaginary);
      for (NamedCochain field : parts.emplace_back(input).state) {
        field.name += imaginary ? "_imag" : "";
        state.push_back(field);
      }
      for (const double size : Changes(input, parts.back()).sizes) square += size * size;
    }
    for (const NamedCochain& field : state) field.cochain->combine(1 / std::sqrt(square), 0, *field.cochain);
    if (!writer) writer.emplace(file, simulation.complex(), state);
    writer->write(static_cast<double>(n + 1), state);
  }
}

}  // namespace

void modes_command(const Arguments& arguments) {
  CommandCase input(for_stability(arguments));
  const OutputDirectory directory(input.output.directory);
  claim(directory, input, arguments.overwrite);
  find_start(input);
  const DeRham complex = discretize(input);
  if (size_of(complex.mesh()).dimensions < 3 && input.solver.method == Method::automatic)
    input.solver.method = Method::direct;
  input.solver.tolerance = input.solver.method == Method::direct ? 1e-10 : 1e-8;
  Simulation simulation(input, complex);
  warn_of_mesh(simulation.complex());
  note(simulation.description());
  simulation.initialize();
  const LinearModel model = input.model->linearized(input);
  warn_unless_steady(input);

  std::vector<Mode> modes;
  std::string failure;
  try {
    modes = find_modes(model.pencil, arguments, input);
  } catch (const ModesNotFound& error) {
    modes = error.found();
    failure = error.what();
  }
  // The two of a conjugate pair keep their order.
  for (std::size_t n = 1; n < modes.size(); ++n) {
    const auto is_faster = [](const Mode& a, const Mode& b) {
      return a.value().real() - b.value().real() > 1e-6 * std::abs(a.value());
    };
    for (std::size_t m = n; m > 0 && is_faster(modes[m], modes[m - 1]); --m)
      std::swap(modes[m], modes[m - 1]);
  }

  std::string table = csv_header({"growth_rate", "frequency", "residual"}) + '\n';
  std::vector<Words> rows = {{"mode", "growth rate", "frequency"}};
  for (const Mode& mode : modes) {
    table += csv_line({{"", mode.value().real()}, {"", mode.value().imag()}, {"", mode.residual()}}) + '\n';
    rows.push_back({std::to_string(rows.size()), fmt::format("{:.7g}", mode.value().real()),
                    fmt::format("{:.7g}", mode.value().imag())});
  }
  const std::string resolved = input.keys.saved(directory.path());
  Words earlier = result_files();
  earlier.erase(std::find(earlier.begin(), earlier.end(), file_name::resolved_case));
  on_root([&] { directory.remove(earlier); });
  replace_file(directory / file_name::modes, table);
  replace_file(directory / file_name::resolved_case, resolved);
  if (input.output.saves_fields()) write_shapes(directory / file_name::fields, simulation, model, modes);
  print(aligned(rows));
  if (!failure.empty()) throw Error(fmt::format("{}. Those are in {}", failure, directory.path().string()));
  note(fmt::format("The results are in {}.", directory.path().string()));
}

}  // namespace cartan::driver
