// Closed parts, several bodies, holes and cavities.
#include <boost/test/unit_test.hpp>

#include <cmath>

#include <cartan/forms/norms.hpp>
#include <cartan/forms/reduce.hpp>
#include <cartan/mesh/box.hpp>
#include <cartan/mesh/exodus.hpp>
#include <cartan/operators/operators.hpp>

#include "physics/runs.hpp"
#include "physics/solutions.hpp"
#include "support/exodus_files.hpp"

namespace cartan::test {
namespace {

/// The unit cube of 3^3 cells, without those that are in the middle along each of the first `axes` axes: two
/// slabs for 1, a ring for 2, and a shell round a cavity for 3.
DeRham hollow_cube(int axes, int degree = 2) {
  const auto type = [axes](int i, int j, int k) {
    return i == 1 && (axes < 2 || j == 1) && (axes < 3 || k == 1) ? "" : "HEX8";
  };
  const ScratchFolder folder;
  return {read_exodus(write_file(folder / "hollow.e", cube_of(type, 3))), degree};
}

/// A flow along x whose speed is 1 at x = 0 and 1 + excess(t) at x = 1, given on the whole boundary.
HallMhdSetup leaking(const Mesh& mesh, const std::function<double(double)>& excess) {
  HallMhdSetup setup = dissipative_fluid();
  setup.initial_u = [](const Vector&, double) { return Vector{1, 0, 0}; };
  HallMhdBoundary& sides = setup.boundaries.emplace_back();
  sides.faces = mesh.boundary();
  sides.tangential_velocity = setup.initial_u;
  sides.normal_velocity = [excess](const Vector& x, double t) { return Vector{1 + excess(t) * x[0], 0, 0}; };
  return setup;
}

}  // namespace

BOOST_AUTO_TEST_CASE(pressure_has_zero_mean_in_each_closed_body) {
  const DeRham complex = hollow_cube(1);
  const Mesh& mesh = complex.mesh();
  BOOST_REQUIRE_EQUAL(mesh.components(), 2);
  for (const Method method : {Method::iterative, Method::direct}) {
    for (const bool second_is_open : {false, true}) {
      BOOST_TEST_INFO_SCOPE("method " << static_cast<int>(method) << ", open " << second_is_open);
      // At rest under gravity, P is zero at the centre of a closed body, and on the side of an open one.
      HallMhdSetup setup = dissipative_fluid();
      setup.solver.method = method;
      setup.force = [](const Vector&, double) { return Vector{2, 0, 0}; };
      setup.boundaries = {
          solid_wall(second_is_open ? mesh.boundary() - mesh.boundary({"xmax"}) : mesh.boundary())};
      const double second_zero = second_is_open ? 1 : 5.0 / 6;
      const auto P = [=](const Vector& x, double) {
        return 2 * (x[0] - (x[0] < 0.5 ? 1.0 / 6 : second_zero));
      };
      const Run run = simulate(complex, setup, 0.01, 2);
      BOOST_TEST(l2_norm(run.fields.u) < 1e-12);
      BOOST_TEST(l2_error(run.fields.P, P) < 1e-10);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_ring_and_a_shell_follow_the_exact_solution) {
  constexpr double dt = 0.005;
  for (const int axes : {2, 3}) {
    for (const bool closed : {false, true}) {
      BOOST_TEST_INFO_SCOPE((axes == 2 ? "ring" : "shell") << (closed ? ", closed" : ", open"));
      const DeRham complex = hollow_cube(axes, 3);
      HallMhdSetup setup = driven(dissipative_fluid(), general_solution);
      HallMhdBoundary& sides = setup.boundaries.emplace_back();
      sides.faces = complex.mesh().boundary();
      sides.tangential_velocity = setup.initial_u;
      if (closed) {
        sides.normal_velocity = setup.initial_u;
        sides.tangential_E = field_of(general_solution, &PointValues::E);
      } else {
        sides.pressure = field_of(general_solution, &PointValues::P);
        sides.tangential_B = setup.initial_B;
      }
      const Run run = simulate(complex, setup, dt, 4);
      check_invariants(run);
      // The fields change little in this time, so judge the change and not the fields.
      const Run start = simulate(complex, setup, dt, 0);
      const auto check_change = [&](const Cochain<2>& change, const VectorField& exact) {
        const Cochain<2> expected =
            reduce(complex.forms<2>(), exact, 4 * dt) - reduce(complex.forms<2>(), exact);
        BOOST_TEST(l2_norm(change - expected) < 0.02 * l2_norm(expected));
      };
      check_change(run.fields.u - start.fields.u, setup.initial_u);
      check_change(run.fields.B - start.fields.B, setup.initial_B);
      if (closed) BOOST_TEST(std::abs(value(integral(run.fields.P))) < 1e-12);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_net_flux_into_a_closed_part_is_refused_with_its_size) {
  const DeRham box(box_mesh({{2, 2, 2}}), 1);
  const auto refusal_on = [](const DeRham& complex, const std::function<double(double)>& excess) {
    return refusal_of([&] { simulate(complex, leaking(complex.mesh(), excess), 0.1, 1); });
  };
  const std::string at_once = refusal_on(box, [](double) { return -0.25; });
  BOOST_TEST(at_once.find("net flux of 0.25 into the domain") != std::string::npos, at_once);
  const std::string later = refusal_on(box, [](double t) { return t; });
  BOOST_TEST(later.find("at t = 0.1 ") != std::string::npos, later);
  BOOST_TEST(later.find("net flux of 0.1 out of the domain") != std::string::npos, later);
  const std::string of_a_body = refusal_on(hollow_cube(1), [](double) { return 0.6; });
  BOOST_TEST(of_a_body.find("net flux of 0.2 out of connected part 1") != std::string::npos, of_a_body);
}

BOOST_AUTO_TEST_CASE(fluxes_that_balance_are_not_refused_at_an_instant_without_flow) {
  const DeRham complex(box_mesh({{2, 1, 1}}), 1);
  HallMhdSetup setup = dissipative_fluid();
  HallMhdBoundary& sides = setup.boundaries.emplace_back();
  sides.faces = complex.mesh().boundary();
  sides.normal_velocity = [](const Vector& x, double t) {
    return Vector{x[0] < 0.5 ? std::sin(100 * pi * t) : std::cos(100 * pi * t - pi / 2), 0, 0};
  };
  BOOST_TEST(refusal_of([&] { simulate(complex, setup, 0.005, 2); }) == "");
}

BOOST_AUTO_TEST_CASE(a_small_mismatch_of_flux_is_spread_and_reported_once) {
  const DeRham complex(box_mesh({{2, 2, 2}}), 2);
  const Mesh& mesh = complex.mesh();
  const std::string messages = messages_of([&] {
    const Run run = simulate(complex, leaking(mesh, [](double) { return 1e-6; }), 0.01, 2);
    check_invariants(run);
    BOOST_TEST(std::abs(value(integral(run.fields.u, mesh.boundary({"xmax"}))) - (1 + 0.5e-6)) < 1e-11);
    BOOST_TEST(std::abs(value(integral(run.fields.u, mesh.boundary({"ymax"})))) < 1e-15);
  });
  BOOST_TEST(number_after("net flux of ", messages) == 1e-6, boost::test_tools::tolerance(1e-3));
  BOOST_TEST(messages.find("net flux") == messages.rfind("net flux"), messages);
}

}  // namespace cartan::test
