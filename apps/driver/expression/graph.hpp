#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "expression/operations.hpp"

namespace cartan::driver {

/// A node of a Graph, by its index.
using Term = std::size_t;

/// A set of variables, with a bit for each.
using Variables = std::uint64_t;

constexpr Variables only(Term variable) { return Variables{1} << variable; }

/// All the expressions of a case, with constants folded and equal subexpressions stored once. A node comes
/// after its arguments.
class Graph {
 public:
  static constexpr Term x = 0, y = 1, z = 2, t = 3;
  static constexpr Term s = 4;      ///< The unit coordinate in mesh.stretch.
  static constexpr Term block = 5;  ///< The id of a cell's element block.
  /// The components of the model's fields follow, with three places for each field.
  static constexpr Term first_component = 6;
  static constexpr Term variable_count = 63;

  static constexpr Variables position = only(x) | only(y) | only(z);
  static constexpr Variables position_and_time = position | only(t);
  static constexpr Variables solution = only(variable_count) - only(first_component);

  struct Node {
    const Operation* operation = nullptr;  ///< Null for a variable or a constant.
    std::vector<Term> arguments;
    double value = 0;  ///< Of a constant.
    Variables variables = 0;

    /// Whether it differs from point to point.
    bool in_space() const { return (variables & ~only(t)) != 0; }
    bool in_time() const { return (variables & only(t)) != 0; }
  };

  Graph();

  Term constant(double value);
  /// `operation` is a name that find_operation knows, and takes this many arguments.
  Term apply(std::string_view operation, std::vector<Term> arguments);

  const Node& operator[](Term term) const { return nodes_[term]; }
  std::size_t size() const { return nodes_.size(); }
  /// Empty if the term holds a variable.
  std::optional<double> constant_value(Term term) const;

 private:
  std::optional<Term> simplified(std::string_view operation, const std::vector<Term>& arguments);
  std::optional<Term> simplified_power(Term base, double exponent);

  std::vector<Node> nodes_;
  std::map<std::uint64_t, Term> constants_;  ///< By their bits.
  std::map<std::pair<std::string_view, std::vector<Term>>, Term> applications_;
};

}  // namespace cartan::driver
