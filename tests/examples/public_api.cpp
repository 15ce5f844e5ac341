// The conveniences that models use, through the public headers alone.
#include <boost/test/unit_test.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>

#include <cartan/mesh/box.hpp>
#include <cartan/operators/algebra.hpp>
#include <cartan/operators/operators.hpp>

using namespace cartan;

namespace {

/// The box [0, 1] x [0, 2] x [0, 3], in curved cells.
DeRham curved_box() { return {box_mesh({{3, 3, 3}, {0, 0, 0}, {1, 2, 3}, 0.05}), 2}; }

Vector swirl(const Vector& x) { return {x[1] * x[2], std::sin(x[0]), 1 + x[0] * x[1]}; }

std::vector<double> summed_over_ranks(std::vector<double> values) {
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, MPI_SUM,
                MPI_COMM_WORLD);
  return values;
}

double dot(const std::vector<double>& a, const std::vector<double>& b) {
  return summed_over_ranks({std::inner_product(a.begin(), a.end(), b.begin(), 0.0)})[0];
}

std::vector<double> joined(const Cochain<1>& a, const Cochain<0>& b) {
  std::vector<double> values = coefficients(a);
  for (const double coefficient : coefficients(b)) values.push_back(coefficient);
  return values;
}

}  // namespace

BOOST_AUTO_TEST_CASE(analytic_fields_alone_have_integrals, *boost::unit_test::tolerance(1e-12)) {
  const DeRham complex = curved_box();
  const Mesh& mesh = complex.mesh();
  const Form<2> position = form<2>([](const Vector& x) { return x; });
  BOOST_TEST(value(complex, integral(form<3>(2.0))) == 12.0);
  BOOST_TEST(value(complex, integral(position, mesh.boundary())) == 18.0);
  BOOST_TEST(value(complex, integral(form<2>(Vector{1, 5, 7}), mesh.boundary({"xmin"}))) == -6.0);
  BOOST_TEST(area(complex, mesh.boundary({"ymax", "zmin"})) == 5.0);
  BOOST_TEST(area(complex, Boundary()) == 0.0);
  BOOST_CHECK_THROW(value(inner(position, position)), Error);
  BOOST_CHECK_THROW(value(curved_box(), integral(Cochain<3>(complex.forms<3>()))), Error);
}

BOOST_AUTO_TEST_CASE(a_projection_is_orthogonal_and_has_the_zero_trace) {
  const DeRham complex = curved_box();
  const Boundary wall = complex.mesh().boundary({"xmin", "zmax"});
  const Space<1> space = complex.forms<1>().with_zero_trace(wall);
  const Cochain<1> a = project(space, form<1>(swirl));
  const Cochain<1> other = reduce(space, Vector{1, 2, 3});
  BOOST_TEST(std::abs(value(inner(a - form<1>(swirl), other))) < 1e-12 * l2_norm(a) * l2_norm(other));
  BOOST_TEST(value(inner(wedge(normal(), a), wedge(normal(), a), wall)) < 1e-24);
  BOOST_TEST(l2_norm(project(space, other) - other) < 1e-12 * l2_norm(other));
}

BOOST_AUTO_TEST_CASE(coefficients_are_integrals_and_can_be_set) {
  const DeRham complex = curved_box();
  std::vector<double> volumes = coefficients(reduce(complex.forms<3>(), 1.0));
  BOOST_TEST(std::abs(dot(volumes, std::vector<double>(volumes.size(), 1)) - 6) < 1e-12);

  const Cochain<1> a = reduce(complex.forms<1>(), swirl);
  Cochain<1> copy(complex.forms<1>());
  set_coefficients(copy, coefficients(a));
  BOOST_TEST(l2_norm(copy - a) == 0);
  BOOST_CHECK_THROW(set_coefficients(copy, volumes), Error);
}

BOOST_AUTO_TEST_CASE(the_action_the_diagonal_and_the_matrix_are_those_of_the_equation) {
  const DeRham complex = curved_box();
  const Space<1> edges = complex.forms<1>().with_zero_trace(complex.mesh().boundary({"ymin"}));
  const Cochain<1> w = reduce(complex.forms<1>(), swirl);
  const auto bilinear = [&](const Form<1>& a, const Form<0>& p, const Form<1>& b, const Form<0>& q) {
    return inner(a + d(p), b) + inner(wedge(w, a), d(b)) + 2 * inner(p, q);
  };
  const Trial a(edges);
  const Trial p(complex.forms<0>());
  const LinearEquation equation({a, p}, bilinear(a, p, a.test(), p.test()) == inner(w, a.test()));

  const Cochain<1> a1 = reduce(edges, swirl);
  const Cochain<1> a2 = reduce(edges, Vector{3, 1, 2});
  const Cochain<0> p1 = reduce(complex.forms<0>(), [](const Vector& x) { return x[0] * x[2]; });
  const auto close = boost::test_tools::tolerance(1e-12);
  BOOST_TEST(dot(equation.apply(joined(a1, p1)), joined(a2, p1)) == value(bilinear(a1, p1, a2, p1)), close);
  BOOST_TEST(dot(equation.right_hand_side(), joined(a2, p1)) == value(inner(w, a2)), close);
  BOOST_CHECK_THROW(equation.apply(coefficients(a1)), Error);

  const std::vector<double> x = joined(w, p1);  // It has a trace, so it meets the rows of the identity.
  const std::vector<double> action = equation.apply(x);
  const std::vector<double> diagonal = equation.diagonal();
  const MatrixRows rows = equation.matrix();
  std::vector<double> whole(edges.size() + complex.forms<0>().size());
  std::copy(x.begin(), x.end(), whole.begin() + rows.first);
  whole = summed_over_ranks(whole);
  for (std::size_t i = 0; i < x.size(); ++i) {
    double product = 0;
    double own = 0;
    for (std::size_t n = rows.start[i]; n < rows.start[i + 1]; ++n) {
      product += rows.value[n] * whole[rows.column[n]];
      if (rows.column[n] == rows.first + static_cast<std::int64_t>(i)) own = rows.value[n];
    }
    BOOST_TEST(std::abs(product - action[i]) < 1e-12);
    BOOST_TEST(own == diagonal[i], close);
  }
}
