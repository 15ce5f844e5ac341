#include "output/progress.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>

#include <cartan/runtime/parallel.hpp>

namespace cartan::driver {

Progress::Progress() : terminal_(rank_of(MPI_COMM_WORLD) == 0 && isatty(STDERR_FILENO) != 0) {}

void Progress::show(std::int64_t step, std::int64_t last_step, const std::string& state) {
  if (step == 0) {
    clock_ = Stopwatch();
    return;
  }
  // A mean that forgets, since the first steps are slow and the cost of the later ones drifts.
  const double now = clock_.seconds();
  ++rows_;
  const double weight = std::clamp(2.0 / static_cast<double>(rows_), 0.02, 1.0);
  seconds_per_step_ += weight * (now - last_row_at_ - seconds_per_step_);
  last_row_at_ = now;

  const bool last = step == last_step;
  if (now < next_line_at_ && !last) return;
  next_line_at_ = now + (terminal_ ? 0.1 : std::clamp(now / 5, 2.0, 300.0));
  const std::string line =
      fmt::format("step {}/{}  {}  {} left", step, last_step, state,
                  duration_text(seconds_per_step_ * static_cast<double>(last_step - step)));
  terminal_ && !last ? show_status(line) : note(line);
}

}  // namespace cartan::driver
