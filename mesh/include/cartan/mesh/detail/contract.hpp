#pragma once

#include <type_traits>

namespace cartan::detail {

template <int value>
using Fixed = std::integral_constant<int, value>;

/// Calls visit with the one of the choices that equals `value`, as a Fixed.
template <int... choices, class Visitor>
void with_fixed(int value, const Visitor& visit) {
  ((value == choices ? visit(Fixed<choices>()) : void()), ...);
}

/// One step of sum factorization: applies a (points x polynomials) table, or its transpose, along the middle
/// axis of [slow][axis][fast]. A value is a number or a vector register; an extent is an int or an integral
/// constant.
template <bool transposed = false, class Real, class Value, class Polynomials, class Points>
[[gnu::always_inline]] inline void contract(const Real* __restrict table, Polynomials polynomials,
                                            Points points, int fast, int slow, const Value* __restrict in,
                                            Value* __restrict out) {
  const int inputs = transposed ? int{points} : int{polynomials};
  const int outputs = transposed ? int{polynomials} : int{points};
  const int output_stride = transposed ? 1 : int{polynomials};
  const int input_stride = transposed ? int{polynomials} : 1;
  for (int s = 0; s < slow; ++s) {
    for (int f = 0; f < fast; ++f) {
      const Value* line = in + s * inputs * fast + f;
      for (int o = 0; o < outputs; ++o) {
        Value sum = table[o * output_stride] * line[0];
        for (int i = 1; i < inputs; ++i) sum += table[o * output_stride + i * input_stride] * line[i * fast];
        out[(s * outputs + o) * fast + f] = sum;
      }
    }
  }
}

}  // namespace cartan::detail
