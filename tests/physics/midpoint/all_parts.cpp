// All the parts at once, on a distorted cube of a fluid, a solid and a vacuum.
#include <boost/test/unit_test.hpp>

#include <cmath>

#include <cartan/forms/norms.hpp>
#include <cartan/mesh/blocks.hpp>
#include <cartan/mesh/box.hpp>

#include "physics/runs.hpp"
#include "physics/solutions.hpp"
#include "polynomial.hpp"

namespace cartan::test {
namespace {

using Field = std::function<Vector(const Vector&, double)>;

constexpr double top_of_fluid = 0.5;
constexpr double top_of_solid = 0.75;

/// The three layers meet in planes.
Mesh layered_cube(int cells, MPI_Comm comm = MPI_COMM_WORLD) {
  Box box;
  box.cells = {cells, cells, 2 * cells};
  box.geometry_degree = 3;
  const auto distort = [](const Vector& x) {
    const double bump = std::sin(pi * x[0]) * std::sin(pi * x[1]);
    return Vector{x[0] + 0.06 * bump * std::cos(2 * x[2]), x[1] - 0.05 * bump * std::sin(3 * x[2]),
                  x[2] + 0.01 * bump * std::sin(4 * pi * x[2])};
  };
  return with_blocks(mapped_box_mesh(box, distort, {}, comm),
                     {{"solid", [](const Vector& x) { return x[2] > top_of_fluid && x[2] < top_of_solid; }},
                      {"vacuum", [](const Vector& x) { return x[2] > top_of_solid; }}});
}

Vector sum(std::initializer_list<std::pair<double, Vector>> terms) {
  Vector result{};
  for (const auto& [factor, term] : terms) {
    for (int i = 0; i < 3; ++i) result[i] += factor * term[i];
  }
  return result;
}

Vector cross(const Vector& a, const Vector& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

/// exp(t) times a field, which is one polynomial below a height and another above.
Field growing(const PolynomialVector& below, double height, const PolynomialVector& above = {}) {
  return [=](const Vector& x, double t) { return sum({{std::exp(t), x[2] < height ? below(x) : above(x)}}); };
}

/// The flow ends at the solid, and the current at the vacuum. Every field grows as exp(t), so E = -A.
HallMhdSetup with_all_parts(const Mesh& mesh) {
  const Polynomial x = Polynomial::coordinate(0);
  const Polynomial y = Polynomial::coordinate(1);
  const Polynomial z = Polynomial::coordinate(2);
  const Polynomial to_solid = top_of_fluid - z;
  const Polynomial to_vacuum = top_of_solid - z;
  const PolynomialVector flow =
      curl(to_solid * to_solid * PolynomialVector{{y * y + x * z, x * x * y - 1, 3 * x * y}});
  const PolynomialVector outer = {{y * y - z * z + y * z, x * x * x - 3 * x * z * z, x * x - y * y}};
  const PolynomialVector inner =
      outer + to_vacuum * to_vacuum * to_vacuum * to_vacuum * PolynomialVector{{1 + y * y, x * y - 1, x}};
  const Polynomial warmth = 1 + x * x * y * y - z * z * z * (x + y);
  const Polynomial pressure = x * y * y + z * z * x;

  const Field u = growing(flow, top_of_fluid);
  const Field w = growing(curl(flow), top_of_fluid);
  const Field curl_w = growing(curl(curl(flow)), top_of_fluid);
  const Field E = growing(-1 * inner, top_of_solid, -1 * outer);
  const Field B = growing(curl(inner), top_of_solid, curl(outer));
  const Field j = growing(curl(curl(inner)), top_of_solid);
  const Field curl_j = growing(curl(curl(curl(inner))), top_of_solid);
  const ScalarField T = [=](const Vector& p, double t) { return std::exp(t) * warmth(p); };

  HallMhdSetup setup = dissipative_fluid(HallMhdScheme::midpoint);
  const double nu = setup.viscosity;
  const double eta = setup.resistivity;
  const double c = setup.coupling;
  constexpr double kappa = 0.2;
  constexpr double conductance = 0.6;
  const Vector rotation = setup.rotation = {0.3, -0.5, 1};
  const Vector buoyancy = {0.2, 0, 1.5};
  const auto hall = [](const Vector& p, double) { return 0.1 + 0.1 * p[0] * p[1]; };
  setup.hall_field = hall;
  setup.electron_inertia = 0.1;
  const double inertia = std::pow(setup.electron_inertia, 2);
  setup.solid = {"solid"};
  setup.vacuum = {"vacuum"};
  setup.initial_u = u;
  setup.initial_B = B;

  const auto carried = [=](const Vector& p, double t) {
    return sum({{1, B(p, t)}, {inertia, curl_j(p, t)}});
  };
  const auto spin = [=](const Vector& p, double t) { return sum({{1, w(p, t)}, {2, rotation}}); };
  setup.force = [=, grad_P = grad(pressure)](const Vector& p, double t) {
    return sum({{1, u(p, t)},
                {1, cross(spin(p, t), u(p, t))},
                {nu, curl_w(p, t)},
                {-c, cross(j(p, t), carried(p, t))},
                {1, grad_P(p)},
                {-std::exp(t) * warmth(p), buoyancy}});
  };
  setup.emf = [=](const Vector& p, double t) {
    const Vector current = j(p, t);
    return sum({{eta + inertia, current},
                {-inertia, cross(current, spin(p, t))},
                {-1, cross(sum({{1, u(p, t)}, {-hall(p, t), current}}), carried(p, t))},
                {-1, E(p, t)}});
  };
  const auto heating = [=, slope = grad(warmth), laplacian = div(grad(warmth))](const Vector& p, double t) {
    const Vector velocity = u(p, t);
    const Vector gradient = slope(p);
    return std::exp(t) * (warmth(p) - kappa * laplacian(p) + velocity[0] * gradient[0] +
                          velocity[1] * gradient[1] + velocity[2] * gradient[2]);
  };
  setup.temperature = {kappa, buoyancy, heating, T};

  HallMhdBoundary wall;
  wall.normal_velocity = wall.tangential_velocity = u;
  HallMhdBoundary thin = wall;
  thin.faces = mesh.boundary({"zmin"});
  thin.wall_conductance = conductance;
  thin.tangential_B = [=](const Vector& p, double t) {
    return sum({{1, B(p, t)}, {conductance, cross(E(p, t), {0, 0, -1})}});
  };
  thin.heat_flux = [slope = warmth.derivative(2)](const Vector& p, double t) {
    return -kappa * std::exp(t) * slope(p);
  };
  wall.temperature = T;
  HallMhdBoundary conductor = wall;
  conductor.faces = mesh.boundary({"xmin"});
  conductor.tangential_E = E;
  wall.faces = mesh.boundary() - thin.faces - conductor.faces;
  wall.tangential_B = B;
  setup.boundaries = {thin, conductor, wall};
  return setup;
}

HallMhdSetup randomly_forced(const Mesh& mesh) {
  HallMhdSetup setup = with_all_parts(mesh);
  setup.random_force.emplace().correlation_time = 0.01;
  setup.random_force->band.rms = 3;
  setup.random_force->band.min_wavenumber = 1;
  setup.random_force->band.max_wavenumber = 10;
  return setup;
}

}  // namespace

BOOST_AUTO_TEST_CASE(with_all_parts_the_laws_hold_at_any_tolerance) {
  const DeRham complex(layered_cube(2), 2);
  for (const double tolerance : {1e-12, 1e-6}) {
    BOOST_TEST_INFO_SCOPE("tolerance " << tolerance);
    HallMhdSetup setup = randomly_forced(complex.mesh());
    setup.solver.tolerance = tolerance;
    setup.damped_steps = 1;
    const Run run = simulate(complex, setup, 0.01, 4);
    check_invariants(run);
    for (const HallMhdDiagnostics& row : run.history) BOOST_TEST(row.heat_residual.value() < 1e-12);
    BOOST_TEST(run.history.back().heat.value() > 1.02 * run.history.front().heat.value());
  }
}

BOOST_AUTO_TEST_CASE(with_all_parts_the_ranks_do_not_matter) {
  const auto run_on = [](const Mesh& mesh) {
    return simulate(DeRham(mesh, 2), randomly_forced(mesh), 0.01, 3);
  };
  const Run alone = run_on(layered_cube(2, MPI_COMM_SELF));
  const Run together = run_on(layered_cube(2));
  check_same(alone, together);
  BOOST_TEST(std::abs(alone.history.back().heat.value() - together.history.back().heat.value()) < 1e-10);
}

BOOST_AUTO_TEST_CASE(with_all_parts_a_restart_equals_the_unbroken_run) {
  const DeRham complex(layered_cube(2), 2);
  check_restart(complex, randomly_forced(complex.mesh()));
}

BOOST_AUTO_TEST_CASE(with_all_parts_the_order_is_full) {
  constexpr int degree = 2;
  constexpr double dt = 0.01;
  constexpr int steps = 4;
  const auto errors = [&](int cells) {
    const DeRham complex(layered_cube(cells), degree);
    HallMhdSetup setup = with_all_parts(complex.mesh());
    setup.solver.tolerance = 1e-8;
    HallMhd model(complex, setup);
    model.initialize();
    for (int step = 0; step < steps; ++step) model.advance_primal(step * dt, dt);
    return std::array{
        l2_error(model.fields().u, setup.initial_u, steps * dt),
        l2_error(model.fields().B, setup.initial_B, steps * dt),
        l2_error(Cochain<0>(*model.part_fields().at(0).cochain), setup.temperature->initial, steps * dt)};
  };
  const auto coarse = errors(2);
  const auto fine = errors(4);
  for (std::size_t i = 0; i < fine.size(); ++i) {
    BOOST_TEST_MESSAGE("the error falls from " << coarse[i] << " to " << fine[i]);
    BOOST_TEST(std::log2(coarse[i] / fine[i]) > degree - 0.2);
  }
}

}  // namespace cartan::test
