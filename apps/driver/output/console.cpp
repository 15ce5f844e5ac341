#include "output/console.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <iostream>

#include <cartan/runtime/error.hpp>
#include <cartan/runtime/parallel.hpp>

#include "output/files.hpp"

namespace cartan::driver {
namespace {

/// The number of characters in UTF-8 text.
std::size_t width_of(const std::string& text) {
  return std::count_if(text.begin(), text.end(), [](unsigned char byte) { return (byte & 0xc0U) != 0x80U; });
}

}  // namespace

void print(const std::string& text) {
  on_root([&] {
    if (!(std::cout << text << '\n' << std::flush)) throw Error("cannot write to standard output");
  });
}

void show_status(const std::string& line) {
  static bool is_drawn = false;
  if (is_drawn || !line.empty()) std::cerr << "\x1b[K" + line + '\r';
  is_drawn = !line.empty();
}

void note(const std::string& line) {
  show_status("");
  report(MPI_COMM_WORLD, line);
}

void warn(const std::string& line) { note("warning: " + line); }

void warn(const Words& lines) {
  for (const std::string& line : lines) warn(line);
}

std::string aligned(const std::vector<Words>& rows) {
  std::vector<std::size_t> widths(rows.front().size());
  for (const auto& row : rows) {
    for (std::size_t c = 0; c + 1 < row.size(); ++c) widths[c] = std::max(widths[c], width_of(row[c]));
  }
  std::string table;
  for (const auto& row : rows) {
    std::string line;
    for (std::size_t c = 0; c < row.size(); ++c)
      line.append(row[c]).append(c + 1 < row.size() ? widths[c] + 2 - width_of(row[c]) : 0, ' ');
    std::replace_if(
        line.begin(), line.end(), [](unsigned char byte) { return byte < ' ' || byte == 0x7f; }, ' ');
    line.erase(line.find_last_not_of(' ') + 1);
    table.append(table.empty() ? "" : "\n").append(line);
  }
  return table;
}

std::string memory_text(double bytes) {
  const double megabytes = bytes / (1024 * 1024);
  return megabytes < 1024 ? fmt::format("{:.0f} MB", megabytes) : fmt::format("{:.1f} GB", megabytes / 1024);
}

std::string duration_text(double seconds) {
  if (seconds < 10) return fmt::format("{:.2g} s", seconds);
  const long long whole = std::llround(seconds);
  if (whole < 60) return fmt::format("{} s", whole);
  if (whole < 3600) return fmt::format("{} min {:02} s", whole / 60, whole % 60);
  return fmt::format("{} h {:02} min", whole / 3600, whole / 60 % 60);
}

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
