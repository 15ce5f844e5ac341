#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

// Rows of numbers, and their lines of CSV as in RFC 4180, without their ends.
namespace cartan::driver {

/// Named numbers, in the order of their columns. NaN stands for a value that is not defined.
using Row = std::vector<std::pair<std::string, double>>;

/// The column must exist.
double value_in(const Row& row, const std::string& column);
inline std::int64_t step_in(const Row& row) { return static_cast<std::int64_t>(value_in(row, "step")); }
std::vector<std::string> columns_of(const Row& row);

/// A name that is more than letters, digits and underscores stands in quotes.
std::string csv_header(const std::vector<std::string>& columns);

/// With 17 significant digits, so that every number reads back exactly. NaN is spelled as `undefined`.
std::string csv_line(const Row& row, std::string_view undefined = "");

/// The cells without their quotes.
std::vector<std::string> csv_cells(std::string_view line);

}  // namespace cartan::driver
