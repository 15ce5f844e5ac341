// Times the factors of the (E, j) block of a reconnection step: by nested condensation, by MUMPS on what the
// cells leave, and by MUMPS alone. The argument multiplies the 16 x 12 cells of degree 4 on each axis.
#include <fmt/core.h>

#include <cmath>
#include <string>

#include <cartan/mesh/box.hpp>
#include <cartan/operators/operators.hpp>
#include <cartan/runtime/parallel.hpp>
#include <cartan/runtime/stopwatch.hpp>

#include "adapters/mumps.hpp"
#include "linalg/block_operator.hpp"
#include "linalg/condensation.hpp"

using namespace cartan;
using namespace cartan::detail;

namespace {

template <class Work>
double least_milliseconds(int runs, const Work& work) {
  double best = 1e9;
  for (int run = 0; run < runs; ++run) {
    const Stopwatch clock;
    work();
    best = std::min(best, 1e3 * clock.seconds());
  }
  return best;
}

void compare(int refinement) {
  Box box;
  box.cells = {16 * refinement, 12 * refinement, 1};
  box.lower = {-12.8, -6.4, 0};
  box.upper = {12.8, 6.4, 1};
  box.stretch[1] = [](double s) { return std::sinh(6 * s - 3); };
  MeshOptions options;
  options.periodic_axes[0] = options.invariant_axes[2] = true;
  const DeRham complex(box_mesh(box, options), 4);
  const auto [E, J] = trial_and_test(complex.forms<1>());
  const auto [j, e] = trial_and_test(complex.forms<1>());
  const Form<1> H = form<1>([](const Vector& x) { return Vector{std::tanh(2 * x[1]), 0.1, 0.1}; });
  LinearSystem system(Layout({E.variable(), j.variable()}));
  system.set_equation(inner(1e-3 * j - E + star(wedge(j, H)) - H, J) + 1e-4 * inner(d(j), d(J)) +
                      inner(j, e) + 0.05 * inner(d(E), d(e)));

  const Layout& layout = system.layout();
  const std::vector<int> owned = owned_entries(layout);
  const std::vector<double> ones(layout.size(), 1.0);
  const double* b = system.right_hand_side().data();
  const Array<double> x("x", layout.size());
  const Array<double> r("r", layout.size());
  const auto show = [&](const char* name, const auto& factorize, const auto& solve) {
    const double to_make = least_milliseconds(3, factorize);
    const double to_apply = least_milliseconds(20, solve);
    BlockOperator<double>(system, layout.all(), layout.all()).residual(b, x.data(), r.data());
    std::array<double, 2> squares{};
    for (const int n : owned) squares = {squares[0] + r(n) * r(n), squares[1] + b[n] * b[n]};
    sum_over(layout.comm(), squares.data(), 2);
    print(fmt::format("{:28} {:12.1f} {:12.2f} {:10.0e}", name, to_make, to_apply,
                      std::sqrt(squares[0] / squares[1])));
  };

  print(fmt::format("{:28} {:>12} {:>12} {:>10}", "", "ms to make", "ms to apply", "residual"));
  const auto show_condensed = [&](const char* name, int largest_patch, bool single_precision) {
    Condensation factors(layout, layout.all(), largest_patch);
    show(
        name,
        [&] {
          factors.factorize(system,
                            {ones.data(), ones.data(), {}, single_precision, direct_inverse_of_blocks});
        },
        [&] { factors.solve(b, 1, x.data()); });
  };
  show_condensed("nested, single precision", std::numeric_limits<int>::max(), true);
  show_condensed("nested, double precision", std::numeric_limits<int>::max(), false);
  show_condensed("cells, then MUMPS", 1, true);

  LinearMap<double> inverse;
  std::vector<double> in(owned.size());
  std::vector<double> out(owned.size());
  show(
      "MUMPS alone", [&] { inverse = direct_inverse(assemble(system)); },
      [&] {
        for (std::size_t n = 0; n < owned.size(); ++n) in[n] = b[owned[n]];
        inverse(in.data(), out.data());
        for (std::size_t n = 0; n < owned.size(); ++n) x(owned[n]) = out[n];
      });
}

}  // namespace

int main(int argc, char** argv) {
  return run_program(argc, argv, [&] { compare(argc > 1 ? std::stoi(argv[1]) : 1); });
}
