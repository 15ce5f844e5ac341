// Maxwell's equations in a cavity with perfectly conducting walls:
//
//     dE/dt = curl B,    dB/dt = -curl E,    E x n = 0 on the walls.
//
// E is a 1-form at whole steps, and B a 2-form at half steps. Ampere's law is weak and Faraday's is exact:
//
//     <dE/dt, e> = <B, d e>  for all e with e x n = 0,        dB/dt = -d E.
//
// So d B stays zero, since d d = 0, and the leapfrog conserves the energy
//
//     (<E, E> + <B half a step earlier, B half a step later>) / 2.
//
// The cavity is the unit cube, in curved cells. It rings in its (1, 1, 1) mode, at the frequency pi sqrt(3).
//
// It prints the energy, which is constant to round-off, and the largest coefficient of d B, which is
// round-off; then the measured frequency and the exact one. It saves E and B in maxwell.e, for ParaView.

#include <cmath>
#include <cstdint>
#include <iomanip>

#include <cartan/forms/field_writer.hpp>
#include <cartan/mesh/box.hpp>
#include <cartan/operators/operators.hpp>
#include <cartan/timeint/leapfrog.hpp>

using namespace cartan;

namespace {

constexpr double pi = 3.141592653589793;
constexpr double time_step = 0.004;  // The scheme is explicit: a finer mesh needs a shorter step.

Vector mode(const Vector& x) {
  const auto sin = [&](int axis) { return std::sin(pi * x[axis]); };
  const auto cos = [&](int axis) { return std::cos(pi * x[axis]); };
  return {cos(0) * sin(1) * sin(2), sin(0) * cos(1) * sin(2), -2 * sin(0) * sin(1) * cos(2)};
}

void simulate() {
  Box box;
  box.cells = {4, 4, 4};
  box.distortion = 0.05;
  const Mesh mesh = box_mesh(box);
  const DeRham complex(mesh, 3);
  const Space<1> electric = complex.forms<1>().with_zero_trace(mesh.boundary());

  Cochain<1> E = reduce(electric, mode);
  Cochain<2> B(complex.forms<2>());

  const Trial<1> rate(electric);
  const Form<1> e = rate.test();
  Solver solver({rate});
  const auto ampere = [&](double, double dt) {
    E += dt * solver.solve(inner(rate, e) == inner(B, d(e)))[rate];
  };
  const auto faraday = [&](double, double dt) { B -= dt * d(E); };
  Leapfrog leapfrog(time_step, ampere, faraday);

  const State fields = {{"E", E}, {"B", B}};
  FieldWriter writer("maxwell.e", complex, fields);
  leapfrog.observe([&](std::int64_t step, double time) {
    if (step % 25 != 0) return;
    const double energy = value(inner(E, E) + inner(B + time_step * d(E), B)) / 2;
    print("time ", time, "  div_B ", max_abs(d(B)), std::setprecision(15), "  energy ", energy);
    writer.write(time, fields);
  });

  // The amplitude of the mode is cos(frequency t), whose n-th zero is at frequency t = (n - 1/2) pi.
  double amplitude = 1;
  int zeros = 0;
  double frequency = 0;
  leapfrog.observe([&](std::int64_t, double time) {
    const double now = value(inner(E, form<1>(mode)));
    if ((now > 0) != (amplitude > 0)) {
      const double time_of_zero = time - time_step * now / (now - amplitude);
      frequency = (++zeros - 0.5) * pi / time_of_zero;
    }
    amplitude = now;
  });

  leapfrog.run_to(300);
  print("frequency ", frequency, "  exact ", pi * std::sqrt(3));
}

}  // namespace

int main(int argc, char** argv) { return run_program(argc, argv, simulate); }
