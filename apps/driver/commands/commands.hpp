#pragma once

#include <string>

#include "case/case.hpp"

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
};

/// The case that the command line names and changes, once its warnings are printed.
struct CommandCase : Case {
  explicit CommandCase(const Arguments& arguments);
};

// Each is collective, and throws InputError for bad input and Error for any other failure.
void run_command(const Arguments& arguments);
void check_command(const Arguments& arguments);
void mesh_command(const Arguments& arguments);
void converge_command(const Arguments& arguments);

}  // namespace cartan::driver
