#include <cmath>
#include <random>

#include "fixture.hpp"

namespace cartan::hall_mhd::test {
namespace {

using Function = std::function<double(double x, double y, double z, double t)>;

struct Expressions : Folder {
  cartan::ScalarField field(const std::string& expression) const {
    return exact_P(read(plain_case + "[exact]\nP = '" + expression + "'\n"));
  }

  /// Over several blocks of points and a part of one, and at enough times for values to be kept and used.
  void check(const std::string& expression, const Function& function) const {
    std::mt19937 random(7);
    std::uniform_real_distribution<double> coordinate(0.1, 0.9);
    std::vector<cartan::Vector> points(300);
    for (auto& point : points) point = {coordinate(random), coordinate(random), coordinate(random)};
    const cartan::ScalarField parsed = field(expression);
    std::vector<double> values(points.size());
    const auto sampler = parsed.is_zero() ? [](double, double*) {} : (*parsed.factory())(points);
    int wrong = 0;
    for (const double t : {0.3, 0.7, 0.2}) {
      sampler(t, values.data());
      for (std::size_t p = 0; p < points.size(); ++p) {
        const double exact = function(points[p][0], points[p][1], points[p][2], t);
        if (!(std::abs(values[p] - exact) <= 1e-12 * (1 + std::abs(exact)))) ++wrong;
      }
    }
    BOOST_CHECK_MESSAGE(wrong == 0, expression << " is wrong at " << wrong << " points");
  }
};

/// A random bounded expression, and the same in C++. Small ones recur, so that terms are shared.
std::pair<std::string, Function> random_expression(std::mt19937& random, int depth) {
  if (depth == 0) {
    const std::size_t leaf = random() % 7;
    return {Strings{"x", "y", "z", "t", "0", "1", "0.5"}[leaf],
            [leaf](double x, double y, double z, double t) {
              return std::array<double, 7>{x, y, z, t, 0, 1, 0.5}[leaf];
            }};
  }
  const auto a = random_expression(random, depth - 1);
  const auto b = random_expression(random, static_cast<int>(random() % depth));
  const std::size_t form = random() % 6;
  const Strings forms = {"(A + B)",          "(A - B)",    "(sin(A)*B)",
                         "(A/(2 + cos(B)))", "max(-A, B)", "(tanh(A)^2 - B)"};
  return {replaced(replaced(forms[form], "A", a.first), "B", b.first),
          [form, f = a.second, g = b.second](double x, double y, double z, double t) {
            const double p = f(x, y, z, t);
            const double q = g(x, y, z, t);
            return std::array{p + q,           p - q,
                              std::sin(p) * q, p / (2 + std::cos(q)),
                              std::max(-p, q), std::pow(std::tanh(p), 2) - q}[form];
          }};
}

}  // namespace

// NOLINTBEGIN(bugprone-macro-parentheses)
#define CHECK_MEANS(text, cpp)                                                              \
  check(text,                                                                               \
        []([[maybe_unused]] double x, [[maybe_unused]] double y, [[maybe_unused]] double z, \
           [[maybe_unused]] double t) -> double { return cpp; })
#define CHECK_AS_IN_CPP(...) CHECK_MEANS(#__VA_ARGS__, (__VA_ARGS__))
// NOLINTEND(bugprone-macro-parentheses)

BOOST_FIXTURE_TEST_SUITE(expressions, Expressions)

BOOST_AUTO_TEST_CASE(operators_bind_as_in_mathematics) {
  CHECK_MEANS("-x^2", -(x * x));
  CHECK_MEANS("-2**2", -4);
  CHECK_MEANS("2^3^2", 512);
  CHECK_MEANS("x^y**z", std::pow(x, std::pow(y, z)));
  CHECK_MEANS("2^-x*3", 3 * std::pow(2, -x));
  CHECK_MEANS("y*x^-2/z", y / (x * x) / z);
  CHECK_MEANS("2^-x^2", std::pow(2, -x * x));
  CHECK_MEANS("x^0 + x^1 + x^0.5 + (-y)^7 + z^17", 1 + x + std::sqrt(x) - std::pow(y, 7) + std::pow(z, 17));
  CHECK_AS_IN_CPP(x - y - z / t / 2 * 3);
  CHECK_AS_IN_CPP(x / -y * z - -t + (+x));
  CHECK_AS_IN_CPP(x < 0.3 ? 1 : y >= 0.5 && z <= 0.5 ? t : x > y ? (t != 0.7 ? -1 : z) : 2);
  CHECK_AS_IN_CPP((x < y) == (z < t));
  CHECK_AS_IN_CPP(x > 0.8 || t == 0.2 ? 1e-1 + .5 + 2. : 1E+2);
}

BOOST_AUTO_TEST_CASE(functions_are_those_of_the_standard_library) {
  CHECK_AS_IN_CPP(sin(x) + cos(y) * tan(z) + asin(t) * acos(x) - atan(y) * atan2(z, -t));
  CHECK_AS_IN_CPP(sinh(x) + cosh(y) * tanh(z) + asinh(t) * acosh(1 + x) - atanh(y));
  CHECK_AS_IN_CPP(exp(x) + log(y) * log2(z) + log10(t) * sqrt(x) - cbrt(y) * hypot(z, t) + pow(x, y));
  CHECK_AS_IN_CPP(erf(x) + erfc(y) * floor(9 * z) + ceil(9 * x) * round(9 * y));
  CHECK_MEANS("sech (x) + ln(y)*abs(z - 0.5)", 1 / std::cosh(x) + std::log(y) * std::abs(z - 0.5));
  CHECK_MEANS("min(x, y, z) + 2*max(x,t)", (std::min({x, y, z}) + 2 * std::max(x, t)));
  CHECK_MEANS("sign(x - y) + mod(-z, 1)", (x > y ? 1 : -1) + 1 - z);
  CHECK_MEANS("besselj0(x) + 2*besselj1(y)", std::cyl_bessel_j(0, x) + 2 * std::cyl_bessel_j(1, y));
  BOOST_TEST(values_at(field("pi"), {}, 0)[0] == std::acos(-1.0));
}

BOOST_AUTO_TEST_CASE(names_come_from_physics_and_define_in_any_order) {
  CHECK_MEANS("wave*hall + reynolds + y/magnetic_reynolds", std::sin(2 * M_PI * x) / 4 + 50);
  const Case input = read(plain_case, {"physics.hall='2*coupling/k'", "define.k=4"});
  BOOST_TEST(*keys_of(input).hall.constant == 0.25);
}

BOOST_AUTO_TEST_CASE(pasted_characters_mean_what_they_show) {
  CHECK_MEANS("\u2212x\u00b2 \u00d7 2\u00b7\u03c0\u00a0\u2013 y\u207b\u00b9\u2070*1e\u221210",
              -x * x * 2 * M_PI - std::pow(y, -10) * 1e-10);
}

BOOST_AUTO_TEST_CASE(random_expressions_match_direct_evaluation) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 100; ++trial) {
    const auto [text, function] = random_expression(random, 1 + trial % 8);
    check(text, function);
  }
}

