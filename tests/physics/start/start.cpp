// How a run starts: the projection of its fields, the vector potential, and the state of an earlier run.
#include <boost/test/unit_test.hpp>

#include <cmath>

#include <cartan/forms/norms.hpp>
#include <cartan/operators/operators.hpp>

#include "physics/runs.hpp"
#include "physics/solutions.hpp"
#include "support/meshes.hpp"

namespace cartan::test {
namespace {

using std::cos;
using std::sin;

/// Divergence-free, and along the sides of the unit cube; its L2 norm there is sqrt(1/2).
Vector vortex(const Vector& x, double /*t*/) {
  return {sin(pi * x[0]) * cos(pi * x[1]), -cos(pi * x[0]) * sin(pi * x[1]), 0};
}

/// Uniform along z, and periodic in x and y with a mean.
Vector slab_field(const Vector& x, double /*t*/) {
  return {0.3 + cos(2 * pi * x[1]), -0.2, 0.5 + cos(2 * pi * x[0])};
}

Vector slab_potential(const Vector& x, double /*t*/) {
  return {-0.2 * x[2], 0.5 * x[0] + sin(2 * pi * x[0]) / (2 * pi),
          0.3 * x[1] + sin(2 * pi * x[1]) / (2 * pi)};
}

}  // namespace

BOOST_AUTO_TEST_CASE(a_divergence_free_start_is_left_alone) {
  const DeRham complex(shuffled_box({{3, 3, 1}}), 3);
  HallMhdSetup setup;
  setup.initial_u = setup.initial_B = vortex;
  setup.boundaries = {solid_wall(complex.mesh().boundary())};
  BOOST_TEST(messages_of([&] { initial_fields(complex, setup); }) == "");
}

BOOST_AUTO_TEST_CASE(a_gradient_is_projected_out_of_u_and_B_and_H) {
  const DeRham complex(shuffled_box({{4, 4, 1}}, periodic_along("z")), 3);
  for (const double size : {0.5, 1e-4}) {
    // The gradient of sin(pi x) sin(pi y) / pi has the norm of the vortex, and is orthogonal to it.
    HallMhdSetup setup;
    setup.initial_u = setup.initial_B = [size](const Vector& x, double t) {
      const Vector clean = vortex(x, t);
      return Vector{clean[0] - size * clean[1], clean[1] + size * clean[0], 0};
    };
    const std::string messages = messages_of([&] {
      const HallMhdFields fields = initial_fields(complex, setup);
      BOOST_TEST(max_abs(d(fields.u)) < 1e-14);
      BOOST_TEST(max_abs(d(fields.B)) < 1e-14);
      BOOST_TEST(l2_error(fields.u, vortex) < 0.003);
      BOOST_TEST(l2_error(fields.B, vortex) < 0.003);
    });
    for (const char* name : {"u", "B"}) {
      const std::string opening = std::string(size > 1e-3 ? "warning" : "note") + ": the initial " + name;
      BOOST_REQUIRE_MESSAGE(messages.find(opening) != std::string::npos, messages);
      BOOST_TEST(number_after("changed it by ", messages.substr(messages.find(opening))) ==
                     size / std::hypot(1, size),
                 boost::test_tools::tolerance(0.01));
    }

    // H has to take the tangential part of the vortex, which is not zero.
    HallMhdBoundary& sides = setup.boundaries.emplace_back();
    sides.faces = complex.mesh().boundary();
    sides.tangential_B = vortex;
    messages_of([&] { BOOST_TEST(l2_error(initial_fields(complex, setup).H, vortex) < 0.003); });
  }
}

BOOST_AUTO_TEST_CASE(a_flow_through_a_wall_is_projected_out) {
  const DeRham complex(shuffled_box({{4, 4, 1}}), 3);
  HallMhdSetup setup;
  setup.initial_u = [](const Vector& x, double t) { return Vector{vortex(x, t)[0] + 1, vortex(x, t)[1], 2}; };
  setup.boundaries = {solid_wall(complex.mesh().boundary())};
  const std::string messages =
      messages_of([&] { BOOST_TEST(l2_error(initial_fields(complex, setup).u, vortex) < 0.003); });
  BOOST_TEST(messages.find("with these walls") != std::string::npos, messages);
}

BOOST_AUTO_TEST_CASE(a_potential_gives_the_same_run_as_its_curl) {
  // On the periodic mesh, the potential of the mean field is not periodic.
  for (const char* axes : {"", "xyz"}) {
    BOOST_TEST_INFO_SCOPE("periodic along '" << axes << "'");
    const DeRham complex(shuffled_box({{4, 4, 1}}, periodic_along(axes)), 2);
    HallMhdSetup setup = dissipative_fluid();
    setup.boundaries = {solid_wall(complex.mesh().boundary())};
    setup.initial_B = slab_field;
    const Run from_field = simulate(complex, setup, 0.005, 1);
    setup.initial_B = {};
    setup.initial_A = slab_potential;
    const Run from_potential = simulate(complex, setup, 0.005, 1);
    check_invariants(from_potential);
    BOOST_TEST(l2_norm(from_potential.fields.B - from_field.fields.B) < 1e-9);
    BOOST_TEST(l2_norm(from_potential.fields.H - from_field.fields.H) < 1e-9);
  }
}

BOOST_AUTO_TEST_CASE(a_potential_whose_curl_is_not_periodic_is_refused) {
  HallMhdSetup setup;
  setup.initial_A = [](const Vector& x, double) { return Vector{0, 0, x[0] * x[1]}; };
  const DeRham complex(box_mesh({{3, 3, 1}}, periodic_along("x")), 2);
  BOOST_TEST(refusal_of([&] { initial_fields(complex, setup); }).find("periodic") != std::string::npos);
}

BOOST_AUTO_TEST_CASE(a_restart_has_the_bits_of_the_run_that_saved_it) {
  const DeRham complex(shuffled_box({{2, 2, 2}}), 2);
  for (const auto& [scheme, tolerance] : each_scheme_with(1e-12, 1e-4)) {
    BOOST_TEST_INFO_SCOPE(scheme << ", tolerance " << tolerance);
    HallMhdSetup setup = with_every_condition(dissipative_fluid(scheme), complex.mesh());
    setup.damped_steps = 3;
    setup.solver.tolerance = tolerance;
    check_restart(complex, setup);
  }
}

BOOST_AUTO_TEST_CASE(a_run_resumed_with_a_faster_lid_has_the_vorticity_of_its_velocity) {
  // The vorticity integrates to the circulation, which the lid alone sets.
  const DeRham complex(box_mesh({{3, 3, 1}}, periodic_along("z")), 2);
  const Mesh& mesh = complex.mesh();
  const auto cavity = [&](double speed) {
    HallMhdSetup setup = dissipative_fluid();
    setup.boundaries = {solid_wall(mesh.boundary({"ymax"})),
                        solid_wall(mesh.boundary({"xmin", "xmax", "ymin"}))};
    setup.boundaries[0].tangential_velocity = [speed](const Vector&, double) { return Vector{speed, 0, 0}; };
    return HallMhd(complex, setup);
  };
  constexpr double dt = 0.01;
  HallMhd slow = cavity(1);
  slow.initialize();
  slow.advance_primal(0, dt);
  HallMhd fast = cavity(3);
  const State saved = slow.state();
  const State loaded = fast.state();
  for (std::size_t i = 0; i < saved.size(); ++i) *loaded[i].cochain = *saved[i].cochain;

  const VectorField along_z = [](const Vector&, double) { return Vector{0, 0, 1}; };
  for (int step = 1; step <= 2; ++step) {
    fast.advance_primal(step * dt, dt);
    BOOST_TEST(value(inner(fast.fields().vorticity, form<1>(along_z, 0))) == -3,
               boost::test_tools::tolerance(1e-9));
  }
}

}  // namespace cartan::test
