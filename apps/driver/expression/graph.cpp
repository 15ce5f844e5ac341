#include "expression/graph.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <type_traits>

#include "text/text.hpp"

namespace cartan::driver {
namespace {

template <class Function>
Operation lift(std::string_view name, Function function) {
  static const Function f = function;  // Each lambda has its own type, and so its own copy.
  constexpr std::size_t arity = std::is_invocable_v<Function, double>           ? 1
                                : std::is_invocable_v<Function, double, double> ? 2
                                                                                : 3;
  const auto kernel = [](const double* a, [[maybe_unused]] const double* b, [[maybe_unused]] const double* c,
                         double* __restrict out, std::size_t count) {
    for (std::size_t i = 0; i < count; ++i) {
      if constexpr (arity == 1) out[i] = f(a[i]);
      if constexpr (arity == 2) out[i] = f(a[i], b[i]);
      if constexpr (arity == 3) out[i] = f(a[i], b[i], c[i]);
    }
  };
  return {name, arity, kernel};
}

template <class Function>
Operation costly(std::string_view name, Function function) {
  Operation operation = lift(name, function);
  operation.costly = true;
  if constexpr (std::is_invocable_v<Function, double>) {
    static const Function f = function;
    // On a grid most arguments come again and again, so each thread remembers some of the latest.
    operation.kernel = [](const double* a, const double*, const double*, double* __restrict out,
                          std::size_t count) {
      thread_local std::vector<std::pair<std::uint64_t, double>> remembered(512, {0, f(0)});
      auto* const table = remembered.data();
      for (std::size_t i = 0; i < count; ++i) {
        std::uint64_t bits = 0;
        std::memcpy(&bits, a + i, sizeof bits);
        auto& entry = table[bits * 0x9e3779b97f4a7c15U >> 55U];
        if (entry.first != bits) entry = {bits, f(a[i])};
        out[i] = entry.second;
      }
    };
  }
  return operation;
}

const std::vector<Operation>& operations() {
  static const std::vector<Operation> all = {
      lift("+", [](double a, double b) { return a + b; }),
      lift("-", [](double a, double b) { return a - b; }),
      lift("*", [](double a, double b) { return a * b; }),
      lift("/", [](double a, double b) { return a / b; }),
      costly("^", [](double a, double b) { return std::pow(a, b); }),
      lift("~", [](double a) { return -a; }),
      lift("<", [](double a, double b) { return a < b; }),
      lift(">", [](double a, double b) { return a > b; }),
      lift("<=", [](double a, double b) { return a <= b; }),
      lift(">=", [](double a, double b) { return a >= b; }),
      lift("==", [](double a, double b) { return a == b; }),
      lift("!=", [](double a, double b) { return a != b; }),
      lift("&&", [](double a, double b) { return a != 0 && b != 0; }),
      lift("||", [](double a, double b) { return a != 0 || b != 0; }),
      lift("?:", [](double a, double b, double c) { return a != 0 ? b : c; }),
      lift("abs", [](double a) { return std::abs(a); }),
      // These keep a NaN in any argument, so that it is reported.
      lift("sign", [](double a) { return a == 0 || std::isnan(a) ? a : std::copysign(1.0, a); }),
      lift("min", [](double a, double b) { return a < b || std::isnan(a) ? a : b; }),
      lift("max", [](double a, double b) { return a > b || std::isnan(a) ? a : b; }),
      lift("floor", [](double a) { return std::floor(a); }),
      lift("ceil", [](double a) { return std::ceil(a); }),
      lift("round", [](double a) { return std::round(a); }),
      lift("mod", [](double a, double b) { return a - b * std::floor(a / b); }),
      costly("sqrt", [](double a) { return std::sqrt(a); }),
      costly("cbrt", [](double a) { return std::cbrt(a); }),
      costly("hypot", [](double a, double b) { return std::hypot(a, b); }),
      costly("exp", [](double a) { return std::exp(a); }),
      costly("log", [](double a) { return std::log(a); }),
      costly("log2", [](double a) { return std::log2(a); }),
      costly("log10", [](double a) { return std::log10(a); }),
      costly("sin", [](double a) { return std::sin(a); }),
      costly("cos", [](double a) { return std::cos(a); }),
      costly("tan", [](double a) { return std::tan(a); }),
      costly("asin", [](double a) { return std::asin(a); }),
      costly("acos", [](double a) { return std::acos(a); }),
      costly("atan", [](double a) { return std::atan(a); }),
      costly("atan2", [](double a, double b) { return std::atan2(a, b); }),
      costly("sinh", [](double a) { return std::sinh(a); }),
      costly("cosh", [](double a) { return std::cosh(a); }),
      costly("tanh", [](double a) { return std::tanh(a); }),
      costly("sech", [](double a) { return 1 / std::cosh(a); }),
      costly("asinh", [](double a) { return std::asinh(a); }),
      costly("acosh", [](double a) { return std::acosh(a); }),
      costly("atanh", [](double a) { return std::atanh(a); }),
      costly("erf", [](double a) { return std::erf(a); }),
      costly("erfc", [](double a) { return std::erfc(a); }),
      costly("besselj0", [](double a) { return ::j0(a); }),
      costly("besselj1", [](double a) { return ::j1(a); }),
  };
  return all;
}

}  // namespace

const Operation* find_operation(std::string_view name) {
  if (name == "ln") name = "log";
  if (name == "pow") name = "^";
  const auto& all = operations();
  const auto found = std::find_if(all.begin(), all.end(), [&](const Operation& o) { return o.name == name; });
  return found == all.end() ? nullptr : &*found;
}

std::vector<std::string> function_names() {
  std::vector<std::string> names = {"ln", "pow"};
  for (const Operation& operation : operations()) {
    if (is_letter(operation.name.front())) names.emplace_back(operation.name);
  }
  return names;
}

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
