#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "output/files.hpp"

// Rows of numbers, and their lines of CSV as in RFC 4180.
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

/// A CSV file with a row for each step, whose first columns are the step and the time. Rank 0 writes it;
/// every call is collective. Nothing on disk changes before the first write().
class StepTable {
 public:
  explicit StepTable(std::filesystem::path path) : path_(std::move(path)) {}

  /// Finds the whole rows in the file up to `row`, which must be the first to be written. Throws InputError
  /// unless the file begins with the step and the time. Past those it may have any: it
  /// gains the ones that it lacks, empty so far, and keeps its others at the end, empty from now on.
  void resume_at(const Row& row);

  /// Adds the row. The first call drops all that resume_at() did not keep, such as a torn last line.
  void write(const Row& row);

  /// Returns when the rows would survive a power cut.
  void sync();

 private:
  void open(const Row& row);
  void rearrange();

  std::filesystem::path path_;
  std::vector<std::string> columns_;
  std::vector<std::string> columns_on_disk_;
  std::int64_t kept_bytes_ = 0;
  bool has_first_row_ = false;  ///< Whether the row given to resume_at() is among those kept.
  std::optional<File> file_;
};

}  // namespace cartan::driver
