// Times Cartan's own solver beside the stock path of Trilinos, and its inner GMRES beside that of Belos.
// Usage: cartan-libraries [poisson] [curl-curl] [hall] [gmres], or all four without an argument.
// The times are those of the processor, so run it on one rank.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <ctime>
#include <functional>
#include <string>
#include <vector>

#include <cartan/mesh/box.hpp>
#include <cartan/operators/operators.hpp>
#include <cartan/physics/hall_mhd.hpp>

#include "adapters/belos.hpp"
#include "linalg/block_operator.hpp"
#include "linalg/inner_gmres.hpp"
#include "linalg/vectors.hpp"
#include "preconditioners/mass_inverse.hpp"

using namespace cartan;

namespace {

struct Cost {
  int iterations = 0;
  double seconds = 0;
};

/// `run` returns its iterations.
Cost cost_of(const std::function<int()>& run) {
  const std::clock_t start = std::clock();
  const int iterations = run();
  return {iterations, static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC};
}

Cost least(const Cost& a, const Cost& b) { return a.seconds < b.seconds ? a : b; }

void print_row(const std::string& problem, const Cost& ours, const Cost& stock) {
  print(fmt::format("| {} | {} | {:.3g} | {} | {:.3g} | {:.1f} |", problem, ours.iterations, ours.seconds,
                    stock.iterations, stock.seconds, stock.seconds / ours.seconds));
}

DeRham distorted_cube(int cells, int degree) {
  Box box;
  box.cells = {cells, cells, cells};
  box.distortion = 0.1;
  return {box_mesh(box), degree};
}

double load(const Vector& x) { return std::exp(x[0] + 0.5 * x[1]) * std::sin(3 * x[2] + x[0] * x[1]) + 1; }

Vector vortex(const Vector& x) {
  const double height = x[2] * (x[2] - 1);
  return {height * std::cos(M_PI * x[0]) * std::sin(M_PI * x[1]),
          -height * std::sin(M_PI * x[0]) * std::cos(M_PI * x[1]), 0};
}

/// (d^T M d + mass M) u = f inside walls: once with the setting up, and again without. The stock path gets
/// the faster of GMRES and conjugate gradients.
template <int k>
void compare_steady(const char* name, int cells, int degree, double mass, const Proxy<k>& f) {
  const auto costs = [&](Method method, const SolverParameters& parameters) {
    SolverOptions options{method};
    options.parameters = parameters;
    options.predict = false;
    const DeRham complex = distorted_cube(cells, degree);
    const auto [u, v] = trial_and_test(complex.forms<k>().with_zero_trace(complex.mesh().boundary()));
    Integral equation = inner(d(u), d(v)) - inner(form<k>(f), v);
    if (mass != 0) equation += mass * inner(u, v);
    Solver solver({u}, options);
    std::array<Cost, 2> result;
    for (Cost& cost : result) cost = cost_of([&] { return solver.solve(equation).iterations(); });
    return result;
  };
  const auto ours = costs(Method::iterative, {});
  const auto gmres = costs(Method::trilinos, {});
  const auto cg = costs(Method::trilinos, {{"krylov", std::string("CG")}});
  const std::string problem = fmt::format("{}, {}³ cells of degree {}", name, cells, degree);
  print_row(problem, ours[0], least(gmres[0], cg[0]));
  print_row("The same again", ours[1], least(gmres[1], cg[1]));
}

/// The third step of conservation.toml, after the stock path has set itself up.
void compare_hall() {
  const auto costs = [](Method method) {
    HallMhdSetup setup;
    setup.viscosity = setup.resistivity = 0.01;
    setup.hall = 1;
    setup.initial_u = setup.initial_B = vortex;
    setup.solver.method = method;
    HallMhd model(distorted_cube(9, 2), setup);
    constexpr double dt = 0.01;
    model.initialize();
    model.advance_dual(0, dt / 2);
    std::array<Cost, 2> result;
    result[1].iterations = model.diagnostics().iterations;
    for (int step = 0; step < 3; ++step) {
      // The diagnostics hold the sum of the iterations of the last step 1 and the last step 2.
      result[0] = cost_of([&] {
        model.advance_primal(step * dt, dt);
        return 0;
      });
      result[0].iterations = model.diagnostics().iterations - result[1].iterations;
      result[1] = cost_of([&] {
        model.advance_dual((step + 0.5) * dt, dt);
        return 0;
      });
      result[1].iterations = model.diagnostics().iterations - result[0].iterations;
    }
    return result;
  };
  const auto ours = costs(Method::iterative);
  const auto stock = costs(Method::trilinos);
  print_row("Step 1 of conservation.toml", ours[0], stock[0]);
  print_row("Step 2", ours[1], stock[1]);
}

/// The shortest of several runs, each of which returns its iterations.
Cost least_cost(const std::function<int()>& run) {
  Cost best{0, 1e9};
  for (int repeat = 0; repeat < 7; ++repeat) best = least(best, cost_of(run));
  return best;
}

/// Four digits of step 2. Both methods call the same kernels in single precision, and Belos gets the length
/// of cycle and the orthogonalization that suit it best.
void compare_gmres() {
  using namespace detail;
  constexpr double reduction = 1e-4;
  const DeRham complex = distorted_cube(9, 2);
  const Cochain<1> B = reduce(complex.forms<1>(), vortex);
  const auto [H, g] = trial_and_test(complex.forms<1>());
  LinearSystem system(Layout({H.variable()}));
  system.set_equation(inner(H, g) + 0.005 * inner(0.01 * d(H) + wedge(star(d(H)), B), d(g)));
  const Layout& layout = system.layout();
  const int size = layout.size();
  const BlockOperator<float> matrix(system, layout.all(), layout.all());
  const MassInverse<float>& inverse = mass_inverse(layout.discretization(), 1);

  const auto floats = [size] { return Array<float>("narrow", size); };
  const auto doubles = [size] { return Array<double>("wide", size); };
  const Array<float> ones = floats(), b = floats(), x = floats(), in = floats(), out = floats();
  const Array<double> wide_ones = doubles(), wide_b = doubles(), wide_x = doubles();
  for (int n = 0; n < layout.numbering(0).owned; ++n) {
    wide_ones(n) = ones(n) = 1;
    wide_b(n) = b(n) = std::sin(static_cast<float>(n) * static_cast<float>(n % 13));
  }
  const Action precondition = [&](float* r, float* y) { inverse.apply(1, r, y); };
  const Action product = [&](float* r, float* y) {
    precondition(r, x.data());
    matrix.apply(x.data(), y);
  };

  InnerGmres gmres(layout.comm());
  const double tolerance = reduction * weighted_norm(layout.comm(), size, ones.data(), b.data());
  const Cost ours = least_cost([&] {
    Budget budget{0, 1000};
    gmres.solve({size, product, precondition, ones.data()}, b.data(), x.data(), tolerance, 32, budget);
    return budget.used;
  });

  const Krylov::Problem problem{[&](double* r, double* y) {
                                  convert(size, 1, r, in.data());
                                  product(in.data(), out.data());
                                  convert(size, 1, out.data(), y);
                                },
                                [size](double* r, double* y) { std::copy_n(r, size, y); }, wide_ones.data()};
  Cost stock{0, 1e9};
  for (const int restart : {4, 8, 16, 32}) {
    for (const std::string orthogonalization : {"DGKS", "ICGS", "IMGS"}) {
      Krylov krylov(layout.comm(), size, restart,
                    {{"belos/Maximum Restarts", 1000},
                     {"belos/Flexible Gmres", false},
                     {"belos/Orthogonalization", orthogonalization}});
      const Cost cost =
          least_cost([&] { return krylov.solve(problem, wide_b.data(), wide_x.data(), reduction, 1000); });
      stock = least(stock, cost);
    }
  }
  print_row("GMRES alone, around the same kernels", ours, stock);
}

}  // namespace

int main(int argc, char** argv) {
  return run_program(argc, argv, [&] {
    const std::vector<std::string> studies = {"poisson", "curl-curl", "hall", "gmres"};
    const std::vector<std::string> asked =
        argc > 1 ? std::vector<std::string>(argv + 1, argv + argc) : studies;
    for (const std::string& study : asked) {
      if (std::count(studies.begin(), studies.end(), study) == 0)
        throw InputError("usage: cartan-libraries [poisson] [curl-curl] [hall] [gmres]");
    }
    print(
        "| Problem | Iterations | Seconds | Iterations of Trilinos | Seconds | Ratio "
        "|\n|---|---|---|---|---|---|");
    const VectorField current = [](const Vector& x) {
      return Vector{load(x), load({x[1], x[2], x[0]}), -load({x[2], x[0], x[1]})};
    };
    for (const std::string& study : asked) {
      for (const int degree : {1, 2}) {
        if (study == "poisson") compare_steady<0>("Poisson", 40 / degree, degree, 0, load);
        if (study == "curl-curl") compare_steady<1>("Curl-curl", 24 / degree, degree, 1, current);
      }
      if (study == "hall") compare_hall();
      if (study == "gmres") compare_gmres();
    }
  });
}
