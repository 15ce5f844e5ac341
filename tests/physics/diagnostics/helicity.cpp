// The helicities: their values, where they are defined, and their conservation by the symmetric scheme.
#include <boost/test/unit_test.hpp>

#include <cmath>

#include "physics/runs.hpp"
#include "physics/solutions.hpp"
#include "support/meshes.hpp"

namespace cartan::test {
namespace {

using boost::test_tools::tolerance;
using std::cos;
using std::sin;

/// An Arnold-Beltrami-Childress field, which is its own curl. The mean of its square is 1.74 size^2.
VectorField beltrami(double size, double shift = 0) {
  return [=](const Vector& x, double) {
    const auto [a, b, c] = Vector{x[0] + shift, x[1] + 2 * shift, x[2] - shift};
    return Vector{size * (sin(c) + 0.5 * cos(b)), size * (0.7 * sin(a) + cos(c)),
                  size * (0.5 * sin(b) + 0.7 * cos(a))};
  };
}

DeRham periodic_cube(int cells, int degree, double distortion = 0) {
  return {shuffled_box({{cells, cells, cells}, {0, 0, 0}, {2 * pi, 2 * pi, 2 * pi}, distortion},
                       periodic_along("xyz")),
          degree};
}

HallMhdDiagnostics at_the_start(const DeRham& complex, const HallMhdSetup& setup) {
  HallMhd model(complex, setup);
  model.initialize();
  return model.diagnostics();
}

}  // namespace

BOOST_AUTO_TEST_CASE(the_symmetric_scheme_keeps_both_energies_and_both_helicities) {
  const DeRham complex = periodic_cube(3, 2, 0.1);
  HallMhdSetup setup = ideal_fluid(HallMhdScheme::symmetric);
  setup.initial_u = beltrami(0.6, 1);
  setup.initial_B = beltrami(1);
  constexpr double dt = 0.01;
  for (const bool changing : {false, true}) {
    const Run run = simulate(complex, setup, dt, 100, [&](HallMhd& /*model*/, Leapfrog& leapfrog) {
      leapfrog.observe([&](std::int64_t step, double /*time*/) {
        if (changing && step % 7 == 3) leapfrog.set_step(dt * (0.9 + 0.6 * sin(static_cast<double>(step))));
      });
    });
    BOOST_TEST(run.history.size() > 100U);
    check_invariants(run);
    const std::array drifts = {drift_of(run, [](const auto& row) { return row.total_energy; }),
                               drift_of(run, dual_energy),
                               drift_of(run, [](const auto& row) { return row.magnetic_helicity.value(); }),
                               drift_of(run, [](const auto& row) { return row.hybrid_helicity.value(); })};
    BOOST_TEST_MESSAGE((changing ? "changing" : "fixed")
                       << " steps: drifts " << drifts[0] << ", " << drifts[1] << ", " << drifts[2] << ", "
                       << drifts[3]);
    for (const double drift : drifts) BOOST_TEST(drift < 1e-11);
    BOOST_TEST(drift_of(run, [](const auto& row) { return row.kinetic_energy; }) > 0.1);
  }
}

BOOST_AUTO_TEST_CASE(beltrami_fields_have_their_exact_helicities) {
  const DeRham complex = periodic_cube(3, 3);
  for (const auto& [scheme, from_potential] : each_scheme_with(false, true)) {
    BOOST_TEST_INFO_SCOPE(scheme);
    HallMhdSetup setup = ideal_fluid(scheme);
    setup.initial_u = beltrami(2);
    (from_potential ? setup.initial_A.emplace() : setup.initial_B) = beltrami(1);
    const HallMhdDiagnostics start = at_the_start(complex, setup);
    const double magnetic = 1.74 * complex.mesh().volume();
    BOOST_TEST(start.magnetic_helicity.value() == magnetic, tolerance(2e-3));
    BOOST_TEST(start.hybrid_helicity.value() == magnetic * std::pow(1 + 2 * setup.hall / setup.coupling, 2),
               tolerance(2e-3));
  }
}

BOOST_AUTO_TEST_CASE(a_helicity_is_given_only_where_no_gauge_changes_it) {
  const DeRham complex(box_mesh({{4, 4, 1}}, invariant_along("z")), 3);
  const auto with_mean = [&](const Vector& mean) {
    HallMhdSetup setup = ideal_fluid(HallMhdScheme::symmetric);
    setup.boundaries = {solid_wall(complex.mesh().boundary())};
    setup.initial_A = [mean](const Vector& x, double) {
      return Vector{0, sin(2 * pi * x[0]) * sin(pi * x[1]) + mean[2] * x[0],
                    sin(pi * x[0]) * sin(pi * x[1]) + mean[0] * x[1]};
    };
    return setup;
  };
  HallMhdSetup setup = with_mean({0, 0, 0});
  BOOST_TEST(at_the_start(complex, setup).magnetic_helicity.value() == -4.0 / 3, tolerance(1e-3));
  setup.coupling = 0;
  const HallMhdDiagnostics uncoupled = at_the_start(complex, setup);
  BOOST_TEST((uncoupled.magnetic_helicity && !uncoupled.hybrid_helicity));

  BOOST_TEST(!at_the_start(complex, with_mean({0.01, 0, 0})).magnetic_helicity);  // Through the walls.
  BOOST_TEST(!at_the_start(complex, with_mean({0, 0, 0.01})).magnetic_helicity);  // Along the period.
  setup.boundaries[0].tangential_E.reset();
  BOOST_TEST(!at_the_start(complex, setup).magnetic_helicity);
}

}  // namespace cartan::test
