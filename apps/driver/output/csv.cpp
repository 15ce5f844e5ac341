#include "output/csv.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "text/text.hpp"

namespace cartan::driver {
namespace {

std::string csv_text(const std::string& name) {
  if (std::all_of(name.begin(), name.end(), [](char c) { return is_letter(c) || is_digit(c); })) return name;
  std::string cell = "\"";
  for (const char c : name) cell.append(c == '"' ? 2 : 1, c);
  return cell + '"';
}

}  // namespace

double value_in(const Row& row, const std::string& column) {
  for (const auto& [name, value] : row) {
    if (name == column) return value;
  }
  throw Error("there is no column " + column);
}

std::vector<std::string> columns_of(const Row& row) {
  std::vector<std::string> columns;
  columns.reserve(row.size());
  for (const auto& cell : row) columns.push_back(cell.first);
  return columns;
}

std::string csv_header(const std::vector<std::string>& columns) {
  std::string line;
  for (std::size_t c = 0; c < columns.size(); ++c) line.append(c > 0 ? "," : "").append(csv_text(columns[c]));
  return line;
}

std::string csv_line(const Row& row, std::string_view undefined) {
  std::string line;
  for (std::size_t c = 0; c < row.size(); ++c) {
    if (c > 0) line += ',';
    line += std::isnan(row[c].second) ? std::string(undefined) : fmt::format("{:.17g}", row[c].second);
  }
  return line;
}

std::vector<std::string> csv_cells(std::string_view line) {
  if (!line.empty() && line.back() == '\r') line.remove_suffix(1);
  std::vector<std::string> cells(1);
  bool in_quotes = false;
  for (std::size_t i = 0; i < line.size(); ++i) {
    if (line[i] == '"') {
      if (!in_quotes && i > 0 && line[i - 1] == '"') cells.back() += '"';
      in_quotes = !in_quotes;
    } else if (line[i] == ',' && !in_quotes) {
      cells.emplace_back();
    } else {
      cells.back() += line[i];
    }
  }
  return cells;
}

}  // namespace cartan::driver
