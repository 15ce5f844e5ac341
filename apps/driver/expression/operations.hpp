#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace cartan::driver {

/// An operator or function of expressions, applied to arrays.
struct Operation {
  /// Sets out[i] = f(a[i], b[i], c[i]) for i < count. `out` overlaps no argument.
  using Kernel = void (*)(const double* a, const double* b, const double* c, double* out, std::size_t count);

  std::string_view name;
  std::size_t arity = 0;
  Kernel kernel = nullptr;
  bool costly = false;  ///< Whether it takes longer than to load its result from memory.
};

/// The operators are named by their signs, with "?:" for the choice and "~" for negation. Null if unknown.
const Operation* find_operation(std::string_view name);

std::vector<std::string> function_names();

}  // namespace cartan::driver
