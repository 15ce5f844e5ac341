// Orders of accuracy, on small versions of the paper's tests and with every boundary condition.
#include <boost/test/unit_test.hpp>

#include <array>
#include <cmath>

#include <cartan/forms/norms.hpp>
#include <cartan/mesh/box.hpp>

#include "runs.hpp"
#include "solutions.hpp"

namespace cartan::test {
namespace {

/// A number for each of u, B and H.
using Triple = std::array<double, 3>;

Triple orders(const Triple& coarse, const Triple& fine) {
  Triple result{};
  for (int i = 0; i < 3; ++i) result[i] = std::log2(coarse[i] / fine[i]);
  BOOST_TEST_MESSAGE("orders of u, B and H: " << result[0] << ", " << result[1] << ", " << result[2]);
  return result;
}

struct Problem {
  DeRham complex;
  HallMhdSetup setup;
};

Problem papers_problem(int cells, int degree, HallMhdScheme scheme = HallMhdScheme::paper) {
  HallMhdSetup fluid;
  fluid.scheme = scheme;
  fluid.viscosity = fluid.resistivity = fluid.coupling = fluid.hall = 1;
  const Mesh mesh = box_mesh({{cells, cells, cells}, {0, 0, 0}, {2 * pi, 2 * pi, 2 * pi}});
  return {DeRham(mesh, degree), driven(fluid, papers_solution)};
}

Problem walled_problem(int cells, int degree, HallMhdScheme scheme = HallMhdScheme::paper,
                       double distortion = 0) {
  const Mesh mesh =
      box_mesh({{cells, cells, cells}, {0, 0, 0}, {1, 1, 1}, distortion, distortion != 0 ? 3 : 0});
  return {DeRham(mesh, degree), with_every_condition(dissipative_fluid(scheme), mesh)};
}

/// From the differences between runs on one mesh, in which the spatial error cancels.
Triple orders_in_time(const Problem& problem, double end, int steps, bool uneven = false) {
  const auto run = [&](int count) {
    // A quarter of the run at dt, a quarter at dt / 2, and the rest at 2 dt.
    const auto change_steps = [&](HallMhd& /*model*/, Leapfrog& leapfrog) {
      leapfrog.observe([&](std::int64_t step, double /*time*/) {
        if (uneven && step == count / 4) leapfrog.set_step(end / count / 2);
        if (uneven && step == 3 * count / 4) leapfrog.set_step(2 * end / count);
      });
    };
    return simulate(problem.complex, problem.setup, end / count, count, change_steps).fields;
  };
  const auto differences = [](const HallMhdFields& a, const HallMhdFields& b) {
    return Triple{l2_norm(a.u - b.u), l2_norm(a.B - b.B), l2_norm(a.H_now - b.H_now)};
  };
  const HallMhdFields middle = run(2 * steps);
  return orders(differences(run(steps), middle), differences(middle, run(4 * steps)));
}

Triple errors(const Problem& problem, double dt, int steps) {
  const auto& [complex, setup] = problem;
  const HallMhdFields fields = simulate(complex, setup, dt, steps).fields;
  const double lead_of_H = setup.scheme == HallMhdScheme::midpoint ? 0 : 0.5;
  return {l2_error(fields.u, setup.initial_u, steps * dt), l2_error(fields.B, setup.initial_B, steps * dt),
          l2_error(fields.H, setup.initial_B, (steps + lead_of_H) * dt)};
}

}  // namespace

BOOST_AUTO_TEST_CASE(second_order_in_time) {
  for (const double order : orders_in_time(papers_problem(3, 2), 0.5, 8))
    BOOST_TEST(std::abs(order - 2) < 0.1);
}

BOOST_AUTO_TEST_CASE(second_order_in_time_with_boundary_data_that_varies) {
  for (const double order : orders_in_time(walled_problem(2, 2), 0.1, 8))
    BOOST_TEST(std::abs(order - 2) < 0.1);
}

BOOST_AUTO_TEST_CASE(the_symmetric_scheme_has_second_order_in_time) {
  for (const double order : orders_in_time(papers_problem(3, 2, HallMhdScheme::symmetric), 0.5, 8))
    BOOST_TEST(std::abs(order - 2) < 0.1);
  // The steps must resolve the transient with which U settles to the drag of the walls.
  for (const double order : orders_in_time(walled_problem(2, 2, HallMhdScheme::symmetric), 0.1, 32))
    BOOST_TEST(std::abs(order - 2) < 0.1);
}

BOOST_AUTO_TEST_CASE(damped_and_changing_steps_keep_the_second_order) {
  for (const HallMhdScheme scheme : all_schemes) {
    BOOST_TEST_INFO_SCOPE(scheme);
    for (const double order : orders_in_time(walled_problem(2, 2, scheme), 0.1, 16, true))
      BOOST_TEST(order > 1.8);
    // At a no-slip wall U starts with a fast transient, which damped steps reach order 2 on only once they
    // resolve it.
    Problem problem = papers_problem(3, 2, scheme);
    problem.setup.damped_steps = 2;
    for (const double order : orders_in_time(problem, 0.5, 16)) BOOST_TEST(order > 1.8);
  }
}

BOOST_AUTO_TEST_CASE(first_order_in_time_with_the_lagged_vorticity) {
  Problem problem = papers_problem(3, 2);
  problem.setup.convection = Convection::lagged;
  BOOST_TEST(std::abs(orders_in_time(problem, 0.5, 16)[0] - 1) < 0.1);
}

BOOST_AUTO_TEST_CASE(order_N_in_space) {
  for (const auto& [degree, cells] : {std::pair(1, 6), {2, 4}, {3, 3}}) {
    BOOST_TEST_INFO_SCOPE("degree " << degree);
    const Triple coarse = errors(papers_problem(cells, degree), 0.025, 8);
    const Triple fine = errors(papers_problem(2 * cells, degree), 0.025, 8);
    for (const double order : orders(coarse, fine)) BOOST_TEST(order > degree - 0.2);
  }
}

BOOST_AUTO_TEST_CASE(order_N_in_space_with_every_boundary_condition) {
  for (const auto& [degree, cells] : {std::pair(1, 4), {2, 3}, {3, 2}}) {
    BOOST_TEST_INFO_SCOPE("degree " << degree);
    const Triple coarse = errors(walled_problem(cells, degree), 0.005, 8);
    const Triple fine = errors(walled_problem(2 * cells, degree), 0.005, 8);
    for (const double order : orders(coarse, fine)) BOOST_TEST(order > degree - 0.2);
  }
}

BOOST_AUTO_TEST_CASE(the_symmetric_scheme_has_order_N_in_space) {
  constexpr HallMhdScheme scheme = HallMhdScheme::symmetric;
  for (const auto& [degree, cells] : {std::pair(1, 5), {2, 3}, {3, 2}}) {
    BOOST_TEST_INFO_SCOPE("degree " << degree);
    for (const double order : orders(errors(papers_problem(cells + 1, degree, scheme), 0.025, 4),
                                     errors(papers_problem(2 * cells + 2, degree, scheme), 0.025, 4)))
      BOOST_TEST(order > degree - 0.2);
    for (const double order : orders(errors(walled_problem(cells, degree, scheme), 0.005, 4),
                                     errors(walled_problem(2 * cells, degree, scheme), 0.005, 4)))
      BOOST_TEST(order > degree - 0.2);
  }
}

BOOST_AUTO_TEST_CASE(the_midpoint_scheme_has_full_order_with_walls_on_straight_and_distorted_cells) {
  constexpr HallMhdScheme scheme = HallMhdScheme::midpoint;
  for (const double distortion : {0.0, 0.05}) {
    BOOST_TEST_INFO_SCOPE("distortion " << distortion);
    for (const double order : orders_in_time(walled_problem(3, 2, scheme, distortion), 0.1, 8))
      BOOST_TEST(std::abs(order - 2) < 0.1);
    for (const auto& [degree, cells] : {std::pair(1, 5), {2, 5}, {3, 4}}) {
      BOOST_TEST_INFO_SCOPE("degree " << degree);
      for (const double order :
           orders(errors(walled_problem(cells, degree, scheme, distortion), 0.005, 3),
                  errors(walled_problem(2 * cells, degree, scheme, distortion), 0.005, 3)))
        BOOST_TEST(order > degree - 0.2);
    }
  }
}

}  // namespace cartan::test
