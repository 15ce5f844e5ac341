// Manufactured solutions, and the sources and boundary data that make them solve the equations.
#pragma once

#include <cartan/physics/hall_mhd.hpp>

namespace cartan::test {

inline constexpr double pi = 3.14159265358979323846;

/// The fields at one place and time, with div u = div B = 0 and dB/dt = -curl E.
struct PointValues {
  Vector u, du_dt, w, curl_w;
  Vector B, j, E;
  Vector grad_P;
  double P;
};

using Manufactured = PointValues (*)(const Vector& x, double t);

/// The paper's, which has the default boundary conditions on [0, 2 pi]^3.
PointValues papers_solution(const Vector& x, double t);
/// One with no symmetry, and no trace that vanishes.
PointValues general_solution(const Vector& x, double t);

template <class Value>
auto field_of(Manufactured solution, Value PointValues::*member) {
  return [=](const Vector& x, double t) { return solution(x, t).*member; };
}

/// `fluid` with the initial fields and the sources of a solution.
HallMhdSetup driven(HallMhdSetup fluid, Manufactured solution);
/// `fluid` with general_solution, and its data in a different mix of conditions on each of xmin ... zmax.
HallMhdSetup with_every_condition(const HallMhdSetup& fluid, const Mesh& mesh);

}  // namespace cartan::test
