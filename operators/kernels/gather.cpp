#include "gather.hpp"

#include <algorithm>
#include <numeric>

namespace cartan::detail {

template <class Real>
Gather<Real>::Gather(const Numbering& numbering, const std::vector<int>& cells)
    : per_cell_(numbering.per_cell) {
  const auto end_of = [](const auto& list) { return static_cast<int>(list.size()); };
  PlacesOfMasks places;
  lanes_of(0, (1U << lanes<Real>)-1, places);
  starts_.emplace_back();
  for (std::size_t first = 0; first < cells.size(); first += lanes<Real>) {
    plan_batch(numbering, cells.data() + first, places);
    starts_.push_back({end_of(first_runs_), end_of(further_runs_), end_of(whole_adds_), end_of(masked_adds_),
                       end_of(scattered_), end_of(flipped_)});
  }
}

template <class Real>
void Gather<Real>::plan_batch(const Numbering& numbering, const int* cells, PlacesOfMasks& places) {
  std::vector<Run> all;
  std::vector<int> firsts(per_cell_);
  for (int i = 0; i < per_cell_; ++i) {
    Indices index{};
    unsigned flipped = 0;
    for (int lane = 0; lane < lanes<Real>; ++lane) {
      const std::size_t entry = static_cast<std::size_t>(cells[lane]) * per_cell_ + i;
      index[lane] = numbering.index[entry];
      if (numbering.sign[entry] < 0) flipped |= 1U << lane;
    }
    if (flipped != 0) flipped_.push_back(lanes_of(i, flipped, places));
    const std::vector<Run> runs = runs_of(i, index, numbering.local, places);
    if (runs.empty()) {
      scattered_.push_back({i, index});
      continue;
    }
    firsts[i] = runs.front().start;
    further_runs_.insert(further_runs_.end(), runs.begin() + 1, runs.end());
    all.insert(all.end(), runs.begin(), runs.end());
  }
  if (!all.empty()) first_runs_.insert(first_runs_.end(), firsts.begin(), firsts.end());
  plan_adds(std::move(all));
}

template <class Real>
auto Gather<Real>::runs_of(int coefficient, const Indices& index, int size, PlacesOfMasks& places)
    -> std::vector<Run> {
  // A run adds zero to entries that another thread may hold.
  constexpr std::size_t most_runs = threaded ? 0 : lanes<Real> / 2;
  std::vector<Run> runs;
  for (unsigned lane = 0, taken = 0; lane < lanes<Real>; ++lane) {
    if ((taken >> lane & 1U) != 0) continue;
    const int start = index[lane] - static_cast<int>(lane);
    if (runs.size() == most_runs || start < 0 || start + lanes < Real >> size) return {};
    unsigned bits = 0;
    for (int other = 0; other < lanes<Real>; ++other) bits |= index[other] == start + other ? 1U << other : 0;
    taken |= bits;
    runs.push_back({start, lanes_of(coefficient, bits, places)});
  }
  return runs;
}

// A load that overlaps a recent store in part must wait for it. So runs that overlap go into different
// rounds.
template <class Real>
void Gather<Real>::plan_adds(std::vector<Run> runs) {
  std::stable_sort(runs.begin(), runs.end(), [](const Run& a, const Run& b) { return a.start < b.start; });
  std::vector<std::vector<Run>> chains;
  for (const Run& run : runs) {
    if (chains.empty() || run.start >= chains.back().back().start + lanes<Real>) chains.emplace_back();
    chains.back().push_back(run);
  }
  std::stable_sort(chains.begin(), chains.end(),
                   [](const auto& a, const auto& b) { return a.size() > b.size(); });
  for (std::size_t round = 0; !chains.empty() && round < chains.front().size(); ++round) {
    for (const std::vector<Run>& chain : chains) {
      if (round >= chain.size()) break;
      (round == 0 && chain[0].lanes.mask == 0 ? whole_adds_ : masked_adds_).push_back(chain[round]);
    }
  }
}

template <class Real>
auto Gather<Real>::lanes_of(int coefficient, unsigned bits, PlacesOfMasks& places) -> Lanes {
  const auto [place, is_new] = places.try_emplace(bits, masks_.size());
  if (is_new) {
    Mask& mask = masks_.emplace_back();
    for (int lane = 0; lane < lanes<Real>; ++lane) mask[lane] = (bits >> lane & 1U) != 0 ? -1 : 0;
  }
  return {static_cast<std::uint16_t>(coefficient), place->second};
}

template <class Real>
inline void Gather<Real>::orient(int batch, Pack<Real>* coefficients) const {
  const Mask* masks = masks_.data();
  const Lanes* const end = flipped_.data() + starts_[batch + 1].flipped;
  for (const Lanes* flipped = flipped_.data() + starts_[batch].flipped; flipped != end; ++flipped) {
    Pack<Real>& pack = coefficients[flipped->coefficient];
    pack = masks[flipped->mask] < 0 ? -pack : pack;
  }
}

template <class Real>
template <class Scaled>
void Gather<Real>::read_scaled(int batch, const Real* values, Pack<Real>* coefficients, Scaled scaled) const {
  const Starts& from = starts_[batch];
  const Starts& to = starts_[batch + 1];
  const int* firsts = first_runs_.data() + from.first_runs;
#pragma GCC unroll 4
  for (int i = 0; i < to.first_runs - from.first_runs; ++i)
    coefficients[i] = scaled(i, pack_at(values + firsts[i]));
  for (int n = from.further_runs; n < to.further_runs; ++n) {
    const Run& run = further_runs_[n];
    Pack<Real>& pack = coefficients[run.lanes.coefficient];
    const Pack<Real> other = scaled(run.lanes.coefficient, pack_at(values + run.start));
    pack = masks_[run.lanes.mask] < 0 ? other : pack;
  }
  for (int n = from.scattered; n < to.scattered; ++n) {
    const auto& [coefficient, index] = scattered_[n];
    Pack<Real> pack;
    for (int lane = 0; lane < lanes<Real>; ++lane) pack[lane] = values[index[lane]];
    coefficients[coefficient] = scaled(coefficient, pack);
  }
  orient(batch, coefficients);
}

template <class Real>
template <class Scaled>
void Gather<Real>::add_scaled(int batch, Pack<Real>* coefficients, Real* values, Scaled scaled) const {
  orient(batch, coefficients);
  const Starts& from = starts_[batch];
  const Starts& to = starts_[batch + 1];
  const auto amount = [=](int i) { return scaled(i, coefficients[i]); };
#pragma GCC unroll 2
  for (int n = from.whole_adds; n < to.whole_adds; ++n) {
    const Run& run = whole_adds_[n];
    pack_at(values + run.start) += amount(run.lanes.coefficient);
  }
  for (int n = from.masked_adds; n < to.masked_adds; ++n) {
    const Run& run = masked_adds_[n];
    const auto bits = reinterpret_cast<Mask>(amount(run.lanes.coefficient));
    pack_at(values + run.start) += reinterpret_cast<Pack<Real>>(bits & masks_[run.lanes.mask]);
  }
  for (int n = from.scattered; n < to.scattered; ++n) {
    const auto& [coefficient, index] = scattered_[n];
    coefficients[coefficient] = amount(coefficient);
    const auto* amounts = reinterpret_cast<const Real*>(coefficients + coefficient);
    for (int lane = 0; lane < lanes<Real>; ++lane) add_shared(values[index[lane]], amounts[lane]);
  }
}

template <class Real>
void Gather<Real>::read(int batch, const Real* values, Pack<Real>* coefficients) const {
  read_scaled(batch, values, coefficients, [](int /*i*/, Pack<Real> pack) { return pack; });
}

template <class Real>
void Gather<Real>::add(int batch, Pack<Real>* coefficients, Real* values) const {
  add_scaled(batch, coefficients, values, [](int /*i*/, Pack<Real> pack) { return pack; });
}

template <class Real>
void Gather<Real>::read(int batch, const Real* values, const Pack<Real>* factors,
                        Pack<Real>* coefficients) const {
  read_scaled(batch, values, coefficients, [factors](int i, Pack<Real> pack) { return factors[i] * pack; });
}

template <class Real>
void Gather<Real>::add(int batch, Pack<Real>* coefficients, const Pack<Real>* factors, Real* values) const {
  add_scaled(batch, coefficients, values, [factors](int i, Pack<Real> pack) { return factors[i] * pack; });
}

template class Gather<float>;
template class Gather<double>;

}  // namespace cartan::detail
