#include "condensation.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <cartan/runtime/parallel.hpp>

#include "cell_matrices.hpp"

namespace cartan::detail {
namespace {

constexpr int nowhere = -1;

void add_front(const Front& part, const std::vector<int>& row_place, const std::vector<int>& column_place,
               Front& whole) {
  const std::size_t size = part.size();
  std::vector<int> rows(size);
  for (std::size_t i = 0; i < size; ++i) rows[i] = row_place[part.rows[i]];
  for (std::size_t j = 0; j < size; ++j) {
    double* out =
        whole.values.data() + static_cast<std::size_t>(column_place[part.columns[j]]) * whole.size();
    for (std::size_t i = 0; i < size; ++i) out[rows[i]] += part.values[j * size + i];
  }
}

}  // namespace

/// Calls visit(numbering, the unknown's first entry in the block).
template <class Visitor>
void Condensation::for_each_unknown(const Visitor& visit) const {
  for (int i = unknowns_.first; i < unknowns_.last; ++i)
    visit(layout_->numbering(i), layout_->size({unknowns_.first, i}));
}

Condensation::Condensation(const Layout& layout, Range unknowns, int largest_patch)
    : layout_(&layout),
      unknowns_(unknowns),
      largest_patch_(largest_patch),
      tree_(layout.discretization().mesh().local()),
      span_(layout.size(unknowns), {std::numeric_limits<int>::max(), 0}),
      holders_(span_.size(), 1 + std::sqrt(rank_of(layout.comm()) + 0.5)),
      constrained_(span_.size()) {
  for (int i = unknowns.first; i < unknowns.last; ++i) {
    for (const int n : *layout.space(i).constrained)
      constrained_[layout.size({unknowns.first, i}) + n] = true;
  }
  for_each_unknown([&](const Numbering& numbering, int offset) {
    std::vector<float> holders(numbering.local, 1);
    numbering.halo.sum_into_owners(holders.data());
    numbering.halo.sum_into_owners(holders_.data() + offset);
    for (std::size_t n = 0; n < numbering.index.size(); ++n) {
      const int position = tree_.nodes[n / numbering.per_cell].first;
      auto& [first, last] = span_[offset + numbering.index[n]];
      first = holders[numbering.index[n]] == 1 ? std::min(first, position) : -1;
      last = std::max(last, position);
    }
  });
  estimate_cost();
}

/// With `nowhere` for a constrained coefficient.
std::vector<int> Condensation::entries_of_cell(int cell) const {
  std::vector<int> entries;
  for_each_unknown([&](const Numbering& numbering, int offset) {
    for (int i = 0; i < numbering.per_cell; ++i) {
      const int entry = offset + numbering.index[static_cast<std::size_t>(cell) * numbering.per_cell + i];
      entries.push_back(constrained_[entry] ? nowhere : entry);
    }
  });
  return entries;
}

int Condensation::unite(const Dissection::Node& node, const std::vector<int>& a, const std::vector<int>& b,
                        std::vector<int>& entries, std::vector<int>& place) const {
  entries = a;
  entries.insert(entries.end(), b.begin(), b.end());
  std::sort(entries.begin(), entries.end());
  entries.erase(std::unique(entries.begin(), entries.end()), entries.end());
  if (!entries.empty() && entries.front() == nowhere) entries.erase(entries.begin());
  const auto incomplete = std::stable_partition(entries.begin(), entries.end(), [&](int entry) {
    return node.first <= span_[entry][0] && span_[entry][1] < node.last;
  });
  // A 3-form's mean is the usual column without a pivot, and is cheapest to put off as the last.
  for (int i = unknowns_.first; i < unknowns_.last; ++i) {
    if (layout_->space(i).k != 3) continue;
    const int first = layout_->size({unknowns_.first, i});
    const int last = layout_->size({unknowns_.first, i + 1});
    std::stable_partition(entries.begin(), incomplete,
                          [=](int entry) { return entry < first || entry >= last; });
  }
  for (std::size_t i = 0; i < entries.size(); ++i) place[entries[i]] = static_cast<int>(i);
  return static_cast<int>(incomplete - entries.begin());
}

void Condensation::estimate_cost() {
  std::vector<std::vector<int>> open(tree_.nodes.size());
  std::vector<int> place(span_.size());
  for (std::size_t i = 0; i < open.size(); ++i) {
    const Dissection::Node& node = tree_.nodes[i];
    const bool is_cell = node.left < 0;
    const int complete = is_cell ? unite(node, entries_of_cell(static_cast<int>(i)), {}, open[i], place)
                                 : unite(node, std::exchange(open[node.left], {}),
                                         std::exchange(open[node.right], {}), open[i], place);
    const auto size = static_cast<double>(open[i].size());
    open[i].erase(open[i].begin(), open[i].begin() + complete);
    // The sparse solver has about as much to do for the shared entries.
    const double rest = i + 1 == open.size() ? 0 : size - complete;
    const double pivots = size - rest;
    cost_.flops += 2 * pivots * (pivots * pivots + size * rest);
    cost_.numbers += size * size - rest * rest;
    cost_.work_bytes += sizeof(double) * (is_cell ? rest * rest : i + 3 >= open.size() ? 2 * size * size : 0);
    // The sparse solver is given each shared entry with its two indices, and sorts them into a copy.
    if (i + 1 == open.size())
      cost_.work_bytes += (2 * sizeof(double) + 3 * sizeof(int)) * std::pow(size - complete, 2);
  }
}

template <class Real>
std::vector<Front> Condensation::condense(const LinearSystem& system, std::vector<double> diagonal,
                                          Eliminations<Real>& eliminations) const {
  eliminations.clear(static_cast<std::size_t>(cost_.numbers));
  std::vector<Front> open(tree_.nodes.size());
  std::vector<int> row_place(span_.size());
  std::vector<int> column_place(span_.size());
  Front front;

  std::vector<int> kept;  // The cell's free coefficients, with their places and factors.
  std::vector<int> places;
  std::array<std::vector<double>, 2> factors;
  for_each_cell_matrix(system, unknowns_, [&](int cell, const double* matrix) {
    const std::vector<int> entries = entries_of_cell(cell);
    const int complete = unite(tree_.nodes[cell], entries, {}, front.rows, row_place);
    front.columns = front.rows;
    const std::size_t size = front.size();
    front.values.assign(size * size, 0.0);
    kept.clear();
    places.clear();
    for (std::vector<double>& side : factors) side.clear();
    int local = 0;
    for_each_unknown([&](const Numbering& numbering, int /*offset*/) {
      for (int i = 0; i < numbering.per_cell; ++i, ++local) {
        const int entry = entries[local];
        if (entry == nowhere) continue;
        const double sign = numbering.sign[static_cast<std::size_t>(cell) * numbering.per_cell + i];
        kept.push_back(local);
        places.push_back(row_place[entry]);
        factors[0].push_back(sign * row_scales_[entry]);
        factors[1].push_back(sign * column_scales_[entry]);
        front.values[places.back() * (size + 1)] += std::exchange(diagonal[entry], 0);
      }
    });
    for (std::size_t j = 0; j < kept.size(); ++j) {
      const double* in = matrix + kept[j] * entries.size();
      double* out = front.values.data() + places[j] * size;
      const double factor = factors[1][j];
      for (std::size_t i = 0; i < kept.size(); ++i) out[places[i]] += factor * factors[0][i] * in[kept[i]];
    }
    open[cell] = eliminations.eliminate(front, complete);
  });

  for (std::size_t i = 0; i < open.size(); ++i) {
    const Dissection::Node& node = tree_.nodes[i];
    if (node.left < 0 || node.last - node.first > largest_patch_) continue;
    const Front left = std::exchange(open[node.left], {});
    const Front right = std::exchange(open[node.right], {});
    const int complete = unite(node, left.rows, right.rows, front.rows, row_place);
    unite(node, left.columns, right.columns, front.columns, column_place);
    front.values.assign(static_cast<std::size_t>(front.size()) * front.size(), 0.0);
    add_front(left, row_place, column_place, front);
    add_front(right, row_place, column_place, front);
    open[i] = eliminations.eliminate(front, complete);
  }
  return open;
}

void Condensation::factorize_remainder(std::vector<Front> fronts, const Settings& settings) {
  // Each list is the owned entries that remain, and then the global id of any entry, which the halo can
  // carry.
  const auto number = [&](std::vector<int> Front::*side, std::vector<int>& owned) {
    std::vector<double> ids(span_.size(), nowhere);
    for (const Front& front : fronts) {
      for (const int entry : front.*side) ids[entry] = 0;
    }
    owned.clear();
    for_each_unknown([&](const Numbering& numbering, int offset) {
      for (int entry = offset; entry < offset + numbering.owned; ++entry) {
        if (ids[entry] == 0) owned.push_back(entry);
      }
    });
    std::stable_sort(owned.begin(), owned.end(), [&](int a, int b) { return holders_[a] < holders_[b]; });
    const std::int64_t first = sum_below(layout_->comm(), static_cast<std::int64_t>(owned.size()));
    for (std::size_t i = 0; i < owned.size(); ++i) ids[owned[i]] = static_cast<double>(first + i);
    for_each_unknown(
        [&](const Numbering& numbering, int offset) { numbering.halo.fill_ghosts(ids.data() + offset); });
    return std::vector<int>(ids.begin(), ids.end());
  };
  const std::vector<int> rows = number(&Front::rows, remaining_rows_);
  const std::vector<int> columns = number(&Front::columns, remaining_columns_);
  if (!any_over(layout_->comm(), !remaining_rows_.empty())) return;

  BlockEntries matrix;
  matrix.comm = layout_->comm();
  // What the same ranks share lies in the same fronts, unless patches are left to the sparse solver.
  const bool has_blocks = largest_patch_ == std::numeric_limits<int>::max();
  for (std::size_t i = 0; i < remaining_rows_.size(); ++i) {
    if (i == 0 || !has_blocks || holders_[remaining_rows_[i]] != holders_[remaining_rows_[i - 1]])
      matrix.block_sizes.push_back(0);
    ++matrix.block_sizes.back();
  }
  std::size_t count = 1;  // MUMPS needs a spare entry.
  for (const Front& front : fronts) count += front.values.size();
  collectively(matrix.comm, [&] {
    matrix.values.reserve(count);
    for (Front& front : fronts) {
      const std::vector<double> values = std::move(front.values);
      matrix.values.insert(matrix.values.end(), values.begin(), values.end());
    }
    matrix.rows.reserve(count);
    matrix.columns.reserve(count);
    for (const Front& front : fronts) {
      for (const int column : front.columns) {
        for (const int row : front.rows) matrix.rows.push_back(rows[row]);
        matrix.columns.resize(matrix.rows.size(), columns[column]);
      }
    }
  });
  remainder_ = settings.invert_remainder(std::move(matrix));
}

void Condensation::factorize(const LinearSystem& system, const Settings& settings) {
  const int start = layout_->offset(unknowns_.first);
  const int size = layout_->size(unknowns_);
  row_scales_.assign(settings.row_scales + start, settings.row_scales + start + size);
  column_scales_.assign(settings.column_scales + start, settings.column_scales + start + size);
  for_each_unknown([&](const Numbering& numbering, int offset) {
    numbering.halo.fill_ghosts(row_scales_.data() + offset);
    numbering.halo.fill_ghosts(column_scales_.data() + offset);
  });
  std::vector<double> diagonal(size);
  for (const Shift& shift : settings.shifts) {
    const int entry = shift.entry - start;
    if (0 <= entry && entry < size)
      diagonal[entry] += row_scales_[entry] * shift.value * column_scales_[entry];
  }

  single_precision_ = settings.single_precision;
  remainder_ = nullptr;
  if (!single_precision_) single_ = {};
  std::vector<Front> open;
  collectively(layout_->comm(), [&] {
    open = single_precision_ ? condense(system, std::move(diagonal), single_.eliminations)
                             : condense(system, std::move(diagonal), double_.eliminations);
  });
  factorize_remainder(std::move(open), settings);
}

template <class Real>
void Condensation::solve_with(const Factors<Real>& factors, const double* r, double factor, double* x) const {
  factors.r.assign(span_.size(), 0);
  factors.x.assign(span_.size(), 0);
  Real* rows = factors.r.data();
  Real* values = factors.x.data();
  for_each_unknown([&](const Numbering& numbering, int offset) {
    for (int n = offset; n < offset + numbering.owned; ++n)
      rows[n] = static_cast<Real>(factor * row_scales_[n] * r[n]);
  });
  factors.eliminations.forward(rows, values);
  if (remainder_) {
    for_each_unknown(
        [&](const Numbering& numbering, int offset) { numbering.halo.sum_into_owners(rows + offset); });
    std::vector<double> in(remaining_rows_.size());
    std::vector<double> out(in.size());
    for (std::size_t i = 0; i < in.size(); ++i) in[i] = rows[remaining_rows_[i]];
    remainder_(in.data(), out.data());
    for (std::size_t i = 0; i < out.size(); ++i) values[remaining_columns_[i]] = static_cast<Real>(out[i]);
    for_each_unknown(
        [&](const Numbering& numbering, int offset) { numbering.halo.fill_ghosts(values + offset); });
  }
  factors.eliminations.backward(values);
  std::fill_n(x, span_.size(), 0.0);
  const double inverse_factor = 1 / factor;
  for_each_unknown([&](const Numbering& numbering, int offset) {
    for (int n = offset; n < offset + numbering.owned; ++n)
      x[n] = inverse_factor * column_scales_[n] * values[n];
  });
}

void Condensation::solve(const double* r, double factor, double* x) const {
  if (single_precision_) return solve_with(single_, r, factor, x);
  solve_with(double_, r, factor, x);
}

}  // namespace cartan::detail
