#include <boost/test/unit_test.hpp>
#include <numeric>

#include <cartan/runtime/parallel.hpp>

#include "fixtures.hpp"
#include "linalg/assembly.hpp"
#include "linalg/block_operator.hpp"
#include "linalg/vectors.hpp"

using namespace cartan;
using namespace cartan::detail;

namespace {

struct Forms {
  Form<0> p;
  Form<1> a;
  Form<2> b;
  Form<3> c;
};

/// An equation with every kind of coupling between all four degrees, and a random point to apply it at.
class Sample {
 public:
  Sample(const Mesh& mesh, int degree, int points = 0)
      : complex_(mesh, degree, points),
        wall_(mesh.boundary({"xmin"})),
        p_(trial_and_test(complex_.forms<0>().with_zero_trace(wall_))),
        a_(trial_and_test(complex_.forms<1>().with_zero_trace(wall_))),
        b_(trial_and_test(complex_.forms<2>().with_zero_trace(wall_))),
        c_(trial_and_test(complex_.forms<3>())),
        system(Layout({p_.first.variable(), a_.first.variable(), b_.first.variable(), c_.first.variable()})) {
    system.set_equation(
        equation({p_.first, a_.first, b_.first, c_.first}, {p_.second, a_.second, b_.second, c_.second}));
  }

  Integral equation(const Forms& x, const Forms& y) const {
    const Cochain<1> w = test::random_cochain(complex_.forms<1>(), 7);
    const Cochain<0> s = test::random_cochain(complex_.forms<0>(), 8);
    const auto f = form<2>([](const Vector& r, double t) { return Vector{r[1], t, r[0] * r[2]}; }, 2);
    const Boundary side = complex_.mesh().boundary({"xmax"});
    return inner(d(x.p), d(y.p)) + inner(wedge(s, x.p), y.p) + inner(x.a + w, y.a) +
           0.1 * inner(d(x.a), d(y.a)) + inner(wedge(w, star(d(x.a))), d(y.a)) +
           inner(wedge(x.a, w) + wedge(s, x.b) - f, y.b) + inner(x.b, y.b) - inner(x.c, d(y.b)) +
           inner(d(x.b) + wedge(w, x.b) + x.c, y.c) + inner(wedge(star(x.c), w), y.a) +
           inner(wedge(normal(), x.a), wedge(normal(), y.a), side) + integral(wedge(x.p + s, y.b), side);
  }

  /// Random free coefficients, as an array of the layout and as cochains.
  std::pair<Array<double>, Forms> random_point(unsigned seed) const {
    const Layout& layout = system.layout();
    const Array<double> x("x", layout.size());
    const auto part = [&](const auto& space, int i) {
      auto cochain = test::random_cochain(space, seed + i);
      layout.zero_constrained(i, cochain.any().mutable_values());
      std::copy_n(cochain.any().values(), layout.numbering(i).owned, x.data() + layout.offset(i));
      return cochain;
    };
    return {x,
            {part(complex_.forms<0>(), 0), part(complex_.forms<1>(), 1), part(complex_.forms<2>(), 2),
             part(complex_.forms<3>(), 3)}};
  }

  Array<double> action(const Array<double>& x) const {
    Array<double> y("y", x.size());
    BlockOperator<double>(system, system.layout().all(), system.layout().all()).apply(x.data(), y.data());
    return y;
  }

 private:
  DeRham complex_;
  Boundary wall_;
  std::pair<Trial<0>, Form<0>> p_;
  std::pair<Trial<1>, Form<1>> a_;
  std::pair<Trial<2>, Form<2>> b_;
  std::pair<Trial<3>, Form<3>> c_;

