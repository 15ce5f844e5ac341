#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include <cartan/mesh/mesh.hpp>

namespace cartan::detail {

/// An Exodus file of nodal results on the Gauss-Lobatto sub-grid of each cell. Cells share no nodes, so
/// values may jump between them. All calls are collective; rank 0 writes, a piece at a time.
class ResultsFile {
 public:
  /// Writes variable v at point p of a local cell, x fastest, to values[v * (degree + 1)^3 + p].
  using CellValues = std::function<void(int cell, double* values)>;

  /// Does not touch the file: `create` or `resume` comes next.
  ResultsFile(std::filesystem::path file, Mesh mesh, int degree, std::vector<std::string> variables);

  /// Replaces the file, in one step, by one with no times.
  void create();
  /// Keeps the whole records up to `time`. Begins anew if the file is missing, or after setting aside one
  /// that does not fit. Returns what the user should know.
  std::vector<std::string> resume(double time);
  /// Appends a record, in place of those that are not earlier.
  void write(double time, const CellValues& values);

  const std::vector<double>& times() const { return times_; }

 private:
  void on_writer(const std::function<void()>& work) const;
  void keep_times(std::size_t count);
  /// Reads the times of a file that fits, and throws InputError for any other.
  void read_times(std::vector<std::string>& warnings);
  void check_nodes() const;

  std::filesystem::path file_;
  Mesh mesh_;
  int degree_;
  std::vector<std::string> variables_;
  std::vector<std::int64_t> positions_;  ///< Of each local cell in the file.
  std::vector<double> times_;
};

}  // namespace cartan::detail
