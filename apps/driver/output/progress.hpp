#pragma once

#include <cstdint>
#include <string>

#include <cartan/runtime/stopwatch.hpp>

#include "output/console.hpp"

namespace cartan::driver {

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
