#include <CLI/CLI.hpp>

#include <string_view>

#include <cartan/runtime/runtime.hpp>

#include "commands/commands.hpp"
#include "output/console.hpp"

namespace cartan::driver {
namespace {

void keys_command(const Arguments& arguments) {
  std::vector<Words> rows = Case(arguments.app).keys.listing();
  rows.insert(rows.begin(), {"key", "default", "meaning"});
  for (Words& row : rows) row[2].erase(std::remove(row[2].begin(), row[2].end(), '`'), row[2].end());
  print(aligned(rows));
}

class CommandLine {
 public:
  explicit CommandLine(const App& app) : parser_(app.description, app.name) {
    arguments_.app = app;
    parser_.set_version_flag("--version", app.name + " (Cartan) " CARTAN_VERSION);
    parser_.footer("Exit status: 0 done, 2 bad input, 1 anything else. Every command runs under mpirun too.");
    parser_.require_subcommand(0, 1);

    CLI::App& run = add_solving("run", "Runs a case", run_command);
    CLI::Option* overwrite = add_output_options(run);
    run.add_flag("--restart", arguments_.restart, "Goes on from the checkpoint in the directory")
        ->excludes(overwrite);

    add_output_options(
        add_solving("steady", "Finds the steady state that the initial fields lead to", steady_command));

    CLI::App& modes =
        add_solving("modes", "Finds the modes of the initial fields that grow fastest", modes_command);
    modes.add_option("--count", arguments_.count, "How many")
        ->capture_default_str()
        ->check(CLI::Range(1, 1000));
    modes
        .add_option("--near", arguments_.near,
                    "Finds those nearest to this growth rate and frequency instead")
        ->expected(2)
        ->type_name("RE IM");
    add_output_options(modes);

    add_solving("check", "Validates a case and says what it needs", check_command);

    CLI::App& mesh = add("mesh", "Describes a mesh, or saves it as Exodus", mesh_command);
    add_input(mesh, "FILE", "A mesh file or a case file");
    mesh.add_flag("--json", arguments_.json, "Describes it as JSON");
    mesh.add_option("--write", arguments_.output, "Saves the mesh as Exodus")->type_name("FILE");
    mesh.add_flag("--overwrite", arguments_.overwrite, "Lets --write replace a file");

    CLI::App& converge = add_solving("converge", "Measures the order of convergence", converge_command);
    converge.add_option("--vary", arguments_.vary, "Halves the size of the cells, or the time step")
        ->required()
        ->check(CLI::IsMember({"space", "time"}));
    converge.add_option("--levels", arguments_.levels, "The number of runs")
        ->capture_default_str()
        ->check(CLI::Range(2, 12));
    add_output_options(converge);

    CLI::App& to_grid = add("export", "Saves the fields of a run on an even grid, as netCDF", export_command);
    to_grid.add_option("DIR", arguments_.input, "The output directory of a run")->required()->type_name("");
    to_grid.add_option("--points", arguments_.points, "Their numbers along the axes")
        ->required()
        ->type_name("NX NY NZ");
    to_grid.add_option("--output", arguments_.output, "The file to write")->required()->type_name("FILE");
    to_grid.add_flag("--overwrite", arguments_.overwrite, "Replaces that file");

    add("keys", "Lists the keys of a case, with their defaults and meanings", keys_command);
  }

  void dispatch(int argc, char** argv) {
    const std::string help = "; see " + arguments_.app.name + " --help";
    try {
      parser_.parse(argc, argv);
    } catch (const CLI::CallForVersion& version) {
      return print(std::string(version.what()));
    } catch (const CLI::CallForHelp&) {
      return print(parser_.help());
    } catch (const CLI::ParseError& error) {
      throw InputError(error.what() + help);
    }
    if (chosen_ == nullptr) throw InputError("give a command: run, check, mesh or converge" + help);
    chosen_(arguments_);
  }

 private:
  using Command = void (*)(const Arguments&);

  CLI::App& add(const char* name, const char* description, Command command) {
    return *parser_.add_subcommand(name, description)->callback([this, command] { chosen_ = command; });
  }

  void add_input(CLI::App& command, const char* name, const char* description) {
    command.add_option(name, arguments_.input, description)->required()->type_name("");
    command.add_option("--set", arguments_.settings, "Changes the case by a line of TOML; may be repeated")
        ->type_name("KEY=VALUE")
        ->allow_extra_args(false);
  }

  /// A command that takes a case, and solves.
  CLI::App& add_solving(const char* name, const char* description, Command command) {
    CLI::App& added = add(name, description, command);
    add_input(added, "CASE", "A case file");
    added.add_flag("--verbose", arguments_.verbose,
                   "Reports the method, the residuals and the time of each solve");
    return added;
  }

  /// Returns the flag --overwrite.
  CLI::Option* add_output_options(CLI::App& command) {
    command.add_option("--output", arguments_.output, "Where the results go, in place of output.directory")
        ->type_name("DIR")
        ->check([](const std::string& path) { return path.empty() ? "the directory has no name" : ""; });
    return command.add_flag("--overwrite", arguments_.overwrite, "Replaces the results in the directory");
  }

  CLI::App parser_;
  Arguments arguments_;
  Command chosen_ = nullptr;
};

}  // namespace

CommandCase::CommandCase(const Arguments& arguments)
    : Case(arguments.app, arguments.input, read_tree(arguments.input, arguments.settings)) {
  solver.verbose = arguments.verbose;
  if (!arguments.output.empty()) output.directory = arguments.output;
  warn(keys.warnings());
}

Arguments for_stability(Arguments arguments) {
  for (const std::string& line : arguments.app.make_model()->settings_for_stability())
    arguments.settings.push_back(line);
  return arguments;
}

int main(const App& app, int argc, char** argv) {
  // Before MPI starts, which takes long enough on a large job for a signal to arrive.
  if (argc > 1 && (std::string_view(argv[1]) == "run" || std::string_view(argv[1]) == "steady"))
    catch_signals();
  return run_program(argc, argv, [&] {
    survive_file_size_limit();
    CommandLine(app).dispatch(argc, argv);
  });
}

}  // namespace cartan::driver
