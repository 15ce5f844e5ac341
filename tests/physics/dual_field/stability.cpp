// The numbers by which a run judges its own stability are 1, or at their threshold, where it ends.
#include <boost/test/unit_test.hpp>

#include <cmath>
#include <limits>

#include <cartan/forms/norms.hpp>
#include <cartan/mesh/box.hpp>

#include "physics/runs.hpp"
#include "physics/solutions.hpp"

namespace cartan::test {
namespace {

DeRham line_of(int cells, int degree) {
  return {box_mesh({{cells, 1, 1}}, invariant_along("yz", "x")), degree};
}

/// A unit field along x, with a faint ripple across it that holds every wave of the grid.
Vector rippled(const Vector& x, double /*t*/) { return {1, 1e-10 * std::sin(300 * x[0] * x[0]), 0}; }

/// The factor by which the ripple of a uniform flow grows in each step of the second half of a run. It is
/// infinite if the ripple has grown too large to go on.
double growth_at(double courant, const DeRham& complex, HallMhdSetup setup, int steps) {
  setup.initial_u = rippled;
  HallMhd model(complex, setup);
  model.initialize();
  Leapfrog leapfrog = leapfrog_of(model, courant / model.courant_number(1));
  const auto ripple_at = [&](int step) {
    leapfrog.run_to(step);
    return l2_error(model.fields().u, Vector{1, 0, 0});
  };
  const double earlier = ripple_at(steps / 2);
  if (earlier > 1e-3) return std::numeric_limits<double>::infinity();
  return std::pow(ripple_at(steps) / earlier, 2.0 / steps);
}

}  // namespace

BOOST_AUTO_TEST_CASE(the_symmetric_scheme_is_stable_up_to_a_courant_number_of_one) {
  for (int degree = 1; degree <= max_degree; ++degree) {
    BOOST_TEST_INFO_SCOPE("degree " << degree);
    const HallMhdSetup setup = ideal_fluid(HallMhdScheme::symmetric);
    BOOST_TEST(growth_at(0.995, line_of(4, degree), setup, 80) < 1.02);
    BOOST_TEST(growth_at(1.005, line_of(4, degree), setup, 80) > 1.1);
  }
}

BOOST_AUTO_TEST_CASE(an_inlet_and_an_outlet_leave_that_limit_alone_at_any_viscosity) {
  for (const int degree : {2, 6}) {
    const DeRham complex(box_mesh({{4, 1, 1}}, invariant_along("yz")), degree);
    HallMhdSetup setup = ideal_fluid(HallMhdScheme::symmetric);
    setup.boundaries.resize(2);
    setup.boundaries[0].faces = complex.mesh().boundary({"xmin"});
    setup.boundaries[0].normal_velocity = Vector{1, 0, 0};
    setup.boundaries[1].faces = complex.mesh().boundary({"xmax"});
    setup.boundaries[1].static_pressure = 0.0;
    for (const double viscosity : {0.0, 1e-3, 0.1, 10.0}) {
      setup.viscosity = viscosity;
      BOOST_TEST(growth_at(0.95, complex, setup, 80) < 1.02,
                 "degree " << degree << ", viscosity " << viscosity);
    }
  }
}

BOOST_AUTO_TEST_CASE(the_papers_scheme_grows_by_a_tenth_in_a_step_at_a_courant_number_of_one) {
  for (int degree = 1; degree <= max_degree; ++degree) {
    for (const Convection convection : {Convection::extrapolated, Convection::lagged}) {
      BOOST_TEST_INFO_SCOPE("degree " << degree << ", convection " << static_cast<int>(convection));
      HallMhdSetup setup = ideal_fluid();
      setup.convection = convection;
      BOOST_TEST(std::abs(growth_at(1, line_of(24, degree), setup, 120) - 1.1) < 0.02);
    }
  }
}

BOOST_AUTO_TEST_CASE(the_longer_step_that_viscosity_is_allowed_is_stable) {
  const DeRham complex = line_of(8, 3);
  HallMhdSetup setup = ideal_fluid();
  setup.initial_u = rippled;
  const double ideal_rate = HallMhd(complex, setup).courant_number(1);
  for (const double viscosity : {0.02, 0.2}) {
    setup.viscosity = viscosity;
    BOOST_TEST(HallMhd(complex, setup).courant_number(1) < 0.6 * ideal_rate);
    BOOST_TEST(growth_at(1, complex, setup, 60) < 1.01);
  }
}

BOOST_AUTO_TEST_CASE(the_papers_scheme_asks_for_the_symmetric_one_where_it_is_unstable) {
  for (const auto& [degree, threshold] : {std::pair(1, 5), {2, 12}, {4, 27}}) {
    const DeRham complex = line_of(8, degree);
    for (const auto& [scheme, factor] : each_scheme_with(0.7, 2.0)) {
      BOOST_TEST_INFO_SCOPE(scheme << ", degree " << degree << ", " << factor << " times the threshold");
      HallMhdSetup setup;
      setup.scheme = scheme;
      setup.viscosity = setup.resistivity = 1.0 / 8 / (factor * threshold);
      setup.initial_u = setup.initial_B = rippled;
      const HallMhd model(complex, setup);
      const bool unstable = scheme == HallMhdScheme::paper && factor > 1;
      BOOST_TEST(model.cell_magnetic_reynolds_number() == factor * threshold,
                 boost::test_tools::tolerance(1e-6));
      BOOST_TEST(model.needs_symmetric_scheme() == unstable);
      BOOST_TEST((growth_at(0.5, complex, setup, 120) > 1.01) == unstable);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_flow_along_an_invariant_axis_limits_nothing) {
  HallMhdSetup setup = dissipative_fluid();
  setup.initial_u = setup.initial_B = Vector{0, 5, 7};
  const HallMhd model(line_of(4, 2), setup);
  BOOST_TEST(model.courant_number(1) < 1e-12);
  BOOST_TEST(model.cell_magnetic_reynolds_number() < 1e-12);
}

}  // namespace cartan::test