BOOST_AUTO_TEST_CASE(more_costly_terms_than_are_kept) {
  std::string series = "0";
  for (int n = 1; n <= 40; ++n) series += replaced(" + sin(N*x)*exp(-N*t)", "N", std::to_string(n));
  check(series, [](double x, double, double, double t) {
    double sum = 0;
    for (int n = 1; n <= 40; ++n) sum += std::sin(n * x) * std::exp(-n * t);
    return sum;
  });
}

BOOST_AUTO_TEST_CASE(components_may_repeat_or_be_uniform) {
  const Case input = read(plain_case, {"source.force=['wave', 'wave', 't']"});
  const std::vector<cartan::Vector> points = {{0.25, 0, 0}, {-0.25, 0, 0}};
  const auto sampler = (*setup_of(input).force.factory())(points);
  for (const double t : {1.0, 2.0, 3.0}) {
    std::vector<double> values(6);
    sampler(t, values.data());
    BOOST_TEST(values == (std::vector<double>{1, -1, 1, -1, t, t}), boost::test_tools::per_element());
  }
}

BOOST_AUTO_TEST_CASE(a_constant_zero_is_the_zero_field) {
  BOOST_TEST(field("(1 - 2*coupling)*wave + x/magnetic_reynolds").is_zero());
  BOOST_TEST(!field("1e-300").is_zero());
  BOOST_TEST(setup_of(read(plain_case, {"source.emf=[0, '0', 0.0]"})).emf.is_zero());
}

BOOST_AUTO_TEST_CASE(a_value_that_is_not_finite_is_located) {
  check_refused(
      [&] {
        values_at(field("max(log(x - t), 0)"), {1, 2, 3}, 4.5);
      },
      {"a.toml:21: exact.P", "not finite (nan) at x = 1, y = 2, z = 3, t = 4.5"});
  const Case input = read(plain_case + "[source]\nemf = [0,\n'1/x', 0]");
  check_refused([&] { values_at(setup_of(input).emf, {}, 0); },
                {"a.toml:22: source.emf", "the y component", "inf"});
  BOOST_TEST(values_at(field("x > 0 ? sin(x)/x : 1"), {}, 0)[0] == 1);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace cartan::hall_mhd::test
