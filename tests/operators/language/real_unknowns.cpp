// Unknowns that are single numbers.
#include <boost/test/unit_test.hpp>

#include <cmath>

#include "fixtures.hpp"

using namespace cartan;
using test::coordinate;
namespace tt = boost::test_tools;

namespace {

/// The interval from 0 to 1 along x.
DeRham interval() {
  MeshOptions options;
  options.invariant_axes = {false, true, true};
  return {box_mesh({{6, 1, 1}, {0, 0, 0}, {1, 2, 1}}, options), 6};
}

}  // namespace

BOOST_AUTO_TEST_SUITE(real_unknowns)

BOOST_AUTO_TEST_CASE(a_force_holds_a_flow_rate) {
  const DeRham complex = interval();
  const auto [u, v] = trial_and_test(complex.forms<0>().with_zero_trace(complex.mesh().boundary()));
  const Real force(complex);
  const Cochain<0> walls = reduce(complex.forms<0>(), 1.0);
  const Solution solution =
      Solver({u, force})
          .solve(inner(d(u), d(v)) - inner(force, v) + inner(u - 3, force.test()), {{u, walls}});
  BOOST_TEST(solution[force] == 24, tt::tolerance(1e-10));
  BOOST_TEST(l2_error(solution[u], [](const Vector& x, double) { return 1 + 12 * x[0] * (1 - x[0]); }) <
             1e-10);
}

BOOST_AUTO_TEST_CASE(a_mean_value_fixes_a_field_that_floats) {
  const DeRham complex(test::curved_cube(2), 3);
  const auto [u, v] = trial_and_test(complex.forms<0>());
  const Real sink(complex);
  const Cochain<0> exact = test::random_cochain(complex.forms<0>(), 1) + reduce(complex.forms<0>(), 5.0);
  const Solution solution =
      Solver({sink, u}).solve(inner(d(u - exact), d(v)) + inner(sink - 2, v) + inner(u - exact, sink.test()));
  BOOST_TEST(solution[sink] == 2, tt::tolerance(1e-9));
  BOOST_TEST(l2_norm(solution[u] - exact) < 1e-9);
}

BOOST_AUTO_TEST_CASE(arclength_continuation_passes_the_fold_of_bratus_problem) {
  const DeRham complex = interval();
  const Space<0> space = complex.forms<0>().with_zero_trace(complex.mesh().boundary());
  const auto [u, v] = trial_and_test(space);
  const Real load(complex);
  Newton newton({u, load});
  Cochain<0> last(space);
  Cochain<0> slope(space);
  double last_load = 0;
  double load_slope = 1;
  double largest = 0;
  constexpr double ds = 0.1;
  for (int step = 0; step < 60; ++step) {
    const Form<0> along = (u - last) * slope + (load - last_load) * load_slope;
    const Solution next =
        newton.solve(inner(d(u), d(v)) - inner(load * exp(u), v) + inner(along - ds, load.mean_test()),
                     {{u, last + ds * slope}, load.at(last_load + ds * load_slope)});
    const double length = std::hypot(l2_norm(next[u] - last) / std::sqrt(2), next[load] - last_load);
    slope = (next[u] - last) / length;
    load_slope = (next[load] - last_load) / length;
    last = next[u];
    last_load = next[load];
    largest = std::max(largest, last_load);
  }
  BOOST_TEST(largest == 3.513830719, tt::tolerance(3e-3));
  // On either branch the peak is 2 ln cosh(a), where the load is 8 (a / cosh a)^2.
  const double a = std::acosh(std::exp(max_abs(last) / 2));
  BOOST_TEST(a > 1.5);
  BOOST_TEST(last_load == 8 * std::pow(a / std::cosh(a), 2), tt::tolerance(1e-7));
}

BOOST_AUTO_TEST_CASE(a_number_without_an_equation_is_refused) {
  const DeRham complex = interval();
  const auto [u, v] = trial_and_test(complex.forms<0>());
  const Real number(complex);
  BOOST_CHECK_EXCEPTION(Solver({u, number}).solve(inner(u - number - coordinate(0), v)), Error,
                        test::mentions("single numbers"));
}

BOOST_AUTO_TEST_SUITE_END()
