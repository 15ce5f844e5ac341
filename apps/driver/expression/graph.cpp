#include "expression/graph.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>

namespace cartan::driver {

Graph::Graph() : nodes_(variable_count) {
  for (Term variable = 0; variable < variable_count; ++variable) nodes_[variable].variables = only(variable);
}

Term Graph::constant(double value) {
  std::uint64_t bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
  const auto [entry, is_new] = constants_.emplace(bits, nodes_.size());
  if (is_new) nodes_.emplace_back().value = value;
  return entry->second;
}

std::optional<double> Graph::constant_value(Term term) const {
  const Node& node = nodes_[term];
  if (node.variables != 0) return std::nullopt;
  return node.value;
}

Term Graph::apply(std::string_view operation, std::vector<Term> arguments) {
  Node node;
  node.operation = find_operation(operation);
  const std::string_view name = node.operation->name;
  for (const Term argument : arguments) node.variables |= nodes_[argument].variables;
  if (node.variables == 0) {
    std::array<double, 3> in = {};
    for (std::size_t i = 0; i < arguments.size(); ++i) in[i] = nodes_[arguments[i]].value;
    double value = 0;
    node.operation->kernel(in.data(), &in[1], &in[2], &value, 1);
    return constant(value);
  }
  if (const auto simpler = simplified(name, arguments)) return *simpler;

  if (name == "+" || name == "*") std::sort(arguments.begin(), arguments.end());
  const auto [entry, is_new] = applications_.emplace(std::pair(name, arguments), nodes_.size());
  if (is_new) {
    node.arguments = std::move(arguments);
    nodes_.push_back(std::move(node));
  }
  return entry->second;
}

/// Removes what a parameter of 0, 1 or inf switches off. A zero factor wins even where the other is not
/// finite.
std::optional<Term> Graph::simplified(std::string_view operation, const std::vector<Term>& arguments) {
  const Term left = arguments.front();
  const Term right = arguments.back();
  const std::optional<double> a = constant_value(left);
  const std::optional<double> b = constant_value(right);
  if (operation == "?:" && a) return arguments[*a != 0 ? 1 : 2];
  if (operation == "^" && b) return simplified_power(left, *b);
  if (operation == "*" && (a == 0.0 || b == 0.0)) return constant(0);
  if (operation == "/" && (a == 0.0 || (b && std::isinf(*b)))) return constant(0);
  if ((operation == "+" && a == 0.0) || (operation == "*" && a == 1.0)) return right;
  if ((operation == "+" || operation == "-") && b == 0.0) return left;
  if ((operation == "*" || operation == "/") && b == 1.0) return left;
  return std::nullopt;
}

/// Small whole powers become products, by repeated squaring.
std::optional<Term> Graph::simplified_power(Term base, double exponent) {
  if (exponent == 0.5) return apply("sqrt", {base});
  if (exponent != std::floor(exponent) || std::abs(exponent) > 16) return std::nullopt;
  Term power = constant(1);
  for (auto left = static_cast<int>(std::abs(exponent)); left > 0; left /= 2) {
    if (left % 2 == 1) power = apply("*", {power, base});
    if (left > 1) base = apply("*", {base, base});
  }
  return exponent < 0 ? apply("/", {constant(1), power}) : power;
}

}  // namespace cartan::driver
