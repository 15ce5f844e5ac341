#include "output/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <fstream>
#include <utility>

#include <cartan/runtime/error.hpp>

#include "output/console.hpp"
#include "text/text.hpp"

namespace cartan::driver {
namespace {

std::string csv_text(const std::string& name) {
  if (std::all_of(name.begin(), name.end(), [](char c) { return is_letter(c) || is_digit(c); })) return name;
  std::string cell = "\"";
  for (const char c : name) cell.append(c == '"' ? 2 : 1, c);
  return cell + '"';
}

std::optional<std::int64_t> step_of(const std::string& line) {
  std::int64_t step = 0;
  const auto [end, error] = std::from_chars(line.data(), line.data() + line.size(), step);
  if (error != std::errc() || *end != ',') return std::nullopt;
  return step;
}

/// False at the end of the file, and for a last line that lacks its newline.
bool read_whole_line(std::istream& stream, std::string& line) { return std::getline(stream, line).good(); }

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

void StepTable::resume_at(const Row& row) {
  on_root([&] {
    const std::int64_t target = step_in(row);
    std::ifstream stream(path_, std::ios::binary);
    if (!stream && std::filesystem::exists(path_)) throw InputError("cannot read " + path_.string());
    std::int64_t last = -1;
    std::string line;
    if (read_whole_line(stream, line)) {
      columns_ = columns_of(row);
      columns_on_disk_ = csv_cells(line);
      if (columns_on_disk_.size() < 2 || columns_on_disk_[0] != "step" || columns_on_disk_[1] != "time") {
        throw InputError(fmt::format(
            "{}:1: these are not the columns that this run writes; move the file away", path_.string()));
      }
      for (const std::string& column : columns_on_disk_) {
        if (std::find(columns_.begin(), columns_.end(), column) == columns_.end()) columns_.push_back(column);
      }
      kept_bytes_ = stream.tellg();
    }
    while (last < target && read_whole_line(stream, line)) {
      const auto step = step_of(line);
      if (!step) continue;
      if (*step > target) break;
      last = *step;
      kept_bytes_ = stream.tellg();
    }
    has_first_row_ = last == target;
    if (last + 1 < target) {
      warn(fmt::format("{} lacks steps {} to {}, and goes on from step {}", path_.string(), last + 1,
                       target - 1, target));
    }
  });
}

/// Replaces the file, atomically, by its kept rows under the new columns.
void StepTable::rearrange() {
  std::vector<std::size_t> sources;
  sources.reserve(columns_.size());
  for (const std::string& column : columns_) {
    sources.push_back(std::find(columns_on_disk_.begin(), columns_on_disk_.end(), column) -
                      columns_on_disk_.begin());
  }
  replace_file_alone(path_, [&](File& file) {
    std::ifstream stream(path_, std::ios::binary);
    std::string line;
    read_whole_line(stream, line);
    std::string text = csv_header(columns_) + '\n';
    while (stream.tellg() < kept_bytes_) {
      if (!read_whole_line(stream, line)) throw Error("cannot read " + path_.string());
      if (step_of(line)) {
        std::vector<std::string> cells = csv_cells(line);
        cells.resize(columns_on_disk_.size());
        cells.emplace_back();
        line.clear();
        for (const std::size_t source : sources) line.append(cells[source]).append(",");
        line.pop_back();
      }
      text.append(line).append("\n");
      if (text.size() > 1 << 20) file.append(std::exchange(text, {}));
    }
    file.append(text);
  });
  kept_bytes_ = static_cast<std::int64_t>(std::filesystem::file_size(path_));
}

void StepTable::open(const Row& row) {
  if (kept_bytes_ > 0 && columns_ != columns_on_disk_) rearrange();
  file_.emplace(path_);
  file_->truncate(kept_bytes_);
  if (kept_bytes_ > 0) return;
  columns_ = columns_of(row);
  file_->append(csv_header(columns_) + '\n');
}

void StepTable::write(const Row& row) {
  on_root([&] {
    if (!file_) {
      open(row);
      if (has_first_row_) return;
    }
    file_->append(csv_line(row) + std::string(columns_.size() - row.size(), ',') + '\n');
  });
}

void StepTable::sync() {
  on_root([&] {
    if (file_) file_->sync();
  });
}

}  // namespace cartan::driver
