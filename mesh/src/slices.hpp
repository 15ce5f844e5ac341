#pragma once

#include <mpi.h>

#include <algorithm>
#include <cstdint>
#include <vector>

#include <cartan/mesh/detail/exchange.hpp>
#include <cartan/runtime/parallel.hpp>

namespace cartan::detail {

/// The indices from 0 to total - 1, dealt to the ranks in consecutive slices.
class Slices {
 public:
  Slices(MPI_Comm comm, std::int64_t total)
      : length_(std::max<std::int64_t>(1, (total + size_of(comm) - 1) / size_of(comm))),
        begin_(std::min(total, length_ * rank_of(comm))),
        end_(std::min(total, begin_ + length_)) {}

  std::int64_t begin() const { return begin_; }
  std::int64_t end() const { return end_; }
  std::int64_t size() const { return end_ - begin_; }
  int holder(std::int64_t index) const { return static_cast<int>(index / length_); }

  std::vector<int> holders(const std::vector<std::int64_t>& indices) const {
    std::vector<int> ranks;
    ranks.reserve(indices.size());
    for (const std::int64_t index : indices) ranks.push_back(holder(index));
    return ranks;
  }

 private:
  std::int64_t length_;
  std::int64_t begin_;
  std::int64_t end_;
};

template <class Value>
std::vector<Value> sorted_set(std::vector<Value> values) {
  std::sort(values.begin(), values.end());
  values.erase(std::unique(values.begin(), values.end()), values.end());
  return values;
}

/// The index of the first entry that is not below `value`.
template <class Value>
std::int64_t index_in(const std::vector<Value>& sorted, const Value& value) {
  return std::lower_bound(sorted.begin(), sorted.end(), value) - sorted.begin();
}

/// For each key, how many distinct smaller keys there are on all ranks. Key i is counted on the rank
/// holders[i], which must not fall as the key rises. Collective.
template <class Key>
std::vector<std::int64_t> ordinals(MPI_Comm comm, const std::vector<Key>& keys,
                                   const std::vector<int>& holders) {
  const Exchange exchange(comm, holders);
  const std::vector<Key> asked = exchange.send(keys);
  const std::vector<Key> distinct = sorted_set(asked);
  const std::int64_t below = sum_below(comm, static_cast<std::int64_t>(distinct.size()));
  std::vector<std::int64_t> answers;
  answers.reserve(asked.size());
  for (const Key& key : asked) answers.push_back(below + index_in(distinct, key));
  return exchange.reply(answers);
}

/// Calls visit(first, count) on pieces of at most `length` that cover the indices from 0 to total - 1.
template <class Visit>
void in_pieces(std::int64_t total, std::int64_t length, const Visit& visit) {
  for (std::int64_t first = 0; first < total; first += length) visit(first, std::min(length, total - first));
}

/// How many values a rank holds at once of an array that it passes through from end to end.
constexpr std::int64_t piece_length = 1 << 18;

}  // namespace cartan::detail
