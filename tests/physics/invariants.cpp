// The energy law and the divergence constraints hold to round-off.
#include <boost/test/unit_test.hpp>

#include <cmath>
#include <tuple>

#include <cartan/mesh/exodus.hpp>

#include "runs.hpp"
#include "solutions.hpp"
#include "support/exodus_files.hpp"
#include "support/meshes.hpp"

namespace cartan::test {
namespace {

/// Unrelated fields in the unit cube that do not cross its sides.
HallMhdSetup swirling(HallMhdSetup fluid) {
  const auto vortex = [](int a, int b, int across) {
    return [=](const Vector& x, double) {
      Vector value{};
      value[a] = (1 + x[across]) * std::sin(pi * x[a]) * std::cos(pi * x[b]);
      value[b] = -(1 + x[across]) * std::cos(pi * x[a]) * std::sin(pi * x[b]);
      return value;
    };
  };
  fluid.initial_u = vortex(0, 1, 2);
  fluid.initial_B = vortex(1, 2, 0);
  return fluid;
}

DeRham distorted_cube(int quadrature_points = 0) {
  Box box;
  box.cells = {3, 3, 3};
  box.distortion = 0.1;
  return {shuffled_box(box), 2, quadrature_points};
}

}  // namespace

BOOST_AUTO_TEST_CASE(invariants_hold_with_every_kind_of_data_on_curved_boundaries) {
  const ScratchFolder folder;
  const DeRham complex(read_exodus(write_file(folder / "bent.e", cube_of("HEX27", 2, bend))), 2);
  for (const double viscosity : {0.0, 0.4}) {
    for (const double resistivity : {0.0, 0.3}) {
      for (const auto& [scheme, hall, convection] :
           {std::tuple(HallMhdScheme::paper, 0.0, Convection::extrapolated),
            {HallMhdScheme::paper, 0.2, Convection::extrapolated},
            {HallMhdScheme::paper, 0.2, Convection::lagged},
            {HallMhdScheme::symmetric, 0.2, Convection::extrapolated},
            {HallMhdScheme::midpoint, 0.2, Convection::extrapolated}}) {
        BOOST_TEST_INFO_SCOPE(scheme << ", nu " << viscosity << ", eta " << resistivity << ", h " << hall);
        HallMhdSetup fluid = ideal_fluid(scheme);
        fluid.viscosity = viscosity;
        fluid.resistivity = resistivity;
        fluid.hall = hall;
        fluid.convection = convection;
        check_invariants(simulate(complex, with_every_condition(fluid, complex.mesh()), 0.005, 2));
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(the_energy_law_counts_every_further_loss_and_power) {
  const DeRham complex(shuffled_box({{2, 2, 2}}), 2);
  const std::vector<std::pair<const char*, std::function<void(HallMhdSetup&)>>> variants = {
      {"hyper-resistivity", [](HallMhdSetup& setup) { setup.hyper_resistivity = 0.002; }},
      {"damped steps", [](HallMhdSetup& setup) { setup.damped_steps = 1; }},
      {"varying resistivity",
       [](HallMhdSetup& setup) {
         setup.resistivity_field = [](const Vector& x, double t) { return 0.1 + x[0] * x[1] + t; };
       }},
      {"static pressure", [](HallMhdSetup& setup) {
         std::swap(setup.boundaries[1].pressure, setup.boundaries[1].static_pressure);
       }}};
  for (const HallMhdScheme scheme : all_schemes) {
    const HallMhdSetup plain = with_every_condition(dissipative_fluid(scheme), complex.mesh());
    const double plain_energy = simulate(complex, plain, 0.005, 2).history.back().total_energy;
    for (const auto& [name, change] : variants) {
      BOOST_TEST_INFO_SCOPE(scheme << " with " << name);
      HallMhdSetup setup = plain;
      change(setup);
      const Run run = simulate(complex, setup, 0.005, 2);
      check_invariants(run);
      BOOST_TEST(std::abs(run.history.back().total_energy - plain_energy) > 1e-6);
    }
  }
}

BOOST_AUTO_TEST_CASE(the_laws_hold_to_round_off_at_a_loose_tolerance) {
  const DeRham complex(shuffled_box({{2, 2, 2}}), 2);
  for (const HallMhdScheme scheme : all_schemes) {
    BOOST_TEST_INFO_SCOPE(scheme);
    HallMhdSetup setup = with_every_condition(dissipative_fluid(scheme), complex.mesh());
    setup.hyper_resistivity = 0.002;
    setup.solver.tolerance = 1e-5;
    check_invariants(simulate(complex, setup, 0.005, 4));

    setup = swirling(ideal_fluid(scheme));
    setup.boundaries = {slip_wall(complex.mesh().boundary())};
    setup.filter = 0;
    setup.solver.tolerance = 1e-5;
    const Run closed = simulate(complex, setup, 0.005, 4);
    check_invariants(closed);
    BOOST_TEST(drift_of(closed, [](const auto& row) { return row.total_energy; }) < 1e-13);
    if (scheme == HallMhdScheme::symmetric) BOOST_TEST(drift_of(closed, dual_energy) < 1e-13);
  }
}

BOOST_AUTO_TEST_CASE(energy_falls_by_the_dissipation_with_any_quadrature) {
  constexpr double dt = 0.005;
  for (const int points : {3, 5}) {
    const Run run = simulate(distorted_cube(points), swirling(dissipative_fluid()), dt, 3);
    check_invariants(run);
    double lost = 0;
    for (const HallMhdDiagnostics& row : run.history) lost += dt * row.dissipation;
    const double start = run.history.front().total_energy;
    BOOST_TEST(lost > 0.01 * start);
    BOOST_TEST(std::abs(run.history.back().total_energy + lost - start) < 1e-12 * start);
  }
}

BOOST_AUTO_TEST_CASE(an_ideal_fluid_in_a_closed_conducting_box_keeps_its_energy) {
  const DeRham complex = distorted_cube();
  HallMhdSetup setup = swirling(ideal_fluid());
  setup.boundaries = {solid_wall(complex.mesh().boundary())};
  const Run run = simulate(complex, setup, 0.005, 20);
  check_invariants(run);
  const HallMhdDiagnostics& start = run.history.front();
  const double drift = drift_of(run, [](const auto& row) { return row.total_energy; });
  const double exchange = std::abs(run.history.back().kinetic_energy / start.kinetic_energy - 1);
  BOOST_TEST_MESSAGE("the total energy drifts by " << drift << ", and the kinetic one changes by "
                                                   << exchange);
  BOOST_TEST(drift < 1e-12);
  BOOST_TEST(exchange > 1e-3);
}

BOOST_AUTO_TEST_CASE(conflicting_boundary_conditions_are_refused) {
  const DeRham complex(box_mesh({{2, 2, 1}}), 1);
  const auto refusal_with = [&](const std::vector<HallMhdBoundary>& parts) {
    HallMhdSetup setup;
    setup.boundaries = parts;
    return refusal_of([&] { initial_fields(complex, setup); });
  };
  HallMhdBoundary wall = solid_wall(complex.mesh().boundary({"xmin"}));
  BOOST_TEST(refusal_with({wall, wall}) == "boundary part 2 shares faces with an earlier one");
  wall.pressure = ScalarField();
  BOOST_TEST(refusal_with({wall}) == "boundary part 1 has both pressure and normal_velocity");
}

}  // namespace cartan::test
