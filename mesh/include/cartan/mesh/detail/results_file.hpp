#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include <cartan/mesh/mesh.hpp>

namespace cartan::detail {

/// Exodus numbers them with 32 bits.
constexpr std::int64_t most_nodes_in_a_file = INT32_MAX;

/// The variables of a file.
struct ResultNames {
  std::vector<std::string> nodal;
  std::vector<std::string> of_cells = {};
};

/// An Exodus file of results on the Gauss-Lobatto sub-grid of each cell. Cells share no nodes, so values may
/// jump between them. It is planar if z is invariant, and has one element along any other invariant axis. All
/// calls are collective; rank 0 writes, a piece at a time.
class ResultsFile {
 public:
  /// Writes variable v at point p of a local cell, x fastest, to values[v * points + p]. A variable of the
  /// cells has one point.
  using CellValues = std::function<void(int cell, double* values)>;

  /// Does not touch the file: `create` or `resume` comes next.
  ResultsFile(std::filesystem::path file, Mesh mesh, int degree, ResultNames variables);

  /// The reference coordinates of a cell's nodes along each axis.
  const std::array<std::vector<double>, 3>& axes() const { return axes_; }

  /// Replaces the file, in one step, by one with no times.
  void create();
  /// Keeps the whole records up to `time`. Begins anew if the file is missing, or after setting aside one
  /// that does not fit. Returns what the user should know.
  std::vector<std::string> resume(double time);
  /// Appends a record, in place of those that are not earlier.
  void write(double time, const CellValues& nodal, const CellValues& of_cells = {});

  const std::vector<double>& times() const { return times_; }

 private:
  void on_writer(const std::function<void()>& work) const;
  void keep_times(std::size_t count);
  /// Reads the times of a file that fits, and throws InputError for any other.
  void read_times(std::vector<std::string>& warnings);
  void check_nodes() const;

  std::filesystem::path file_;
  Mesh mesh_;
  std::array<std::vector<double>, 3> axes_;
  ResultNames variables_;
  std::vector<std::int64_t> positions_;  ///< Of each local cell in the file.
  std::vector<double> times_;
};

}  // namespace cartan::detail
