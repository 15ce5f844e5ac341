#pragma once

#include <string>

#include "case/case.hpp"
#include "output/files.hpp"

namespace cartan::driver {

/// The command line. Each command reads the members that it has options for.
struct Arguments {
  App app;
  std::string input;
  Words settings;
  std::string output;  ///< Empty if not given.
  bool overwrite = false;
  bool restart = false;
  bool verbose = false;
  bool json = false;
  std::string vary;
  int levels = 3;
  std::array<int, 3> points{};
  int count = 4;
  std::vector<double> near;  ///< Empty, or the real and the imaginary part.
};

/// The case that the command line names and changes, once its warnings are printed.
struct CommandCase : Case {
  explicit CommandCase(const Arguments& arguments);
};

/// With the settings that the model needs for `steady` and `modes`.
Arguments for_stability(Arguments arguments);
/// Throws InputError if results in the directory would replace an input, or earlier ones without --overwrite.
void claim(const OutputDirectory& directory, const Case& input, bool overwrite,
           const char* other_choice = "");

// Each is collective, and throws InputError for bad input and Error for any other failure.
void run_command(const Arguments& arguments);
void steady_command(const Arguments& arguments);
void modes_command(const Arguments& arguments);
void check_command(const Arguments& arguments);
void mesh_command(const Arguments& arguments);
void export_command(const Arguments& arguments);
void converge_command(const Arguments& arguments);

/// What a signal asks of a run, in rising order of urgency.
enum class Request { none, save, save_and_stop };

/// From now on SIGUSR1 asks to save, and SIGTERM and SIGINT to save and stop. Another SIGINT, over a second
/// after the first, ends the process at once.
void catch_signals();

/// The most urgent request that any rank has had since the last call. Collective.
Request take_request();

/// Makes a write past the limit on file size fail as on a full disk, where it would end the process.
void survive_file_size_limit();

}  // namespace cartan::driver
