#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numeric>

#include <cartan/mesh/detail/polynomials.hpp>

using namespace cartan::detail;

namespace {

std::vector<double> powers(std::vector<double> points, int exponent) {
  for (double& x : points) x = std::pow(x, exponent);
  return points;
}

double weighted_sum(const std::vector<double>& values, const double* weights) {
  return std::inner_product(values.begin(), values.end(), weights, 0.0);
}

void check_exact_up_to(const Rule& rule, int degree) {
  BOOST_TEST(std::is_sorted(rule.points.begin(), rule.points.end()));
  for (int k = 0; k <= degree; ++k) {
    BOOST_TEST(std::abs(weighted_sum(powers(rule.points, k), rule.weights.data()) - 1.0 / (k + 1)) < 1e-15);
  }
}

}  // namespace

BOOST_AUTO_TEST_SUITE(polynomials)

BOOST_AUTO_TEST_CASE(rules_have_their_degree_of_exactness) {
  for (int n = 1; n <= 40; ++n) {
    check_exact_up_to(gauss_rule(n), 2 * n - 1);
    const Rule lobatto = lobatto_rule(n + 1);
    check_exact_up_to(lobatto, 2 * n - 1);
    BOOST_TEST(lobatto.points.front() == 0);
    BOOST_TEST(lobatto.points.back() == 1);
  }
}

BOOST_AUTO_TEST_CASE(lagrange_tables_reproduce_monomials) {
  for (int degree = 1; degree <= 16; ++degree) {
    const std::vector<double> nodes = lobatto_rule(degree + 1).points;
    for (const double x : {0.0, 0.123, 0.5, 1.0}) {
      for (int k = 0; k <= degree; ++k) {
        const double value = weighted_sum(powers(nodes, k), lagrange_values(degree, {x}).data());
        const double slope = weighted_sum(powers(nodes, k), lagrange_derivatives(degree, {x}).data());
        BOOST_TEST(std::abs(value - std::pow(x, k)) < 1e-14);
        BOOST_TEST(std::abs(slope - (k == 0 ? 0 : k * std::pow(x, k - 1))) < 1e-12);
      }
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()
