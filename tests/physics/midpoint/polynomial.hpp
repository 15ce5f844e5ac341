// Polynomial fields, whose derivatives are exact, for manufactured solutions.
#pragma once

#include <array>
#include <cmath>
#include <map>

#include <cartan/forms/field.hpp>

namespace cartan::test {

class Polynomial {
 public:
  Polynomial(double constant = 0) {
    if (constant != 0) terms_[{}] = constant;
  }
  static Polynomial coordinate(int axis) {
    Powers powers{};
    powers.at(axis) = 1;
    Polynomial result;
    result.terms_[powers] = 1;
    return result;
  }

  double operator()(const Vector& x) const {
    double sum = 0;
    for (const auto& [powers, factor] : terms_) {
      double term = factor;
      for (int axis = 0; axis < 3; ++axis) {
        for (int n = 0; n < powers[axis]; ++n) term *= x[axis];
      }
      sum += term;
    }
    return sum;
  }

  Polynomial derivative(int axis) const {
    Polynomial result;
    for (const auto& [powers, factor] : terms_) {
      Powers lower = powers;
      if (lower.at(axis)-- > 0) result.terms_[lower] = factor * powers.at(axis);
    }
    return result;
  }

  friend Polynomial operator+(Polynomial a, const Polynomial& b) {
    for (const auto& [powers, factor] : b.terms_) a.terms_[powers] += factor;
    return a;
  }
  friend Polynomial operator*(const Polynomial& a, const Polynomial& b) {
    Polynomial result;
    for (const auto& [p, first] : a.terms_) {
      for (const auto& [q, second] : b.terms_)
        result.terms_[{p[0] + q[0], p[1] + q[1], p[2] + q[2]}] += first * second;
    }
    return result;
  }
  friend Polynomial operator-(const Polynomial& a, const Polynomial& b) { return a + -1 * b; }

 private:
  using Powers = std::array<int, 3>;
  std::map<Powers, double> terms_;
};

struct PolynomialVector {
  std::array<Polynomial, 3> parts;

  Vector operator()(const Vector& x) const { return {parts[0](x), parts[1](x), parts[2](x)}; }
};

inline PolynomialVector operator*(const Polynomial& factor, const PolynomialVector& a) {
  return {{factor * a.parts[0], factor * a.parts[1], factor * a.parts[2]}};
}
inline PolynomialVector operator+(const PolynomialVector& a, const PolynomialVector& b) {
  return {{a.parts[0] + b.parts[0], a.parts[1] + b.parts[1], a.parts[2] + b.parts[2]}};
}
inline PolynomialVector grad(const Polynomial& a) {
  return {{a.derivative(0), a.derivative(1), a.derivative(2)}};
}
inline PolynomialVector curl(const PolynomialVector& a) {
  const auto part = [&](int i, int j) { return a.parts.at(j).derivative(i) - a.parts.at(i).derivative(j); };
  return {{part(1, 2), part(2, 0), part(0, 1)}};
}
inline Polynomial div(const PolynomialVector& a) {
  return a.parts[0].derivative(0) + a.parts[1].derivative(1) + a.parts[2].derivative(2);
}

}  // namespace cartan::test