 public:
  LinearSystem system;
};

/// The largest difference on the owned entries of each unknown, relative to the largest entry of `a` there.
template <class Values>
double relative_difference(const Layout& layout, const Array<double>& a, const Values& b) {
  double worst = 0;
  for (int i = 0; i < layout.count(); ++i) {
    double difference = 0;
    double size = 0;
    for (int n = layout.offset(i); n < layout.offset(i) + layout.numbering(i).owned; ++n) {
      difference = std::max(difference, std::abs(a(n) - b[n]));
      size = std::max(size, std::abs(a(n)));
    }
    worst = std::max(worst, max_over(layout.comm(), difference) / max_over(layout.comm(), size));
  }
  return worst;
}

void check_action_against_matrix(const Sample& sample) {
  const Layout& layout = sample.system.layout();
  const Array<double> x = sample.random_point(1).first;
  const std::vector<int> owned = owned_entries(layout);
  std::vector<double> in(owned.size());
  std::vector<double> out(owned.size());
  for (std::size_t n = 0; n < owned.size(); ++n) in[n] = x(owned[n]);
  assemble(sample.system).apply(in.data(), out.data());
  std::vector<double> product(layout.size());
  for (std::size_t n = 0; n < owned.size(); ++n) product[owned[n]] = out[n];
  BOOST_TEST(relative_difference(layout, sample.action(x), product) < 1e-13);
}

void check_residual_against_value(const Sample& sample) {
  const auto [x, trial] = sample.random_point(1);
  const auto [y, tested] = sample.random_point(11);
  const Array<double> product = sample.action(x);
  double sum = 0;
  double size = 0;
  for (const int n : owned_entries(sample.system.layout())) {
    sum += y(n) * (product(n) - sample.system.right_hand_side()(n));
    size += std::abs(y(n) * product(n));
  }
  const double defect = sum_over(MPI_COMM_WORLD, sum) - value(sample.equation(trial, tested));
  BOOST_TEST(std::abs(defect) < 1e-13 * sum_over(MPI_COMM_WORLD, size));
}

void check_single_against_double(const Sample& sample) {
  const Layout& layout = sample.system.layout();
  const Array<double> x = sample.random_point(1).first;
  const Array<float> in("in", x.size());
  const Array<float> out("out", x.size());
  convert(layout.size(), 1, x.data(), in.data());
  BlockOperator<float>(sample.system, layout.all(), layout.all()).apply(in.data(), out.data());
  BOOST_TEST(relative_difference(layout, sample.action(x), out) < 1e-5);
}

Mesh thin_periodic_mesh() {
  Box box;
  box.cells = {3, 2, 1};
  MeshOptions options;
  options.periodic_axes = {false, true, true};
  return test::shuffled_box(box, options);
}

/// A graded box. The slightest distortion keeps its cells from being taken as bricks.
Mesh graded_box(int dimension, double distortion, bool shuffled) {
  Box box;
  box.cells = {3, dimension > 1 ? 3 : 1, dimension > 2 ? 2 : 1};
  box.upper = {1, 2, 0.3};
  box.stretch[0] = [](double s) { return s + s * s; };
  box.distortion = distortion;
  MeshOptions options;
  options.invariant_axes = {false, dimension < 2, dimension < 3};
  return shuffled ? test::shuffled_box(box, options) : box_mesh(box, options);
}

/// The equation's rows times a cochain, from the matrix, less the value of the equation itself.
template <int k, class Term>
double defect_of_action(const DeRham& complex, const Term& term) {
  const auto [u, v] = trial_and_test(complex.forms<k>());
  LinearSystem system(Layout({u.variable()}));
  system.set_equation(term(Form<k>(u), v));
  const Cochain<k> x = test::random_cochain(complex.forms<k>(), 1);
  const Cochain<k> y = test::random_cochain(complex.forms<k>(), 2);
  const Layout& layout = system.layout();
  const Array<double> in("in", layout.size());
  const Array<double> out("out", layout.size());
  std::copy_n(x.any().values(), layout.numbering(0).owned, in.data());
  BlockOperator<double>(system, layout.all(), layout.all()).apply(in.data(), out.data());
  const double sum =
      std::inner_product(out.data(), out.data() + layout.numbering(0).owned, y.any().values(), 0.0);
  return std::abs(sum_over(MPI_COMM_WORLD, sum) / value(term(Form<k>(x), Form<k>(y))) - 1);
}

template <int k>
void check_triple_products(const DeRham& complex) {
  const Form<1> a = test::random_cochain(complex.forms<1>(), 3);
  const auto vector = [](const Form<k>& form) {
    if constexpr (k == 1) {
      return form;
    } else {
      return Form<1>(star(form));
    }
  };
  std::array<int, 3> order = {0, 1, 2};
  do {
    for (const bool cross_first : {false, true}) {
      const auto term = [&](const Form<k>& u, const Form<k>& v) {
        const std::array<Form<1>, 3> factors = {a, vector(u), vector(v)};
        const Form<1> cross = star(wedge(factors[order[0]], factors[order[1]]));
        return cross_first ? inner(cross, factors[order[2]]) : inner(factors[order[2]], cross);
      };
      BOOST_TEST(defect_of_action<k>(complex, term) < 1e-11);
    }
  } while (std::next_permutation(order.begin(), order.end()));
}

}  // namespace

