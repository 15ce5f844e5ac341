// Prints, for each hot kernel on one core: unknowns per second, and its share of the peak arithmetic rate and
// of the bandwidth, both measured here. The bandwidth is that of reading an array as large as the kernel's
// data. Usage: cartan-kernels [cells on an axis] [degree]

#include <fmt/core.h>

#include <algorithm>
#include <string>

#include <cartan/mesh/box.hpp>
#include <cartan/operators/operators.hpp>
#include <cartan/runtime/runtime.hpp>

#include "linalg/block_operator.hpp"
#include "linalg/inner_gmres.hpp"
#include "linalg/vectors.hpp"
#include "preconditioners/mass_inverse.hpp"
#include "timing.hpp"

using namespace cartan;
using namespace cartan::detail;

namespace {

template <class Real>
double peak_flops() {
  constexpr int chains = 12;
  constexpr int rounds = 20000;
  volatile Real seed = 0.5;
  return 2.0 * chains * rounds * lanes<Real> / seconds_of([&] {
           const Real factor = seed;
           std::array<Pack<Real>, chains> sums{};
           for (int chain = 0; chain < chains; ++chain) sums[chain] += static_cast<Real>(chain);
           for (int round = 0; round < rounds; ++round) {
             for (Pack<Real>& sum : sums) sum = sum * factor + factor;
           }
           for (const Pack<Real>& sum : sums) seed = std::min<Real>(0.5, sum_of_lanes<Real>(sum));
         });
}

double bandwidth(double bytes) {
  const auto count = static_cast<std::size_t>(bytes / pack_bytes / 4);
  const Array<float> array = array_of_packs<float>("stream", 4 * count);
  [[maybe_unused]] volatile float sink = 0;
  return bytes / seconds_of([&] {
           std::array<Pack<float>, 4> sums{};
           for (std::size_t i = 0; i < count; ++i) {
             for (std::size_t part = 0; part < 4; ++part) sums[part] += packs(array.data())[part * count + i];
           }
           sink = sum_of_lanes<float>(sums[0] + sums[1] + sums[2] + sums[3]);
         });
}

template <class Real, class Kernel>
void print_rates(const std::string& name, int unknowns, const Work& work, const Kernel& kernel) {
  const double seconds = seconds_of(kernel);
  fmt::print("{:<44} {:>8.1f} {:>12.0f} {:>8.1f} {:>7.0f}% {:>7.1f} {:>9.0f}%\n", name, 1e6 * seconds,
             unknowns / seconds / 1e6, work.flops / seconds / 1e9,
             100 * work.flops / seconds / peak_flops<Real>(), work.bytes / seconds / 1e9,
             100 * work.bytes / seconds / bandwidth(work.bytes));
}

template <class Real>
void print_action(const std::string& name, const Layout& layout, const Integral& equation) {
  LinearSystem system(layout);
  system.set_equation(equation);
  const BlockOperator<Real> action(system, layout.all(), layout.all());
  const Array<Real> x = ones<Real>(layout.size());
  const Array<Real> y("y", layout.size());
  print_rates<Real>(name + (sizeof(Real) == 4 ? ", single" : ", double"), layout.size(), action.work(),
                    [&] { action.apply(x.data(), y.data()); });
}

/// Cycles of GMRES on a diagonal matrix, so that the orthogonalization is nearly all of the work.
void print_gmres(int size) {
  constexpr int cycle = 8;
  const Array<float> unit = ones<float>(size);
  const Array<float> diagonal("diagonal", size);
  const Array<float> x("x", size);
  for (int n = 0; n < size; ++n) diagonal(n) = 1 + static_cast<float>(n % 97);
  const Action scale = [&](float* in, float* out) { multiply(size, 1.0F, diagonal.data(), in, out); };
  InnerGmres gmres(MPI_COMM_SELF);
  // Each iteration reads the basis twice, and about six more arrays.
  const double passes = cycle * (cycle + 1 + 6);
  print_rates<float>(
      "GMRES cycle of 8, single", cycle * size,
      {2.0 * size * cycle * (cycle + 4), sizeof(float) * passes * size}, [&] {
        Budget budget{0, cycle};
        gmres.solve({size, scale, scale, unit.data()}, unit.data(), x.data(), 1e-9, cycle, budget);
      });
}

void benchmark(int cells, int degree) {
  Box box;
  box.cells = {cells, cells, cells};
  box.distortion = 0.1;
  const DeRham complex(box_mesh(box, {}, MPI_COMM_SELF), degree);
  const Cochain<1> H = reduce(complex.forms<1>(), [](const Vector& x, double /*t*/) {
    return Vector{x[1], x[2], 1};
  });
  const auto [E, J] = trial_and_test(complex.forms<1>());
  const auto [j, e] = trial_and_test(complex.forms<1>());
  const auto [u, v] = trial_and_test(complex.forms<2>());
  const auto [P, q] = trial_and_test(complex.forms<3>());

  fmt::print("{}^3 cells at degree {}; peak {:.0f} GFlop/s single, {:.0f} double; {:.0f} GB/s from memory\n",
             cells, degree, peak_flops<float>() / 1e9, peak_flops<double>() / 1e9, bandwidth(3e8) / 1e9);
  fmt::print("{:<44} {:>8} {:>12} {:>8} {:>8} {:>7} {:>10}\n", "kernel", "us", "Munknowns/s", "GFlop/s",
             "of peak", "GB/s", "of stream");
  const Integral maxwell = inner(j - E + star(wedge(j, H)), J) + inner(j, e) + inner(d(E), d(e));
  print_action<float>("Maxwell block", Layout({E.variable(), j.variable()}), maxwell);
  print_action<double>("Maxwell block", Layout({E.variable(), j.variable()}), maxwell);
  print_action<float>("Step 2", Layout({E.variable()}),
                      inner(E, J) + inner(d(E) + wedge(H, E) + wedge(star(d(E)), H), d(J)));
  print_action<float>("Fluid block", Layout({u.variable(), P.variable(), j.variable()}),
                      inner(u + wedge(H, star(u)) + d(j), v) - inner(P, d(v)) + inner(d(u), q) + inner(j, e) -
                          inner(u, d(e)));

  const MassInverse<float>& inverse = mass_inverse(*complex.discretization(), 1);
  const int size = static_cast<int>(inverse.mass_diagonal().size());
  const Array<float> x = ones<float>(size);
  const Array<float> y("y", size);
  print_rates<float>("Mass inverse of 1-forms, single", size, inverse.work(),
                     [&] { inverse.apply(1, x.data(), y.data()); });
  print_gmres(2 * size);
}

}  // namespace

int main(int argc, char** argv) {
  return run_program(
      argc, argv, [&] { benchmark(argc > 1 ? std::stoi(argv[1]) : 9, argc > 2 ? std::stoi(argv[2]) : 2); });
}
