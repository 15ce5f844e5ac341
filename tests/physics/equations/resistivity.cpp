// Hyper-resistivity, and a resistivity that varies or jumps, against exact solutions.
#include <boost/test/unit_test.hpp>

#include <cmath>

#include <cartan/forms/norms.hpp>
#include <cartan/mesh/box.hpp>
#include <cartan/mesh/exodus.hpp>

#include "physics/runs.hpp"
#include "physics/solutions.hpp"
#include "support/exodus_files.hpp"

namespace cartan::test {
namespace {

/// The unit cube, as block 1 below z = 1/2 and block 2 above.
DeRham two_layers(const MeshOptions& options) {
  FileMesh cube = cube_of("HEX8", 2);
  FileBlock upper = cube.blocks[0];
  std::vector<std::int64_t>& lower = cube.blocks[0].connectivity;
  upper.connectivity.erase(upper.connectivity.begin(), upper.connectivity.begin() + 32);
  lower.resize(32);
  cube.blocks[0].id = 1;
  upper.id = 2;
  upper.name = "upper";
  cube.blocks.push_back(upper);
  const ScratchFolder folder;
  return {read_exodus(write_file(folder / "layers.e", cube), options), 2};
}

}  // namespace

BOOST_AUTO_TEST_CASE(hyper_resistivity_damps_a_mode_by_the_fourth_power_of_its_wavenumber) {
  const DeRham complex(box_mesh({{1, 6, 1}}, invariant_along("xz")), 4);
  for (const auto& [scheme, resistivity] : each_scheme_with(0.0, 0.01)) {
    BOOST_TEST_INFO_SCOPE(scheme << ", resistivity " << resistivity);
    HallMhdSetup setup;
    setup.scheme = scheme;
    setup.coupling = 0;
    setup.resistivity = resistivity;
    setup.hyper_resistivity = 1e-3;
    const double k = 2 * pi;
    const double rate = setup.resistivity * k * k + setup.hyper_resistivity * std::pow(k, 4);
    setup.initial_B = [=](const Vector& x, double t) {
      return Vector{std::exp(-rate * t) * std::sin(k * x[1]), 0, 0};
    };
    const Run run = simulate(complex, setup, 0.0125, 40);
    BOOST_TEST(l2_error(run.fields.B, setup.initial_B, 0.5) < 2e-4);
    BOOST_TEST(l2_error(run.fields.H_now, setup.initial_B, 0.5) < 2e-4);
  }
}

BOOST_AUTO_TEST_CASE(a_resistivity_that_varies_in_space_and_time_keeps_the_order) {
  const auto resistivity = [](const Vector& x, double t) {
    return 0.3 * std::exp(x[0] - 2 * x[1] * x[2]) + 5 * t;
  };
  for (const HallMhdScheme scheme : all_schemes) {
    const auto errors_on = [&](int cells) {
      const DeRham complex(box_mesh({{cells, cells, cells}}), 2);
      HallMhdSetup fluid = dissipative_fluid(scheme);
      fluid.resistivity = 0;
      HallMhdSetup setup = with_every_condition(fluid, complex.mesh());
      setup.resistivity_field = resistivity;
      setup.emf = [resistivity, ideal = setup.emf](const Vector& x, double t) {
        Vector emf = ideal.sample({x}, t)[0];
        for (int i = 0; i < 3; ++i) emf[i] += resistivity(x, t) * general_solution(x, t).j[i];
        return emf;
      };
      const Run run = simulate(complex, setup, 0.01, 5);
      check_invariants(run);
      return std::array{l2_error(run.fields.u, setup.initial_u, 0.05),
                        l2_error(run.fields.B, setup.initial_B, 0.05),
                        l2_error(run.fields.H_now, setup.initial_B, 0.05)};
    };
    const auto coarse = errors_on(3);
    const auto fine = errors_on(6);
    for (int field = 0; field < 3; ++field) {
      const double order = std::log2(coarse[field] / fine[field]);
      BOOST_TEST_MESSAGE(scheme << ": order " << order << " of "
                                << "uBH"[field]);
      BOOST_TEST(order > 1.8);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_jump_between_blocks_gives_the_exact_steady_field) {
  const DeRham complex = two_layers(periodic_along("xy"));
  constexpr double jump = 1e4;
  const VectorField steady = [](const Vector& x) {
    const double current = 2 / (1 + 1 / jump);
    return Vector{x[2] < 0.5 ? current * x[2] : 1 + current / jump * (x[2] - 1), 0, 0};
  };
  for (const HallMhdScheme scheme : all_schemes) {
    HallMhdSetup setup;
    setup.scheme = scheme;
    setup.viscosity = 1;
    setup.block_resistivity = {{1, 1.0}, {2, jump}};
    setup.damped_steps = 10;
    setup.initial_B = [](const Vector& x) { return Vector{x[2], 0, 0}; };
    HallMhdBoundary& plates = setup.boundaries.emplace_back();
    plates.faces = complex.mesh().boundary();
    plates.normal_velocity = VectorField();
    plates.tangential_B = setup.initial_B;
    const Run run = simulate(complex, setup, 1, 10);
    const std::array errors = {l2_error(run.fields.B, steady), l2_error(run.fields.H, steady)};
    BOOST_TEST_MESSAGE(scheme << ": errors of B and H " << errors[0] << ", " << errors[1]);
    for (const double error : errors) BOOST_TEST(error < 1e-7);
  }
}

BOOST_AUTO_TEST_CASE(the_energy_law_holds_across_a_jump_and_beside_an_ideal_block) {
  const DeRham complex = two_layers({});
  for (const auto& [scheme, lower] : each_scheme_with(0.03, 0.0)) {
    BOOST_TEST_INFO_SCOPE(scheme << ", resistivity " << lower);
    HallMhdSetup setup = with_every_condition(dissipative_fluid(scheme), complex.mesh());
    setup.block_resistivity = {{1, lower}};
    check_invariants(simulate(complex, setup, 0.005, 2));
  }
}

BOOST_AUTO_TEST_CASE(a_localized_resistivity_leaves_the_factors_of_a_conducting_channel_regular) {
  const DeRham complex(box_mesh({{4, 4, 1}, {-4, -4, 0}, {4, 4, 1}}, invariant_along("z", "x")), 3);
  HallMhdSetup setup = ideal_fluid(HallMhdScheme::symmetric);
  setup.solver.method = Method::direct;
  setup.resistivity_field = [](const Vector& x) { return 0.01 * std::exp(-2 * (x[0] * x[0] + x[1] * x[1])); };
  setup.initial_B = [](const Vector& x) { return Vector{std::tanh(x[1]), 0, 0}; };
  setup.boundaries = {slip_wall(complex.mesh().boundary())};
  BOOST_TEST(messages_of([&] { check_invariants(simulate(complex, setup, 0.1, 3)); }) == "");
}

BOOST_AUTO_TEST_CASE(a_negative_resistivity_is_refused_when_it_is_met) {
  HallMhdSetup setup;
  setup.resistivity_field = [](const Vector& x, double t) { return x[0] + 0.1 - t; };
  const std::string refusal = refusal_of([&] { simulate(DeRham(box_mesh({}), 1), setup, 0.25, 3); });
  BOOST_TEST(refusal.find("at t = 0.375 the resistivity falls to -0.06") != std::string::npos, refusal);
}

}  // namespace cartan::test
