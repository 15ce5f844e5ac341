#include "simulation/row.hpp"

#include <fmt/core.h>

#include <stdexcept>

namespace hall_mhd {

double value_in(const Row& row, const std::string& column) {
  for (const auto& [name, value] : row) {
    if (name == column) return value;
  }
  throw std::out_of_range("there is no column " + column);
}

std::int64_t step_in(const Row& row) { return static_cast<std::int64_t>(value_in(row, "step")); }

Row history_row(std::int64_t step, double time, const cartan::HallMhdDiagnostics& diagnostics,
                double seconds) {
  return {{"step", step},
          {"time", time},
          {"kinetic_energy", diagnostics.kinetic_energy},
          {"magnetic_energy", diagnostics.magnetic_energy},
          {"total_energy", diagnostics.total_energy},
          {"dual_magnetic_energy", diagnostics.dual_magnetic_energy},
          {"dissipation", diagnostics.dissipation},
          {"power", diagnostics.power},
          {"energy_residual", diagnostics.energy_residual},
          {"div_u", diagnostics.div_u},
          {"div_B", diagnostics.div_B},
          {"div_j", diagnostics.div_j},
          {"dual_gap", diagnostics.dual_gap},
          {"cross_helicity", diagnostics.cross_helicity},
          {"iterations", diagnostics.iterations},
          {"seconds", seconds}};
}

std::string csv_header(const Row& row) {
  std::string line;
  for (const auto& column : row) line.append(line.empty() ? "" : ",").append(column.first);
  return line;
}

std::string csv_line(const Row& row) {
  std::string line;
  for (const auto& column : row) line += fmt::format("{}{:.17g}", line.empty() ? "" : ",", column.second);
  return line;
}

}  // namespace hall_mhd
