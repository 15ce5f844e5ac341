#include <boost/test/unit_test.hpp>
#include <cmath>
#include <random>

#include <cartan/operators/operators.hpp>
#include <cartan/runtime/parallel.hpp>

#include "adapters/mumps.hpp"
#include "linalg/block_operator.hpp"
#include "linalg/condensation.hpp"
#include "support/meshes.hpp"

using namespace cartan;
using namespace cartan::detail;

namespace {

constexpr int any_patch = std::numeric_limits<int>::max();

Mesh plane(int x_cells, int y_cells) {
  Box box;
  box.cells = {x_cells, y_cells, 1};
  box.stretch[1] = [](double s) { return std::sinh(4 * s - 2); };
  MeshOptions options;
  options.periodic_axes[0] = options.invariant_axes[2] = true;
  return box_mesh(box, options);
}

Mesh turned_cells() {
  Box box;
  box.cells = {3, 2, 2};
  box.distortion = 0.1;
  return test::shuffled_box(box);
}

/// The mean error of solving for a random vector.
double error_of_solve(const LinearSystem& system, bool single_precision, int largest_patch) {
  const Layout& layout = system.layout();
  const Array<double> exact("exact", layout.size());
  const Array<double> b("b", layout.size());
  std::mt19937 random(rank_of(layout.comm()));
  for (const int n : owned_entries(layout)) exact(n) = std::uniform_real_distribution(-1.0, 1.0)(random);
  for (int i = 0; i < layout.count(); ++i) layout.zero_constrained(i, exact.data() + layout.offset(i));
  BlockOperator<double>(system, layout.all(), layout.all()).apply(exact.data(), b.data());

  Condensation factors(layout, layout.all(), largest_patch);
  const std::vector<double> ones(layout.size(), 1.0);
  std::vector<double> x(layout.size());
  factors.factorize(system, {ones.data(), ones.data(), {}, single_precision, direct_inverse_of_blocks});
  factors.solve(b.data(), 1, x.data());
  double error = 0;
  for (const int n : owned_entries(layout)) error += std::abs(x[n] - exact(n));
  return sum_over(layout.comm(), error) /
         sum_over(layout.comm(), static_cast<double>(owned_entries(layout).size()));
}

}  // namespace

BOOST_AUTO_TEST_SUITE(condensation)

BOOST_AUTO_TEST_CASE(it_inverts_a_saddle_point_with_walls_and_skew_terms) {
  for (const Mesh& mesh : {plane(5, 4), plane(1, 2), turned_cells()}) {
    for (const int degree : {1, 2, 3}) {
      const DeRham complex(mesh, degree);
      const Boundary wall = mesh.boundary({"ymin"});
      const auto [u, v] = trial_and_test(complex.forms<2>().with_zero_trace(wall));
      const auto [P, q] = trial_and_test(complex.forms<3>());
      const auto [w, r] = trial_and_test(complex.forms<1>());
      const Form<1> spin = form<1>([](const Vector& x) { return Vector{x[1], 1, 2}; });
      LinearSystem system(Layout({u.variable(), P.variable(), w.variable()}));
      system.set_equation(inner(u + wedge(spin, star(u)) + 0.01 * d(w), v) - inner(P, d(v)) + inner(d(u), q) +
                          inner(w, r) - inner(u, d(r)) + inner(w, r, mesh.boundary()));
      for (const int largest_patch : {any_patch, 4, 1})
        BOOST_TEST(error_of_solve(system, false, largest_patch) < 1e-9);
    }
  }
}

BOOST_AUTO_TEST_CASE(single_precision_gives_several_digits) {
  const DeRham complex(plane(6, 5), 4);
  const auto [H, g] = trial_and_test(complex.forms<1>());
  LinearSystem system(Layout({H.variable()}));
  system.set_equation(inner(H, g) + 1e-3 * inner(wedge(star(d(H)), form<1>(Vector{1, 0.2, 0.1})), d(g)));
  const double error = error_of_solve(system, true, any_patch);
  BOOST_TEST(error < 1e-4);
  BOOST_TEST(error > 1e-10);
}

BOOST_AUTO_TEST_CASE(a_singular_block_is_refused_on_all_ranks) {
  const DeRham complex(plane(3, 3), 6);
  const auto [A, g] = trial_and_test(complex.forms<1>());
  LinearSystem system(Layout({A.variable()}));
  system.set_equation(inner(d(A), d(g)));
  BOOST_CHECK_THROW(error_of_solve(system, false, any_patch), Error);
}

BOOST_AUTO_TEST_CASE(the_factors_of_a_plane_grow_like_n_log_n) {
  const auto numbers = [](int cells) {
    const DeRham complex(plane(cells, cells), 3);
    const Layout layout({Trial<1>(complex.forms<1>()).variable()});
    return sum_over(layout.comm(), Condensation(layout, layout.all()).cost().numbers);
  };
  BOOST_TEST(numbers(32) < 5.2 * numbers(16));
}

BOOST_AUTO_TEST_SUITE_END()
