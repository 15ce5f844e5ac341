#include "expression/operations.hpp"

#include <algorithm>
#include <cmath>
#include <type_traits>

#include "text/text.hpp"

namespace cartan::driver {
namespace {

template <class Function>
Operation lift(std::string_view name, Function function, bool costly = false) {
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
  return {name, arity, kernel, costly};
}

double truth(bool value) { return value ? 1.0 : 0.0; }

const std::vector<Operation>& operations() {
  constexpr bool costly = true;
  static const std::vector<Operation> all = {
      lift("+", [](double a, double b) { return a + b; }),
      lift("-", [](double a, double b) { return a - b; }),
      lift("*", [](double a, double b) { return a * b; }),
      lift("/", [](double a, double b) { return a / b; }),
      lift(
          "^", [](double a, double b) { return std::pow(a, b); }, costly),
      lift("~", [](double a) { return -a; }),
      lift("<", [](double a, double b) { return truth(a < b); }),
      lift(">", [](double a, double b) { return truth(a > b); }),
      lift("<=", [](double a, double b) { return truth(a <= b); }),
      lift(">=", [](double a, double b) { return truth(a >= b); }),
      lift("==", [](double a, double b) { return truth(a == b); }),
      lift("!=", [](double a, double b) { return truth(a != b); }),
      lift("&&", [](double a, double b) { return truth(a != 0 && b != 0); }),
      lift("||", [](double a, double b) { return truth(a != 0 || b != 0); }),
      lift("?:", [](double a, double b, double c) { return a != 0 ? b : c; }),
      lift("abs", [](double a) { return std::abs(a); }),
      // These keep a NaN in any argument, so that it is reported.
      lift("sign", [](double a) { return a > 0   ? 1.0
                                         : a < 0 ? -1.0
                                                 : a; }),
      lift("min", [](double a, double b) { return a < b || std::isnan(a) ? a : b; }),
      lift("max", [](double a, double b) { return a > b || std::isnan(a) ? a : b; }),
      lift("floor", [](double a) { return std::floor(a); }),
      lift("ceil", [](double a) { return std::ceil(a); }),
      lift("round", [](double a) { return std::round(a); }),
      lift("mod", [](double a, double b) { return a - b * std::floor(a / b); }),
      lift(
          "sqrt", [](double a) { return std::sqrt(a); }, costly),
      lift(
          "cbrt", [](double a) { return std::cbrt(a); }, costly),
      lift(
          "hypot", [](double a, double b) { return std::hypot(a, b); }, costly),
      lift(
          "exp", [](double a) { return std::exp(a); }, costly),
      lift(
          "log", [](double a) { return std::log(a); }, costly),
      lift(
          "log2", [](double a) { return std::log2(a); }, costly),
      lift(
          "log10", [](double a) { return std::log10(a); }, costly),
      lift(
          "sin", [](double a) { return std::sin(a); }, costly),
      lift(
          "cos", [](double a) { return std::cos(a); }, costly),
      lift(
          "tan", [](double a) { return std::tan(a); }, costly),
      lift(
          "asin", [](double a) { return std::asin(a); }, costly),
      lift(
          "acos", [](double a) { return std::acos(a); }, costly),
      lift(
          "atan", [](double a) { return std::atan(a); }, costly),
      lift(
          "atan2", [](double a, double b) { return std::atan2(a, b); }, costly),
      lift(
          "sinh", [](double a) { return std::sinh(a); }, costly),
      lift(
          "cosh", [](double a) { return std::cosh(a); }, costly),
      lift(
          "tanh", [](double a) { return std::tanh(a); }, costly),
      lift(
          "sech", [](double a) { return 1 / std::cosh(a); }, costly),
      lift(
          "asinh", [](double a) { return std::asinh(a); }, costly),
      lift(
          "acosh", [](double a) { return std::acosh(a); }, costly),
      lift(
          "atanh", [](double a) { return std::atanh(a); }, costly),
      lift(
          "erf", [](double a) { return std::erf(a); }, costly),
      lift(
          "erfc", [](double a) { return std::erfc(a); }, costly),
      lift(
          "besselj0", [](double a) { return ::j0(a); }, costly),
      lift(
          "besselj1", [](double a) { return ::j1(a); }, costly),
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

}  // namespace cartan::driver
