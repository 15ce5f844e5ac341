#pragma once

#include <functional>
#include <memory>
#include <string>

#include <cartan/driver/model.hpp>

namespace cartan::driver {

struct App {
  std::string name;         ///< That of the program, for messages.
  std::string description;  ///< One sentence, for --help.
  std::function<std::unique_ptr<Model>()> make_model;
};

/// Starts MPI, runs the command that the arguments name, and returns the exit status.
int main(const App& app, int argc, char** argv);

/// The whole of an app's main function. See docs/tutorial-app.md.
template <class AppModel>
int main(const std::string& name, int argc, char** argv, const std::string& description = "") {
  return main({name, description, [] { return std::make_unique<AppModel>(); }}, argc, argv);
}

}  // namespace cartan::driver
