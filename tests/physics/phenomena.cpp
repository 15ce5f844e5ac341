// Physics that is known without the scheme: waves, Hartmann flow and the Hall quadrupole.
#include <boost/test/unit_test.hpp>

#include <cmath>

#include <cartan/forms/norms.hpp>
#include <cartan/forms/probes.hpp>
#include <cartan/mesh/box.hpp>
#include <cartan/mesh/detail/vectors.hpp>
#include <cartan/operators/operators.hpp>

#include "runs.hpp"
#include "solutions.hpp"

namespace cartan::test {
namespace {

using detail::cross;
using detail::dot;

Vector unit(const Vector& a) {
  const double length = std::sqrt(dot(a, a));
  return {a[0] / length, a[1] / length, a[2] / length};
}

/// mean + a circularly polarised wave of phase k . x - shift, whose curl is helicity |k| times itself.
VectorField circular_wave(const Vector& k, int helicity, double amplitude, double shift = 0,
                          const Vector& mean = {}) {
  const Vector first = unit(cross(k, {1, 2, 5}));
  const Vector second = cross(unit(k), first);
  return [=](const Vector& x, double) {
    const double phase = dot(k, x) - shift;
    Vector sum = mean;
    for (int i = 0; i < 3; ++i)
      sum[i] += amplitude * (first[i] * std::cos(phase) - helicity * second[i] * std::sin(phase));
    return sum;
  };
}

}  // namespace

BOOST_AUTO_TEST_CASE(waves_follow_the_dispersion_relation) {
  const Vector guide = {0.6, 0.3, 0.8};
  for (const Vector& k : {Vector{1, 0, 0}, {0, 0, 1}, {1, 1, 0}, {1, 1, 1}}) {
    Box box;
    box.upper = {2 * pi, 2 * pi, 2 * pi};
    for (int i = 0; i < 3; ++i) box.cells[i] = k[i] == 0 ? 1 : 4;
    const DeRham complex(box_mesh(box, periodic_along("xyz")), 3);
    for (const auto& [scheme, helicity] : each_scheme_with(1, -1)) {
      HallMhdSetup setup = ideal_fluid(scheme);
      setup.hall = 0.5;
      const double shift = setup.hall * std::sqrt(dot(k, k)) / 2;
      const double frequency = dot(k, guide) * (std::sqrt(shift * shift + setup.coupling) + helicity * shift);
      constexpr double amplitude = 0.1;
      setup.initial_B = circular_wave(k, helicity, amplitude, 0, guide);
      setup.initial_u = circular_wave(k, helicity, -amplitude * setup.coupling * dot(k, guide) / frequency);

      // The midpoint rule turns the phase by 2 atan(frequency dt / 2) a step, which is 0.02% too little here.
      constexpr int steps = 20;
      const double dt = 0.05 / frequency;
      const Run run = simulate(complex, setup, dt, steps);
      check_invariants(run);
      const auto frequency_of = [&k, helicity = helicity](const Form<2>& field, double time) {
        const auto part = [&](double phase) {
          return value(inner(field, form<2>(circular_wave(k, helicity, 1, phase), 0)));
        };
        return std::atan2(part(pi / 2), part(0)) / time;
      };
      const double of_B = frequency_of(run.fields.B, steps * dt);
      const double of_H =
          frequency_of(star(run.fields.H), (scheme == HallMhdScheme::midpoint ? steps : steps + 0.5) * dt);
      BOOST_TEST_MESSAGE(scheme << ", " << (helicity > 0 ? "whistler" : "ion-cyclotron") << ", k = " << k[0]
                                << " " << k[1] << " " << k[2] << ": exact " << frequency << ", B " << of_B
                                << ", H " << of_H);
      BOOST_TEST(of_B == frequency, boost::test_tools::tolerance(1e-3));
      BOOST_TEST(of_H == frequency, boost::test_tools::tolerance(1e-3));
    }
  }
}

BOOST_AUTO_TEST_CASE(a_channel_settles_into_hartmann_flow) {
  // With a unit force and coupling, and both Reynolds numbers equal to the Hartmann number.
  constexpr double Ha = 3;
  const DeRham complex(box_mesh({{1, 8, 1}, {0, -1, 0}, {1, 1, 1}}, invariant_along("xz")), 3);
  for (const auto& [scheme, conducting] : each_scheme_with(false, true)) {
    BOOST_TEST_INFO_SCOPE(scheme << (conducting ? ", conducting walls" : ", insulating walls"));
    HallMhdSetup setup;
    setup.scheme = scheme;
    setup.viscosity = setup.resistivity = 1 / Ha;
    setup.initial_B = [](const Vector&, double) { return Vector{0, 1, 0}; };
    setup.force = [](const Vector&, double) { return Vector{1, 0, 0}; };
    setup.boundaries = {solid_wall(complex.mesh().boundary())};
    if (!conducting) setup.boundaries[0].tangential_E.reset();
    const double scale = 1 / (conducting ? Ha * std::cosh(Ha) : std::sinh(Ha));
    const VectorField u = [=](const Vector& x, double) {
      return Vector{scale * (std::cosh(Ha) - std::cosh(Ha * x[1])), 0, 0};
    };
    const VectorField B = [=](const Vector& x, double) {
      return Vector{scale * std::sinh(Ha * x[1]) - x[1], 1, 0};
    };

    const Run run = simulate(complex, setup, 0.1, 120);
    check_invariants(run);
    const std::array errors = {l2_error(run.fields.u, u), l2_error(run.fields.B, B),
                               l2_error(run.fields.H, B)};
    BOOST_TEST_MESSAGE(scheme << ", errors of u, B and H: " << errors[0] << ", " << errors[1] << ", "
                              << errors[2]);
    for (const double error : errors) BOOST_TEST(error < 1e-3);
    BOOST_TEST(run.history.back().power == run.history.back().dissipation,
               boost::test_tools::tolerance(1e-3));
  }
}

BOOST_AUTO_TEST_CASE(only_the_hall_term_gives_a_reconnecting_sheet_a_quadrupole) {
  const DeRham complex(box_mesh({{6, 8, 1}, {-4, -2, 0}, {4, 2, 1}}, periodic_along("xz")), 2);
  const Probes quadrants(complex, {{1.5, 0.6, 0.5}, {-1.5, 0.6, 0.5}, {-1.5, -0.6, 0.5}, {1.5, -0.6, 0.5}});
  HallMhdSetup setup;
  setup.viscosity = setup.resistivity = 0.02;
  setup.initial_A = [](const Vector& x, double) {
    return Vector{
        0, 0, 0.5 * std::log(std::cosh(2 * x[1])) + 0.2 * std::cos(pi * x[0] / 4) * std::cos(pi * x[1] / 4)};
  };
  setup.boundaries = {slip_wall(complex.mesh().boundary())};
  const auto field_with = [&](double hall) {
    setup.hall = hall;
    const Run run = simulate(complex, setup, 0.05, 20);
    check_invariants(run);
    return quadrants(run.fields.B);
  };

  for (const Vector& B : field_with(0)) BOOST_TEST(std::abs(B[2]) < 1e-10);
  // The electrons carry the current, along -z, so they drag the middle of each field line towards +z.
  const std::vector<Vector> with_hall = field_with(1);
  BOOST_TEST(with_hall[0][2] < -0.01);
  for (int i = 1; i < 4; ++i) BOOST_TEST(std::abs(with_hall[i][2] + with_hall[i - 1][2]) < 1e-9);
}

}  // namespace cartan::test
