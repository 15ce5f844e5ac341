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

Problem papers_problem(int cells, int degree) {
  HallMhdSetup fluid;
  fluid.viscosity = fluid.resistivity = fluid.coupling = fluid.hall = 1;
  const Mesh mesh = box_mesh({{cells, cells, cells}, {0, 0, 0}, {2 * pi, 2 * pi, 2 * pi}});
  return {DeRham(mesh, degree), driven(fluid, papers_solution)};
}

Problem walled_problem(int cells, int degree) {
  const Mesh mesh = box_mesh({{cells, cells, cells}});
  return {DeRham(mesh, degree), with_every_condition(dissipative_fluid(), mesh)};
}

/// From the differences between runs on one mesh, in which the spatial error cancels.
Triple orders_in_time(const Problem& problem, double end, int steps) {
  const auto run = [&](int count) {
    return simulate(problem.complex, problem.setup, end / count, count).fields;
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
  return {l2_error(fields.u, setup.initial_u, steps * dt), l2_error(fields.B, setup.initial_B, steps * dt),
          l2_error(fields.H, setup.initial_B, (steps + 0.5) * dt)};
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

}  // namespace cartan::test
