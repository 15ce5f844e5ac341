#include <algorithm>
#include <string>

#include <boost/test/unit_test.hpp>

#include <cartan/mesh/blocks.hpp>
#include <cartan/operators/solve/eigenpairs.hpp>

#include "shapes.hpp"

namespace cartan::test {
namespace {

void check_values(const std::vector<Eigenpair>& pairs, const std::vector<double>& exact, double tolerance) {
  BOOST_REQUIRE(pairs.size() == exact.size());
  for (std::size_t i = 0; i < exact.size(); ++i) {
    BOOST_TEST(std::abs(pairs[i].value() / exact[i] - 1) < tolerance,
               "value " << i << " is " << pairs[i].value());
  }
}

Mesh line(int cells, double length, bool periodic = false) {
  MeshOptions options;
  options.invariant_axes = {false, true, true};
  options.periodic_axes[0] = periodic;
  return box_mesh(box_of({cells, 1, 1}, {length, length, length}), options);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(eigenvalues)

BOOST_AUTO_TEST_CASE(of_a_cube_come_with_their_multiplicities_and_no_others) {
  const DeRham complex(shuffled_box(box_of({2, 2, 2}, {pi, pi, pi})), 3);
  const auto [E, v] = trial_and_test(complex.forms<1>().with_zero_trace(complex.mesh().boundary()));
  const std::vector<Eigenpair> pairs = eigenpairs({E}, inner(d(E), d(v)), inner(E, v), 12);
  check_values(pairs, {2, 2, 2, 3, 3, 5, 5, 5, 5, 5, 5, 6}, 0.02);
  for (const Eigenpair& pair : pairs) {
    const Cochain<1> mode = pair[E];
    const Cochain<1> image = Solver({E}).solve(inner(E, v) == inner(d(mode), d(v)))[E];
    BOOST_TEST(l2_norm(image - pair.value() * mode) < 1e-5 * pair.value());
    for (const Eigenpair& other : pairs) {
      BOOST_TEST(std::abs(value(inner(mode, other[E])) - (&pair == &other ? 1 : 0)) < 1e-9);
    }
  }
}

BOOST_AUTO_TEST_CASE(leave_out_harmonic_forms_in_any_units) {
  for (const double length : {1e-7, 1e5}) {
    const auto [E, v] = trial_and_test(DeRham(line(6, 2 * pi * length, true), 5).forms<1>());
    const double unit = 1 / (4e-7 * 9e-12 * length * length);
    check_values(eigenpairs({E}, inner(d(E), d(v)) / 4e-7, 9e-12 * inner(E, v), 6),
                 {unit, unit, unit, unit, 4 * unit, 4 * unit}, 1e-6);
  }
}

BOOST_AUTO_TEST_CASE(above_a_value_are_the_next_ones) {
  const auto [u, v] = trial_and_test(DeRham(line(8, pi), 6).forms<0>());
  EigenOptions options;
  options.above = 20;
  check_values(eigenpairs({u}, inner(d(u), d(v)), inner(u, v), 3, options), {25, 36, 49}, 1e-6);
}

BOOST_AUTO_TEST_CASE(far_below_the_rest_are_found) {
  // Two strings with free ends, joined by weak springs: k^2, and k^2 + 2 stiffness.
  const Space<0> space = DeRham(line(8, pi), 4).forms<0>();
  const auto [a, p] = trial_and_test(space);
  const auto [b, q] = trial_and_test(space);
  const std::vector<Eigenpair> pairs =
      eigenpairs({a, b}, inner(d(a), d(p)) + inner(d(b), d(q)) + 5e-5 * inner(a - b, p - q),
                 inner(a, p) + inner(b, q), 3);
  check_values(pairs, {1e-4, 1, 1 + 1e-4}, 1e-6);
  BOOST_TEST(l2_norm(pairs[0][a] + pairs[0][b]) < 1e-5);
}

BOOST_AUTO_TEST_CASE(of_an_l_shaped_guide_have_the_singular_mode) {
  // Dauge's benchmark on (-1, 1)^2 without a quadrant, which nodal elements get wrong.
  const Mesh mesh = carved(box_of({4, 4, 1}, {2, 2, 0.5}), [](detail::LooseCell& cell, Vector*) {
    return cell.id % 4 < 2 || cell.id / 4 < 2;
  });
  const Boundary sides = mesh.boundary_where([](const Vector& x) { return std::abs(x[2] - 0.25) < 0.1; });
  const auto [E, v] = trial_and_test(DeRham(mesh, 3).forms<1>().with_zero_trace(sides));
  check_values(eigenpairs({E}, inner(d(E), d(v)), inner(E, v), 5),
               {1.47562, 3.53403, 9.86960, 9.86960, 11.38948}, 5e-3);
}

BOOST_AUTO_TEST_CASE(of_unfit_forms_are_refused) {
  const Trial<1> E(DeRham(line(4, 1), 2).forms<1>());
  const Form<1> v = E.test();
  const Integral curls = inner(d(E), d(v));
  const auto refuses = [&](const Integral& stiffness, const Integral& mass, int count,
                           const std::string& cause) {
    BOOST_CHECK_EXCEPTION(eigenpairs({E}, stiffness, mass, count), Error, [&](const Error& error) {
      BOOST_TEST_INFO(error.what());
      return std::string(error.what()).find(cause) != std::string::npos;
    });
  };
  refuses(curls + inner(star(d(E)), v), inner(E, v), 1, "must be symmetric");
  refuses(-curls, inner(E, v), 1, "must be positive");
  refuses(curls, curls, 1, "mass of an eigenproblem must be positive");
  refuses(curls + inner(form<1>(Vector{1, 0, 0}), v), inner(E, v), 1, "without a trial form");
  refuses(curls, inner(E, v), 0, "at least 1");
  refuses(curls, inner(E, v), 40, "too small");
  refuses(curls, inner(E, v), 18, "fewer than");
  refuses(curls - 2 * inner(E, v), inner(E, v), 2, "no negative eigenvalue");
}

BOOST_AUTO_TEST_CASE(the_slow_exchange_between_bodies_is_not_taken_for_the_null_space) {
  const Mesh mesh =
      with_blocks(line(5, 5), {{"layers", [](const Vector& x) { return static_cast<int>(x[0]) % 2 == 1; }}});
  const auto [u, v] = trial_and_test(DeRham(mesh, 8).forms<0>());
  for (const double k : {1e-5, 1e-6, 1e-7, 1e-8}) {
    const Form<0> weight = by_block(mesh, {{"layers", k}}, 1.0);
    const Integral stiffness = inner(weight * d(u), d(v));
    check_values(eigenpairs({u}, stiffness, inner(weight * u, v), 3), {k, 3 * k, pi * pi}, 1e-2);
    check_values(eigenpairs({u}, stiffness, inner(weight * u, v), 1), {k}, 1e-4);
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace cartan::test
