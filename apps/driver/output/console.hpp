#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include <cartan/driver/settings.hpp>
#include <cartan/runtime/stopwatch.hpp>

namespace cartan::driver {

/// Writes a result and a newline to standard output, from rank 0. Throws Error if it cannot. Collective.
void print(const std::string& text);

void warn(const Words& lines);
/// Draws a line on a terminal's standard error, until the next such line or note. An empty one clears it.
void show_status(const std::string& line);

/// Rows in aligned columns, with no final newline. A short row's last cell runs on over the other columns.
/// Control characters become spaces.
std::string aligned(const std::vector<Words>& rows);

/// Such as "350 MB" or "2.5 GB".
std::string memory_text(double bytes);
/// Such as "0.25 s", "3 min 20 s" or "2 h 05 min".
std::string duration_text(double seconds);

/// The progress line on standard error. On a terminal it is redrawn in place; in a log there is a new line
/// at intervals that grow from 2 seconds to 5 minutes.
class Progress {
 public:
  Progress();
  ~Progress() { show_status(""); }
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  /// Takes each step, with the one at which the run is now expected to end and what to say of the state.
  void show(std::int64_t step, std::int64_t last_step, const std::string& state);

 private:
  bool terminal_;
  Stopwatch clock_;
  std::int64_t rows_ = 0;
  double last_row_at_ = 0;
  double next_line_at_ = 0;
  double seconds_per_step_ = 0;
};

}  // namespace cartan::driver