BOOST_AUTO_TEST_SUITE(linear_system)

BOOST_AUTO_TEST_CASE(action_equals_assembled_matrix) {
  for (int degree = 1; degree <= 4; ++degree) {
    BOOST_TEST_CONTEXT("degree " << degree) {
      check_action_against_matrix(Sample(test::curved_cube(degree < 3 ? 3 : 2), degree));
    }
  }
  check_action_against_matrix(Sample(test::curved_cube(3), 2, 5));
  check_action_against_matrix(Sample(thin_periodic_mesh(), 2));
}

BOOST_AUTO_TEST_CASE(residual_equals_value_of_equation) {
  for (int degree = 1; degree <= max_degree; ++degree) {
    BOOST_TEST_CONTEXT("degree " << degree) {
      check_residual_against_value(Sample(test::curved_cube(degree < 3 ? 3 : 2), degree));
    }
  }
}

BOOST_AUTO_TEST_CASE(single_precision_action_equals_double) {
  for (int degree = 1; degree <= 4; ++degree)
    check_single_against_double(Sample(test::curved_cube(3), degree));
}

BOOST_AUTO_TEST_CASE(a_triple_product_has_its_sign_in_any_order) {
  for (const Mesh& mesh : {test::curved_cube(2), graded_box(3, 0, true)}) {
    check_triple_products<1>(DeRham(mesh, 2));
    check_triple_products<2>(DeRham(mesh, 2));
  }
}

BOOST_AUTO_TEST_CASE(bricks_give_what_the_quadrature_points_give) {
  const auto has_bricks = [](const Sample& sample) {
    return !any_over(MPI_COMM_WORLD, !cell_domain(sample.system.layout().discretization()).has_bricks());
  };
  for (int dimension = 1; dimension <= 3; ++dimension) {
    BOOST_TEST(!has_bricks(Sample(graded_box(dimension, 1e-12, false), 2)));
    for (int degree = 1; degree <= (dimension == 3 ? 4 : max_degree); ++degree) {
      BOOST_TEST_CONTEXT("dimension " << dimension << ", degree " << degree) {
        const Sample sample(graded_box(dimension, 0, degree % 2 == 0), degree, degree == 2 ? 5 : 0);
        BOOST_TEST(has_bricks(sample));
        check_residual_against_value(sample);
        check_single_against_double(sample);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(diagonal_equals_action_on_unit_vectors) {
  const Sample sample(thin_periodic_mesh(), 1);
  const Layout& layout = sample.system.layout();
  for (int i = 0; i < layout.count(); ++i) {
    const Numbering& numbering = layout.numbering(i);
    const Array<double> found = diagonal(sample.system, i);
    layout.zero_constrained(i, found.data());
    for (std::int64_t global = 0; global < numbering.global_size; ++global) {
      const auto n =
          std::find(numbering.global.begin(), numbering.global.end(), global) - numbering.global.begin();
      const Array<double> unit("unit", layout.size());
      if (n < numbering.owned) unit(layout.offset(i) + n) = 1;
      const Array<double> column = sample.action(unit);
      if (n < numbering.owned)
        BOOST_TEST(std::abs(column(layout.offset(i) + n) - found(n)) <= 1e-13 * std::abs(found(n)));
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()
