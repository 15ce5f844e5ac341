#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "output/csv.hpp"
#include "output/files.hpp"

namespace cartan::driver {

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
