#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include <cartan/physics/hall_mhd.hpp>

namespace hall_mhd {

/// Named numbers, in the order of their columns.
using Row = std::vector<std::pair<std::string, double>>;

/// The column must exist.
double value_in(const Row& row, const std::string& column);

/// The column "step".
std::int64_t step_in(const Row& row);

/// A row of history.csv.
Row history_row(std::int64_t step, double time, const cartan::HallMhdDiagnostics& diagnostics,
                double seconds);

std::string csv_header(const Row& row);
/// With 17 significant digits, so that every number reads back exactly.
std::string csv_line(const Row& row);

}  // namespace hall_mhd
