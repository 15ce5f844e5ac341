#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "case/expression/operations.hpp"

namespace hall_mhd {

/// A node of a Graph, by its index.
using Term = std::size_t;

/// All the expressions of a case, with constants folded and equal subexpressions stored once. A node comes
/// after its arguments.
class Graph {
 public:
  static constexpr Term x = 0, y = 1, z = 2, t = 3;

  struct Node {
    const Operation* operation = nullptr;  ///< Null for a variable or a constant.
    std::vector<Term> arguments;
    double value = 0;  ///< Of a constant.
    bool in_space = false;
    bool in_time = false;
  };

  Graph();

  Term constant(double value);
  /// `operation` is a name that find_operation knows, and takes this many arguments.
  Term apply(std::string_view operation, std::vector<Term> arguments);

  const Node& operator[](Term term) const { return nodes_[term]; }
  std::size_t size() const { return nodes_.size(); }
  /// Empty if the term depends on x, y, z or t.
  std::optional<double> constant_value(Term term) const;

 private:
  std::optional<Term> simplified(std::string_view operation, const std::vector<Term>& arguments);
  std::optional<Term> simplified_power(Term base, double exponent);

  std::vector<Node> nodes_;
  std::map<std::uint64_t, Term> constants_;  ///< By their bits.
  std::map<std::pair<std::string_view, std::vector<Term>>, Term> applications_;
};

}  // namespace hall_mhd
