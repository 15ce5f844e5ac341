#include "slices.hpp"

#include <algorithm>
#include <limits>

namespace cartan::detail {
namespace {

struct Entry {
  int offset = 0;  ///< Its column less its lane.
  int lane = 0;
  double value = 0;
  int on_its_diagonal = 0;  ///< How many entries are; 0 if the diagonal leaves the matrix.
};

/// Those of a slice, diagonal by diagonal.
template <int height>
void collect_entries(const Rows& rows, int first, int columns, std::vector<Entry>& entries) {
  entries.clear();
  for (int lane = 0; lane < std::min(height, rows.size() - first); ++lane) {
    for (auto n = rows.start[first + lane]; n < rows.start[first + lane + 1]; ++n) {
      if (rows.value[n] != 0) entries.push_back({rows.column[n] - lane, lane, rows.value[n]});
    }
  }
  std::sort(entries.begin(), entries.end(),
            [](const Entry& a, const Entry& b) { return a.offset < b.offset; });
  for (auto entry = entries.begin(); entry != entries.end();) {
    const int offset = entry->offset;
    const auto end = std::find_if(entry, entries.end(), [=](const Entry& e) { return e.offset != offset; });
    const int count = offset >= 0 && offset + height <= columns ? static_cast<int>(end - entry) : 0;
    for (; entry != end; ++entry) entry->on_its_diagonal = count;
  }
}

/// How many entries make a diagonal worth its while in this slice.
template <int height>
int least_on_a_diagonal(const std::vector<Entry>& entries) {
  constexpr double diagonals_for_one_scattered = 0.375 * height;
  std::pair<double, int> best(std::numeric_limits<double>::infinity(), 0);
  for (const int least : {height + 1, height / 2, 2, 1}) {
    double diagonals = 0;
    std::array<int, height> left{};
    for (const Entry& entry : entries) {
      if (entry.on_its_diagonal >= least) {
        diagonals += 1.0 / entry.on_its_diagonal;
      } else {
        ++left[entry.lane];
      }
    }
    const int longest = *std::max_element(left.begin(), left.end());
    best = std::min(best, {diagonals + diagonals_for_one_scattered * longest, least});
  }
  return best.second;
}

}  // namespace

template <class Real>
Slices<Real>::Slices(const Rows& rows, int columns) : rows_(rows.size()) {
  std::vector<Entry> entries;
  for (int first = 0; first < rows_; first += lanes<Real>) {
    collect_entries<lanes<Real>>(rows, first, columns, entries);
    const int least = least_on_a_diagonal<lanes<Real>>(entries);
    std::array<int, lanes<Real>> filled{};
    for (const auto& [offset, lane, value, on_its_diagonal] : entries) {
      if (on_its_diagonal >= least) {
        if (offsets_.size() == starts_.back().diagonal || offsets_.back() != offset) {
          offsets_.push_back(offset);
          diagonals_.push_back(Pack<Real>{});
        }
        diagonals_.back()[lane] += static_cast<Real>(value);
        continue;
      }
      const std::size_t slot = starts_.back().scattered + filled[lane]++;
      if (slot == scattered_.size()) scattered_.push_back({});
      scattered_[slot].value[lane] = static_cast<Real>(value);
      scattered_[slot].columns[lane / 2] |= static_cast<std::uint64_t>(offset + lane) << 32 * (lane % 2);
    }
    starts_.push_back({offsets_.size(), scattered_.size()});
  }
  diagonals_.shrink_to_fit();
  scattered_.shrink_to_fit();
}

template class Slices<float>;
template class Slices<double>;

}  // namespace cartan::detail
