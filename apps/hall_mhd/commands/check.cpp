#include "commands/commands.hpp"
#include "output/console.hpp"
#include "simulation/simulation.hpp"

namespace hall_mhd {

void check_command(const Arguments& arguments) {
  const Case input = read_case(arguments.input, arguments.settings);
  warn(input.warnings);
  Simulation simulation(input, discretize(input));
  warn_of_mesh(simulation.complex());
  print(simulation.description());
  simulation.initialize();
  print("The case is valid.");
}

}  // namespace hall_mhd
