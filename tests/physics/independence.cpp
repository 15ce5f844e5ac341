// What the results must not depend on: the numbering, the ranks, the solver, and the cells along a symmetry.
#include <boost/test/unit_test.hpp>

#include <cmath>

#include <cartan/forms/norms.hpp>

#include "runs.hpp"
#include "solutions.hpp"
#include "support/meshes.hpp"

namespace cartan::test {
namespace {

/// Fields of x and y alone, with period 1.
HallMhdSetup slab_flow() {
  HallMhdSetup setup = dissipative_fluid();
  setup.initial_u = [](const Vector& x, double) {
    return Vector{std::sin(2 * pi * x[1]), std::cos(2 * pi * x[0]), std::sin(2 * pi * (x[0] + x[1]))};
  };
  setup.initial_B = [](const Vector& x, double) {
    return Vector{std::cos(2 * pi * x[1]), 0.3, 0.5 + std::sin(2 * pi * x[0])};
  };
  return setup;
}

}  // namespace

BOOST_AUTO_TEST_CASE(shuffling_rotating_and_distributing_the_cells_changes_nothing) {
  for (int degree = 1; degree <= 4; ++degree) {
    BOOST_TEST_INFO_SCOPE("degree " << degree);
    Box box;
    box.cells = {degree < 3 ? 3 : 2, 2, 2};
    box.distortion = 0.05;
    for (const HallMhdScheme scheme : all_schemes) {
      if (scheme == HallMhdScheme::symmetric && degree != 2) continue;
      const auto run_on = [&](const Mesh& mesh) {
        return simulate(DeRham(mesh, degree), with_every_condition(dissipative_fluid(scheme), mesh), 0.005,
                        2);
      };
      check_same(run_on(box_mesh(box, {}, MPI_COMM_SELF)), run_on(shuffled_box(box, {}, degree)));
    }
  }
}

BOOST_AUTO_TEST_CASE(one_cell_per_period_is_as_good_as_three) {
  for (int degree = 1; degree <= 3; ++degree) {
    BOOST_TEST_INFO_SCOPE("degree " << degree);
    const Mesh three = box_mesh({{3, 2, 3}}, periodic_along("xyz"), MPI_COMM_SELF);
    const Mesh one = shuffled_box({{3, 2, 1}}, periodic_along("xyz"), degree);
    const Run slab = simulate(DeRham(one, degree), slab_flow(), 0.005, 2);
    check_invariants(slab);
    check_same(simulate(DeRham(three, degree), slab_flow(), 0.005, 2), slab);
  }
}

BOOST_AUTO_TEST_CASE(a_single_periodic_cell_falls_freely) {
  const auto uniform = [](Vector value) { return [value](const Vector&, double) { return value; }; };
  HallMhdSetup setup = dissipative_fluid();
  setup.initial_B = uniform({1, 2, 3});
  setup.force = uniform({0, 3, -4});
  for (int degree = 1; degree <= 3; ++degree) {
    BOOST_TEST_INFO_SCOPE("degree " << degree);
    const Run run = simulate(DeRham(box_mesh({}, periodic_along("xyz")), degree), setup, 0.01, 2);
    check_invariants(run);
    BOOST_TEST(l2_error(run.fields.u, uniform({0, 0.06, -0.08})) < 1e-11);
    BOOST_TEST(l2_error(run.fields.B, setup.initial_B) < 1e-11);
    BOOST_TEST(l2_error(run.fields.H, setup.initial_B) < 1e-11);
  }
}

BOOST_AUTO_TEST_CASE(the_iterative_solver_agrees_with_the_direct_one) {
  const DeRham complex(box_mesh({{3, 2, 2}}), 2);
  for (const HallMhdSetup& fluid :
       {dissipative_fluid(), ideal_fluid(), dissipative_fluid(HallMhdScheme::symmetric),
        ideal_fluid(HallMhdScheme::midpoint)}) {
    HallMhdSetup setup = with_every_condition(fluid, complex.mesh());
    setup.solver.method = Method::direct;
    const Run direct = simulate(complex, setup, 0.01, 2);
    setup.solver.method = Method::iterative;
    check_same(direct, simulate(complex, setup, 0.01, 2));
  }
}

}  // namespace cartan::test
