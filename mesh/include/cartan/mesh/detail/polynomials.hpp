#pragma once

#include <vector>

namespace cartan::detail {

/// A quadrature rule on [0, 1], with rising points.
struct Rule {
  std::vector<double> points;
  std::vector<double> weights;
};

Rule gauss_rule(int points);
Rule lobatto_rule(int points);

/// The Lagrange polynomials l_i on the degree + 1 Gauss-Lobatto points: entry [p * (degree + 1) + i].
std::vector<double> lagrange_values(int degree, const std::vector<double>& points);
std::vector<double> lagrange_derivatives(int degree, const std::vector<double>& points);

}  // namespace cartan::detail
