#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <string>
#include <utility>
#include <vector>

#include <cartan/mesh/detail/exchange.hpp>
#include <cartan/mesh/mesh.hpp>

namespace cartan::detail {

/// Mixes the bits of a key made of 64-bit numbers.
template <class Key>
std::uint64_t hash_of(const Key& key) {
  std::array<std::uint64_t, sizeof(Key) / sizeof(std::uint64_t)> words{};
  static_assert(sizeof(words) == sizeof(Key));
  std::memcpy(words.data(), &key, sizeof(Key));
  std::uint64_t hash = 0;
  for (const std::uint64_t word : words) {
    hash = (hash ^ word ^ (word >> 32U)) * 0x9e3779b97f4a7c15U;
    hash = (hash ^ (hash >> 29U)) * 0xbf58476d1ce4e5b9U;
  }
  return hash;
}

/// Picks one of `choices` evenly.
template <class Key>
int pick_by_hash(const Key& key, int choices) {
  return static_cast<int>((hash_of(key) >> 32U) % choices);
}

/// The distinct keys of a list in rising order, and the index among them of each key of the list.
template <class Key>
struct Groups {
  explicit Groups(const std::vector<Key>& list) : group(list.size()) {
    std::vector<std::pair<Key, int>> sorted(list.size());
    for (std::size_t i = 0; i < list.size(); ++i) sorted[i] = {list[i], static_cast<int>(i)};
    std::sort(sorted.begin(), sorted.end(), [](const auto& a, const auto& b) { return a.first < b.first; });
    for (const auto& [key, index] : sorted) {
      if (keys.empty() || keys.back() < key) keys.push_back(key);
      group[index] = static_cast<int>(keys.size()) - 1;
    }
  }

  /// From a value for each member to one for each group.
  template <class Value, class Combine>
  std::vector<Value> combined(const std::vector<Value>& values, const Combine& combine) const {
    std::vector<Value> totals(keys.size());
    std::vector<bool> started(keys.size(), false);
    for (std::size_t i = 0; i < group.size(); ++i) {
      totals[group[i]] = started[group[i]] ? combine(totals[group[i]], values[i]) : values[i];
      started[group[i]] = true;
    }
    return totals;
  }

  /// From a value for each group to one for each member.
  template <class Value>
  std::vector<Value> spread(const std::vector<Value>& totals) const {
    std::vector<Value> values(group.size());
    for (std::size_t i = 0; i < group.size(); ++i) values[i] = totals[group[i]];
    return values;
  }

  std::vector<Key> keys;
  std::vector<int> group;
};

/// Brings together the values that have equal keys on any ranks, at a rank chosen by the key. Collective.
template <class Key>
class Rendezvous {
 public:
  Rendezvous(MPI_Comm comm, const std::vector<Key>& keys)
      : local_(keys), exchange_(comm, hosts(comm, local_.keys)), hosted_(exchange_.send(local_.keys)) {}

  /// Replaces each value by the combination of all that share its key, in any order.
  template <class Value, class Combine>
  std::vector<Value> combined(const std::vector<Value>& values, const Combine& combine) const {
    const auto totals = hosted_.combined(exchange_.send(local_.combined(values, combine)), combine);
    return local_.spread(exchange_.reply(hosted_.spread(totals)));
  }

  template <class Value>
  std::vector<Value> least(const std::vector<Value>& values) const {
    return combined(values, [](const Value& a, const Value& b) { return std::min(a, b); });
  }

 private:
  static std::vector<int> hosts(MPI_Comm comm, const std::vector<Key>& keys) {
    const int size = size_of(comm);
    std::vector<int> ranks(keys.size());
    for (std::size_t i = 0; i < keys.size(); ++i) ranks[i] = pick_by_hash(keys[i], size);
    return ranks;
  }

  Groups<Key> local_;
  Exchange exchange_;
  Groups<Key> hosted_;
};

struct Numbered {
  std::int64_t number = 0;  ///< How many distinct labels are lower.
  int owner = 0;            ///< One of the ranks that hold the label.
};

struct DenseNumbers {
  std::vector<Numbered> labels;
  std::int64_t count = 0;
};

/// Numbers the distinct labels >= 0 of all ranks without gaps. Collective.
DenseNumbers number_densely(MPI_Comm comm, const std::vector<std::int64_t>& labels);

/// The text of the rank whose key is lowest, on every rank. Collective.
std::string text_of_lowest(MPI_Comm comm, std::int64_t key, const std::string& own_text);

struct Landmark {
  Vector position{};
  std::int64_t label = 0;
};

constexpr std::int64_t no_label = INT64_MAX;

/// For each point, the lowest label of any rank's landmarks within `radius`, or no_label. Collective.
std::vector<std::int64_t> lowest_label_near(MPI_Comm comm, const std::vector<Landmark>& landmarks,
                                            const std::vector<Vector>& points, double radius);

}  // namespace cartan::detail
