#pragma once

#include <type_traits>

#include <cartan/operators/detail/dual.hpp>

// std::exp(x) in a function for pointwise() passes over the exp of a Dual, and the compiler would answer with
// every overload that it has. These are never called: only a Dual selects them, after every other choice, and
// then they say what to write.
namespace cartan::detail {

template <class Never>
struct QualifiedCall {
  static_assert(
      !std::is_void_v<Never>,
      "in a pointwise function with auto parameters, call exp, sqrt, pow and the like without std::");
};

struct DualInStd {
  template <class T>
  DualInStd(const Dual<T>& /*number*/) {
    QualifiedCall<std::conditional_t<std::is_void_v<T>, T, void>>();  // One class for all T gives one
                                                                      // message.
  }
};

struct AnyInStd {
  template <class T>
  AnyInStd(const T& /*number*/) {}
};

struct NumberInStd {
  NumberInStd(double /*number*/) {}
};

}  // namespace cartan::detail

namespace std {

#define CARTAN_REFUSE_ONE(name) double name(cartan::detail::DualInStd);
#define CARTAN_REFUSE_TWO(name)                                     \
  double name(cartan::detail::DualInStd, cartan::detail::AnyInStd); \
  double name(cartan::detail::NumberInStd, cartan::detail::DualInStd);
// clang-format off
CARTAN_REFUSE_ONE(abs) CARTAN_REFUSE_ONE(sqrt) CARTAN_REFUSE_ONE(cbrt) CARTAN_REFUSE_ONE(erf)
CARTAN_REFUSE_ONE(exp) CARTAN_REFUSE_ONE(expm1) CARTAN_REFUSE_ONE(log) CARTAN_REFUSE_ONE(log1p) CARTAN_REFUSE_ONE(log10)
CARTAN_REFUSE_ONE(sin) CARTAN_REFUSE_ONE(cos) CARTAN_REFUSE_ONE(tan)
CARTAN_REFUSE_ONE(asin) CARTAN_REFUSE_ONE(acos) CARTAN_REFUSE_ONE(atan)
CARTAN_REFUSE_ONE(sinh) CARTAN_REFUSE_ONE(cosh) CARTAN_REFUSE_ONE(tanh) CARTAN_REFUSE_ONE(asinh)
CARTAN_REFUSE_TWO(pow) CARTAN_REFUSE_TWO(hypot) CARTAN_REFUSE_TWO(atan2) CARTAN_REFUSE_TWO(min) CARTAN_REFUSE_TWO(max)
// clang-format on
#undef CARTAN_REFUSE_ONE
#undef CARTAN_REFUSE_TWO

}  // namespace std
