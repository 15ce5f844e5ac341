// The terms that stabilize advection, and the solve of a nonlinear step.
#include <boost/test/unit_test.hpp>

#include "fixtures.hpp"

using namespace cartan;
using test::coordinate;
using test::random_cochain;
namespace tt = boost::test_tools;

namespace {

std::vector<Vector> in_each_cell(const DeRham& complex, const Vector& rates) {
  return std::vector<Vector>(cell_means_of({bound_to(complex, coordinate(0))}).front().size(), rates);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(stabilization)

BOOST_AUTO_TEST_CASE(the_filter_keeps_the_highest_legendre_polynomials_of_each_axis) {
  const DeRham complex(box_mesh({{1, 1, 1}, {-1, -1, -1}, {1, 1, 1}}), 3);
  const Form<0> x = bound_to(complex, coordinate(0));
  const Form<0> y = coordinate(1);
  const Form<0> low = 1 + x * y;
  const Form<0> along_x = (3 * x * x - 1) * y;
  const Form<0> along_y = 5 * y * y * y - 3 * y;
  const Form<0> miss =
      modal_filter(low + along_x + along_y, in_each_cell(complex, {2, 3, 7})) - 2 * along_x - 3 * along_y;
  BOOST_TEST(value(inner(miss, miss)) < 1e-26);
}

BOOST_AUTO_TEST_CASE(the_filter_is_symmetric_and_its_matrix_is_the_same_operator) {
  for (const Mesh& mesh : {test::curved_cube(2), test::shuffled_box({{2, 3, 2}})}) {
    const DeRham complex(mesh, 3);
    const std::vector<Vector> rates = in_each_cell(complex, {2, 0.5, 1});
    const Cochain<1> a = random_cochain(complex.forms<1>(), 1);
    const Cochain<1> b = random_cochain(complex.forms<1>(), 2);
    BOOST_TEST(value(inner(modal_filter(a, rates), b)) == value(inner(a, modal_filter(b, rates))),
               tt::tolerance(1e-11));
    BOOST_TEST(value(inner(modal_filter(a, rates), a)) > 0);
    const Form<1> uniform = bound_to(complex, form<1>(Vector{1, 2, 3}));
    BOOST_TEST(std::abs(value(inner(modal_filter(uniform, rates), b))) < 1e-11);

    const auto [j, e] = trial_and_test(complex.forms<1>());
    const Integral equation = inner(j + modal_filter(j, rates) - a - modal_filter(a, rates), e);
    for (const Method method : {Method::iterative, Method::direct})
      BOOST_TEST(l2_norm(Solver({j}, {method}).solve(equation)[j] - a) < 1e-9 * l2_norm(a));
  }
}

BOOST_AUTO_TEST_CASE(the_curl_in_cells_is_that_of_the_form) {
  const auto gap_on = [](const Mesh& mesh, int degree, bool smooth) {
    const DeRham complex(mesh, degree);
    const auto field = [](const Vector& x, double) {
      return Vector{std::sin(x[1]), x[0] * x[2], std::exp(x[0])};
    };
    const Cochain<2> u = smooth ? reduce(complex.forms<2>(), field) : random_cochain(complex.forms<2>(), 1);
    const Form<2> exact = d_in_cells(star(u));
    const Form<2> gap = curl_in_cells(u) - exact;
    return std::sqrt(value(inner(gap, gap)) / value(inner(exact, exact)));
  };
  BOOST_TEST(gap_on(test::shuffled_box({{2, 3, 2}, {0, 0, 0}, {1, 2, 5}}), 3, false) < 1e-12);
  BOOST_TEST(gap_on(test::curved_cube(3), 6, true) < gap_on(test::curved_cube(3), 3, true) / 20);
}

BOOST_AUTO_TEST_CASE(a_nonlinear_solve_meets_the_true_equation_from_a_near_or_a_far_guess) {
  const DeRham complex(test::curved_cube(2), 2);
  const auto [a, e] = trial_and_test(complex.forms<1>());
  const Cochain<1> exact = 0.1 * random_cochain(complex.forms<1>(), 1);
  const auto terms = [test = e](const Form<1>& field) {
    return inner((1 + dot(field, field)) * field, test) + 0.01 * inner(d(field), d(test));
  };
  for (const double share : {0.99, 0.0}) {
    NonlinearEquation problem{terms(a) - terms(exact)};
    problem.guess = {{a, share * exact}};
    BOOST_TEST(l2_norm(Solver({a}).solve_nonlinear(problem)[a] - exact) < 1e-10 * l2_norm(exact));
  }
}

BOOST_AUTO_TEST_CASE(an_equation_tested_with_a_cochain_is_a_number) {
  const DeRham complex(test::curved_cube(2), 2);
  const Trial<1> a(complex.forms<1>());
  const Trial<0> s(complex.forms<0>());
  const Cochain<1> known = random_cochain(complex.forms<1>(), 1);
  const Cochain<1> test = random_cochain(complex.forms<1>(), 2);
  const Integral equation = inner(d(known), d(a.test())) + inner(known, d(s.test()));
  BOOST_TEST(value(tested_with(equation, {{a, test}})) == value(inner(d(known), d(test))),
             tt::tolerance(1e-12));
}

BOOST_AUTO_TEST_CASE(each_block_samples_its_own_field) {
  const DeRham complex(test::layered_cube({2, 2, 4}, 0.25), 2);
  const ScalarField lower = [](const Vector& x, double t) { return x[2] < 0.25 ? t * x[0] : NAN; };
  const Form<0> field = fields_by_block(complex.mesh(), {{1, lower}}, 2.0, 8);
  BOOST_TEST(value(complex, integral(star(field))) == 1 + 1.5, tt::tolerance(1e-12));
}

BOOST_AUTO_TEST_SUITE_END()
