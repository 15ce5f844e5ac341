// Flows without a field: through open sides, along walls, and under pressures that dwarf them.
#include <boost/test/unit_test.hpp>

#include <cmath>

#include <cartan/forms/norms.hpp>
#include <cartan/forms/probes.hpp>
#include <cartan/mesh/box.hpp>

#include "physics/runs.hpp"
#include "physics/solutions.hpp"

namespace cartan::test {
namespace {

HallMhdSetup fluid_of(HallMhdScheme scheme, double viscosity) {
  HallMhdSetup setup;
  setup.scheme = scheme;
  setup.viscosity = viscosity;
  return setup;
}

HallMhdBoundary moving(const Boundary& faces, const VectorField& velocity) {
  HallMhdBoundary side;
  side.faces = faces;
  side.normal_velocity = side.tangential_velocity = velocity;
  return side;
}

HallMhdBoundary open_side(const Boundary& faces, double static_pressure) {
  HallMhdBoundary side;
  side.faces = faces;
  side.static_pressure = static_pressure;
  return side;
}

}  // namespace

BOOST_AUTO_TEST_CASE(a_vortex_with_backflow_leaves_through_a_static_pressure) {
  const DeRham complex(box_mesh({{6, 5, 1}, {0, -1, 0}, {2.4, 1, 1}}, invariant_along("z", "y")), 3);
  const VectorField stream = Vector{1, 0, 0};
  for (const auto& [scheme, viscosity] : each_scheme_with(1e-3, 0.0)) {
    BOOST_TEST_INFO_SCOPE(scheme << ", viscosity " << viscosity);
    HallMhdSetup setup = fluid_of(scheme, viscosity);
    setup.solver.tolerance = 1e-6;
    // It turns at up to 1.5 times the speed of the stream.
    setup.initial_u = [](const Vector& x, double) {
      const double rate = 6 * std::exp(0.5 - 8 * (std::pow(x[0] - 1.4, 2) + x[1] * x[1]));
      return Vector{1 - x[1] * rate, (x[0] - 1.4) * rate, 0};
    };
    setup.boundaries = {moving(complex.mesh().boundary({"xmin"}), stream),
                        open_side(complex.mesh().boundary({"xmax"}), 0)};
    const Run run = simulate(complex, setup, 0.1, 60, adapt);
    check_invariants(run);
    for (const HallMhdDiagnostics& row : run.history)
      BOOST_TEST(row.kinetic_energy < 1.02 * run.history.front().kinetic_energy);
    const double left = l2_error(run.fields.u, stream) / l2_error(initial_fields(complex, setup).u, stream);
    BOOST_TEST_MESSAGE(scheme << ", viscosity " << viscosity << ": " << left << " of the vortex is left");
    BOOST_TEST(left < 0.03);
  }
}

BOOST_AUTO_TEST_CASE(an_ambient_pressure_leaves_a_slow_flow_in_a_micro_channel_alone) {
  constexpr double half_width = 5e-5;
  const DeRham complex(
      box_mesh({{4, 2, 1}, {0, -half_width, 0}, {1e-3, half_width, 1e-4}}, invariant_along("z")), 3);
  const Mesh& mesh = complex.mesh();
  const VectorField poiseuille = [](const Vector& x) {
    return Vector{1e-5 * (1 - std::pow(x[1] / half_width, 2)), 0, 0};
  };
  for (const auto& [scheme, ambient] : each_scheme_with(0.0, 1e5)) {
    HallMhdSetup setup = fluid_of(scheme, 1e-6);
    setup.initial_u = poiseuille;
    setup.boundaries = {moving(mesh.boundary({"xmin", "ymin", "ymax"}), poiseuille),
                        open_side(mesh.boundary({"xmax"}), ambient)};
    const Run run = simulate(complex, setup, 1e-3, 20);
    check_invariants(run);
    // The pressure falls by 8e-6 along the channel, and a double holds 1e5 to 1e-11.
    const double error = l2_error(run.fields.u, poiseuille) / l2_norm(run.fields.u);
    BOOST_TEST_MESSAGE(scheme << ", pressure " << ambient << ": relative error " << error);
    BOOST_TEST(error < (ambient > 0 ? 1e-5 : 1e-11));
  }
}

BOOST_AUTO_TEST_CASE(a_fluid_rests_under_gravity_with_its_energy_law_at_round_off) {
  const DeRham complex(box_mesh({{3, 3, 3}, {0, 0, 0}, {1, 1, 1}, 0.05}), 2);
  for (const HallMhdScheme scheme : all_schemes) {
    BOOST_TEST_INFO_SCOPE(scheme);
    HallMhdSetup setup = fluid_of(scheme, 0.01);
    setup.force = Vector{0, -9.81, 0};
    setup.boundaries = {solid_wall(complex.mesh().boundary())};
    setup.solver.method = Method::iterative;
    const Run run = simulate(complex, setup, 0.01, 4);
    BOOST_TEST(l2_norm(run.fields.u) < 1e-14);
    for (const HallMhdDiagnostics& row : run.history) {
      BOOST_TEST(row.energy_residual < 1e-12);
      BOOST_TEST(row.dual_gap < 0.01);
      BOOST_TEST(row.iterations < 500);
    }
  }
}

BOOST_AUTO_TEST_CASE(an_inviscid_vortex_slides_along_its_walls_at_full_order) {
  // It crosses the top side, where its vorticity is not zero.
  const VectorField vortex = [](const Vector& x) {
    return Vector{std::sin(pi * x[0]) * std::cos(pi * x[1]), -std::cos(pi * x[0]) * std::sin(pi * x[1]), 0};
  };
  for (const HallMhdScheme scheme : all_schemes) {
    const auto error_on = [&](int cells) {
      const DeRham complex(box_mesh({{cells, cells, 1}, {0, 0, 0}, {1, 0.75, 1}}, invariant_along("z")), 3);
      HallMhdSetup setup = fluid_of(scheme, 0);
      setup.initial_u = vortex;
      setup.boundaries = {solid_wall(complex.mesh().boundary({"xmin", "xmax", "ymin"})),
                          moving(complex.mesh().boundary({"ymax"}), vortex)};
      return l2_error(simulate(complex, setup, 0.005, 40).fields.u, vortex);
    };
    BOOST_TEST(std::log2(error_on(3) / error_on(6)) > 2.7, scheme);
  }
}

BOOST_AUTO_TEST_CASE(both_schemes_give_the_same_velocities_in_a_driven_cavity) {
  const DeRham complex(box_mesh({{6, 6, 1}}, invariant_along("z")), 3);
  const Mesh& mesh = complex.mesh();
  const Probes points(complex, {{0.45, 0.25, 0.5}, {0.45, 0.55, 0.5}, {0.45, 0.8, 0.5}, {0.8, 0.6, 0.5}});
  const VectorField lid = [](const Vector& x, double t) {
    return Vector{std::tanh(2 * t) * std::pow(1 - std::pow(2 * x[0] - 1, 4), 2), 0, 0};
  };
  const auto velocities = [&](HallMhdScheme scheme) {
    HallMhdSetup setup = fluid_of(scheme, 0.01);
    setup.solver.tolerance = 1e-6;
    setup.boundaries = {moving(mesh.boundary({"ymax"}), lid),
                        solid_wall(mesh.boundary({"xmin", "xmax", "ymin"}))};
    const Run run = simulate(complex, setup, 0.02, 150);
    for (const HallMhdDiagnostics& row : run.history) BOOST_TEST(row.dual_gap < 0.1);
    return points(run.fields.u);
  };
  const std::vector<Vector> papers = velocities(HallMhdScheme::paper);
  const std::vector<Vector> symmetric = velocities(HallMhdScheme::symmetric);
  for (std::size_t p = 0; p < papers.size(); ++p) {
    BOOST_TEST(std::hypot(papers[p][0], papers[p][1]) > 0.05);
    BOOST_TEST(std::hypot(symmetric[p][0] - papers[p][0], symmetric[p][1] - papers[p][1]) < 2e-3);
  }
}

}  // namespace cartan::test
