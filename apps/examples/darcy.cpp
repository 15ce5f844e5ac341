// Darcy flow through a medium of permeability K, which is the mixed form of Poisson's equation:
//
//     u / K + grad p = 0,    div u = f.
//
// The flux u is a 2-form and the pressure p a 3-form. On the inlet u . n is given, which is an essential
// condition; on the rest of the boundary p is, which is a natural one. For all v with v . n = 0 on the inlet,
// and all q:
//
//     <u / K, v> - <p, d v> + (the integral of p_given v over the rest) = 0,
//     <d u - f, q> = 0.
//
// d u and f lie in the space of q, so d u = f: mass balances in each cell of the sub-grid, on any mesh.
//
// Usage: darcy MESH [INLET...], with the names or ids of the inlet's side sets. For example:
//
//     darcy apps/hall_mhd/cases/meshes/cylinder.e bottom
//
// For each degree N = 1, 2, 3 it solves on the mesh and on its refinement. It prints the largest imbalance of
// a cell over the largest source, which is round-off; the errors of u and p; and their orders, which are N.

#include <cmath>
#include <vector>

#include <cartan/mesh/exodus.hpp>
#include <cartan/operators/operators.hpp>

using namespace cartan;

namespace {

// An exact solution, with the source that it needs.
double phase(const Vector& x) { return x[0] + 2 * x[1] + x[2]; }
double permeability(const Vector& x) { return 2 + std::sin(x[2]); }
double pressure(const Vector& x) { return std::sin(phase(x)); }
Vector flux(const Vector& x) {
  const double along_x = -permeability(x) * std::cos(phase(x));
  return {along_x, 2 * along_x, along_x};
}
double source(const Vector& x) {
  return 6 * permeability(x) * pressure(x) - std::cos(x[2]) * std::cos(phase(x));
}

struct Errors {
  double u;
  double p;
};

Errors solve(const Mesh& mesh, const std::vector<SideName>& inlet_sides, int degree) {
  const DeRham complex(mesh, degree);
  const Boundary inlet = mesh.boundary(inlet_sides);
  const Boundary rest = mesh.boundary() - inlet;

  const auto [u, v] = trial_and_test(complex.forms<2>().with_zero_trace(inlet));
  const auto [p, q] = trial_and_test(complex.forms<3>());
  const Form<0> resistance = form<0>([](const Vector& x) { return 1 / permeability(x); });
  const Cochain<3> f = reduce(complex.forms<3>(), source);
  Cochain<2> inflow(complex.forms<2>());
  set_trace(inflow, inlet, flux);

  const Integral darcy =
      inner(wedge(resistance, u), v) - inner(p, d(v)) + integral(wedge(form<0>(pressure), v), rest);
  const Integral mass = inner(d(u) - f, q);
  const Solution solution = Solver({u, p}).solve(darcy + mass, {{u, inflow}});

  const double imbalance = max_abs(d(solution[u]) - f) / max_abs(f);
  const Errors errors = {l2_error(solution[u], flux), l2_error(solution[p], pressure)};
  print("degree ", degree, "  cells ", mesh.count(3), "  imbalance ", imbalance, "  error_u ", errors.u,
        "  error_p ", errors.p, "  iterations ", solution.iterations());
  return errors;
}

}  // namespace

int main(int argc, char** argv) {
  return run_program(argc, argv, [&] {
    if (argc < 2) throw InputError("usage: darcy MESH [INLET...]");
    const std::vector<SideName> inlet(argv + 2, argv + argc);
    MeshOptions halved;
    halved.refine = 1;
    const Mesh coarse_mesh = read_exodus(argv[1]);
    const Mesh fine_mesh = read_exodus(argv[1], halved);

    for (const int degree : {1, 2, 3}) {
      const Errors coarse = solve(coarse_mesh, inlet, degree);
      const Errors fine = solve(fine_mesh, inlet, degree);
      print("degree ", degree, "  order_u ", std::log2(coarse.u / fine.u), "  order_p ",
            std::log2(coarse.p / fine.p));
    }
  });
}
