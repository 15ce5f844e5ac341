#include "solutions.hpp"

#include <cmath>

#include <cartan/mesh/detail/vectors.hpp>

namespace cartan::test {
namespace {

using detail::cross;
using std::cos;
using std::sin;

Vector times(double factor, const Vector& a) { return {factor * a[0], factor * a[1], factor * a[2]}; }

}  // namespace

PointValues papers_solution(const Vector& x, double t) {
  const auto [sx, sy, sz] = Vector{sin(x[0]), sin(x[1]), sin(x[2])};
  const auto [cx, cy, cz] = Vector{cos(x[0]), cos(x[1]), cos(x[2])};
  const double g = std::exp(t);
  PointValues at{};
  at.u = at.du_dt = times(g, {cx * sy * sz, sx * cy * sz, -2 * sx * sy * cz});
  at.w = times(3 * g, {-sx * cy * cz, cx * sy * cz, 0});
  at.curl_w = times(3, at.u);
  at.E = times(g, {sx * cy, -sy * cz, -cx * sz});
  at.B = times(g - 1, {sy * sz, sx * sz, -sx * sy});
  at.j = times(g - 1, {-sx * (cy + cz), sy * (cz + cx), sz * (cx - cy)});
  at.P = sx * sy * sz / g;
  at.grad_P = times(1 / g, {cx * sy * sz, sx * cy * sz, sx * sy * cz});
  return at;
}

PointValues general_solution(const Vector& point, double t) {
  const auto [x, y, z] = point;
  const double g = std::exp(t);
  PointValues at{};
  at.u = at.du_dt = times(g, {sin(y + 2 * z), cos(2 * x - z), sin(x + y + 1)});
  at.w = times(g, {cos(x + y + 1) - sin(2 * x - z), 2 * cos(y + 2 * z) - cos(x + y + 1),
                   -2 * sin(2 * x - z) - cos(y + 2 * z)});
  at.curl_w = {5 * at.u[0], 5 * at.u[1], 2 * at.u[2]};
  at.E = times(0.5 / g, {cos(2 * y + z), sin(x + 2 * z), cos(2 * x - y)});
  at.B = times(0.5 / g, {sin(2 * x - y) - 2 * cos(x + 2 * z), 2 * sin(2 * x - y) - sin(2 * y + z),
                         cos(x + 2 * z) + 2 * sin(2 * y + z)});
  at.j = times(5, at.E);
  at.P = sin(x + y * z + t);
  at.grad_P = times(cos(x + y * z + t), {1, z, y});
  return at;
}

HallMhdSetup driven(HallMhdSetup fluid, Manufactured solution) {
  fluid.initial_u = field_of(solution, &PointValues::u);
  fluid.initial_B = field_of(solution, &PointValues::B);
  fluid.force = [solution, nu = fluid.viscosity, c = fluid.coupling](const Vector& x, double t) {
    const PointValues at = solution(x, t);
    Vector force = cross(at.w, at.u);
    const Vector lorentz = cross(at.j, at.B);
    for (int i = 0; i < 3; ++i) force[i] += at.du_dt[i] + nu * at.curl_w[i] - c * lorentz[i] + at.grad_P[i];
    return force;
  };
  fluid.emf = [solution, eta = fluid.resistivity, h = fluid.hall](const Vector& x, double t) {
    const PointValues at = solution(x, t);
    Vector emf = cross(at.B, at.u);
    const Vector lorentz = cross(at.j, at.B);
    for (int i = 0; i < 3; ++i) emf[i] += eta * at.j[i] + h * lorentz[i] - at.E[i];
    return emf;
  };
  return fluid;
}

HallMhdSetup with_every_condition(const HallMhdSetup& fluid, const Mesh& mesh) {
  HallMhdSetup setup = driven(fluid, general_solution);
  const auto data = [](auto member) { return field_of(general_solution, member); };
  // Bit 0 picks the second condition of the first pair, bit 1 of the second, and bit 2 of the third.
  const std::array<unsigned, 6> choices = {0b101, 0b000, 0b111, 0b001, 0b010, 0b100};
  for (int side = 0; side < 6; ++side) {
    HallMhdBoundary& part = setup.boundaries.emplace_back();
    part.faces = mesh.boundary({side + 1});
    if ((choices[side] & 1U) != 0) {
      part.normal_velocity = data(&PointValues::u);
    } else {
      part.pressure = data(&PointValues::P);
    }
    if ((choices[side] & 2U) != 0) {
      part.tangential_vorticity = data(&PointValues::w);
    } else {
      part.tangential_velocity = data(&PointValues::u);
    }
    if ((choices[side] & 4U) != 0) {
      part.tangential_E = data(&PointValues::E);
    } else {
      part.tangential_B = data(&PointValues::B);
    }
  }
  return setup;
}

}  // namespace cartan::test
