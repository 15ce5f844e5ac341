#include <fmt/format.h>

#include <cartan/runtime/parallel.hpp>

#include "commands/commands.hpp"
#include "output/console.hpp"
#include "simulation/results.hpp"

namespace cartan::driver {
namespace {

const Stopwatch program_clock;

/// The one input that may be among the results is the case.toml of an earlier run.
void protect_inputs(const Case& input, const OutputDirectory& directory) {
  if (same_file(input.from, directory.path())) {
    input.place_of("initial.from")
        .fail(
            "the results would replace those that the run begins from; choose another directory with "
            "--output");
  }
  const bool earlier_run = directory.holds(file_name::history) || directory.holds(file_name::checkpoint);
  for (const std::string& name : result_files()) {
    if (earlier_run && name == file_name::resolved_case) continue;
    if (same_file(input.file, directory / name) || same_file(input.mesh.file, directory / name)) {
      throw InputError(
          fmt::format("the results would replace the input file {}; rename it, or choose another "
                      "directory with --output",
                      (directory / name).string()));
    }
  }
}

/// Whether the directory's case.toml would give the same steps as `input`.
bool ran_same_case(const Case& input, const OutputDirectory& directory) {
  return Case(input.app, directory / file_name::resolved_case).keys.dynamics() == input.keys.dynamics();
}

/// Without a checkpoint, --restart replaces only what it is about to compute again.
void require_nothing_to_lose(const Case& input, const OutputDirectory& directory) {
  const std::string advice = fmt::format(
      "it has no {} to restart from, so use --overwrite to replace them, or "
      "another directory with --output",
      file_name::checkpoint);
  const bool cut_short = directory.holds(file_name::history) && !directory.holds(file_name::summary) &&
                         (!directory.holds(file_name::resolved_case) || ran_same_case(input, directory));
  if (!cut_short) directory.require_none_of(result_files(), advice);
}

/// Moves the case's start to that of the run that wrote the file, unless the two cannot be one run.
void prepare_restart(const std::filesystem::path& file, Case& input) {
  const CheckpointMetadata saved = read_checkpoint_metadata(file);
  if (saved.numbers.count("history.step") == 0)
    throw InputError(
        fmt::format("{}: it lacks history.step, so {} did not write it", file.string(), input.app.name));
  input.keys.require_fixed(saved, file);
  input.start_at(saved.numbers.count("time.start") != 0 ? saved.numbers.at("time.start") : 0);
}

/// One call of `run`, once the case is read and the directory is ours.
class Run {
 public:
  Run(Case& input, const OutputDirectory& directory)
      : input_(input),
        directory_(directory),
        simulation_(input, discretize(input)),
        results_(directory, simulation_) {
    warn_of_mesh(simulation_.complex());
    note(simulation_.description());
  }

  void from_start() {
    simulation_.initialize();
    tell_stability();
    try {
      step_to_end();
    } catch (const InputError&) {
      // Step 0 alone is worth nothing, and would stand in the way of the corrected case.
      if (!row_.empty() && step_in(row_) == 0 && !reruns_its_own_case_) directory_.remove(result_files());
      throw;
    }
  }

  void to_steady_state() {
    simulation_.initialize();
    const double setup_seconds = clock_.seconds();
    try {
      simulation_.settle([&](const Row& row) { return observe(row); });
      if (!simulation_.finished()) throw Error("stopped before the fields were steady");
    } catch (const InputError&) {
      throw;
    } catch (const Error& error) {
      if (row_.empty()) throw;
      results_.give_up(row_);
      throw Error(fmt::format("{}. The last fields are in {}, and initial.from can go on from them",
                              error.what(), directory_.path().string()));
    }
    finish(setup_seconds);
  }

  void from_checkpoint() {
    row_ = simulation_.resume(directory_ / file_name::checkpoint);
    const double step_before = value_in(row_, "time") - simulation_.time_step();
    if (simulation_.finished() &&
        (input_.time.steps_from(step_before) <= 0 || directory_.holds(file_name::summary))) {
      return note(fmt::format("Nothing to do: the run in {} has reached {}. Raise time.end to go on.",
                              directory_.path().string(), position()));
    }
    results_.resume(row_);
    note(fmt::format("Restarting from {}.", position()));
    tell_stability();
    step_to_end();
  }

 private:
  void tell_stability() const {
    if (const std::string table = simulation_.stability(); !table.empty()) note(table);
  }

  void step_to_end() {
    const double setup_seconds = clock_.seconds();
    simulation_.run([&](const Row& row) { return observe(row); });
    if (!simulation_.finished()) {
      throw Error(fmt::format("stopped by {}, with a checkpoint at {}; go on with --restart",
                              is_out_of_time_ ? "time.wall_limit" : "a signal", position()));
    }
    finish(setup_seconds);
  }

  void finish(double setup_seconds) {
    results_.finish(row_, {{"total", clock_.seconds()},
                           {"setup", setup_seconds},
                           {"steps", step_seconds_},
                           {"output", output_seconds_}});
    note(fmt::format("Done in {}. The results are in {}.", duration_text(clock_.seconds()),
                     directory_.path().string()));
  }

  bool observe(const Row& row) {
    const Stopwatch output;
    row_ = row;
    if (step_in(row) == 0) {
      results_.begin(row);
    } else {
      results_.record(row);
    }
    const std::optional<double> limit = input_.time.wall_limit;
    is_out_of_time_ = limit && any_over(MPI_COMM_WORLD, program_clock.seconds() >= *limit);
    const Request request = is_out_of_time_ ? Request::save_and_stop : take_request();
    if (request != Request::none || simulation_.finished()) results_.save(row);
    if (request == Request::save)
      note(fmt::format("Saved a checkpoint at {}, as a signal asked; going on.", position()));
    step_seconds_ += value_in(row, "seconds");
    output_seconds_ += output.seconds();
    return request != Request::save_and_stop;
  }

  std::string position() const {
    return fmt::format("step {} (t = {:.6g})", step_in(row_), value_in(row_, "time"));
  }

  Stopwatch clock_;
  const Case& input_;
  const OutputDirectory& directory_;
  bool reruns_its_own_case_ = same_file(input_.file, directory_ / file_name::resolved_case);
  Simulation simulation_;
  Results results_;
  Row row_;  ///< The last of the history.
  bool is_out_of_time_ = false;
  double step_seconds_ = 0;
  double output_seconds_ = 0;
};

}  // namespace

void claim(const OutputDirectory& directory, const Case& input, bool overwrite, const char* other_choice) {
  protect_inputs(input, directory);
  if (overwrite) return;
  directory.require_none_of(
      result_files(),
      fmt::format("use {}--overwrite to replace them, or another directory with --output", other_choice));
}

void check_command(const Arguments& arguments) {
  CommandCase input(arguments);
  find_start(input);
  Simulation simulation(input, discretize(input));
  warn_of_mesh(simulation.complex());
  print(simulation.description());
  simulation.initialize();
  const std::string stability = simulation.stability();
  print(stability + (stability.empty() ? "" : "\n") + "The case is valid.");
}

void run_command(const Arguments& arguments) {
  CommandCase input(arguments);
  // The ranks of a killed mpirun outlive it by a moment.
  const OutputDirectory directory(input.output.directory, std::chrono::seconds(arguments.restart ? 3 : 0));
  protect_inputs(input, directory);

  if (arguments.restart && directory.holds(file_name::checkpoint)) {
    prepare_restart(directory / file_name::checkpoint, input);
    return Run(input, directory).from_checkpoint();
  }
  find_start(input);
  if (arguments.restart) {
    require_nothing_to_lose(input, directory);
    note(fmt::format("There is no checkpoint in {}; starting from step 0.", directory.path().string()));
  } else {
    claim(directory, input, arguments.overwrite, "--restart to go on, ");
  }
  Run(input, directory).from_start();
}

void steady_command(const Arguments& arguments) {
  CommandCase input(for_stability(arguments));
  input.solver.tolerance = std::min(input.solver.tolerance, 1e-10);
  const OutputDirectory directory(input.output.directory);
  claim(directory, input, arguments.overwrite);
  find_start(input);
  Run(input, directory).to_steady_state();
}

}  // namespace cartan::driver
