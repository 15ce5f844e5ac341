#pragma once

#include <cartan/operators/operators.hpp>
#include <cartan/physics/hall_mhd.hpp>

#include "hall_mhd_walls.hpp"

// The two steps of the scheme in docs/scheme.md. These equations are all the physics that runs.
namespace cartan::detail {

/// u at the new level, and the others at the midpoint; or the test forms of the same spaces.
struct PrimalForms {
  Form<2> u;
  Form<1> w;
  Form<3> P;
  Form<1> E;
  Form<1> j;
};

/// What step 1 knows.
struct PrimalStep {
  double time;
  double dt;
  Cochain<2> u_old;
  Cochain<2> B_old;
  Cochain<1> H;       ///< At the midpoint.
  Cochain<1> w_star;  ///< The vorticity that convects.

  double midpoint() const { return time + dt / 2; }
};

/// The boundary terms of step 1. n . (r x a) is the integrand of r ^ a.
inline Integral natural_terms(const HallMhdWalls& walls, const PrimalStep& step, const PrimalForms& test) {
  const auto mean = [&](const VectorField& field) {
    return (form<1>(field, step.time) + form<1>(field, step.time + step.dt)) / 2;
  };
  Integral terms;
  for (const auto& [faces, P] : walls.pressure)
    terms += integral(wedge(form<0>(P, step.midpoint()), test.u), faces);
  for (const auto& [faces, u] : walls.tangential_velocity) terms += integral(wedge(test.w, mean(u)), faces);
  for (const auto& [faces, B] : walls.tangential_B) terms += integral(wedge(test.E, mean(B)), faces);
  return terms;
}

/// Step 1, with Faraday's law B = B_old - dt d E put in for B.
inline Integral primal_equation(const HallMhdSetup& setup, const HallMhdWalls& walls, const PrimalStep& step,
                                const PrimalForms& unknown, const PrimalForms& test) {
  const auto& [u, w, P, E, j] = unknown;
  const auto& [v, r, q, e, J] = test;
  const auto& [time, dt, u_old, B_old, H, w_star] = step;
  const auto u_mid = (u + u_old) / 2;
  const auto B_mid = B_old - dt / 2 * d(E);
  const auto lorentz = wedge(j, H);
  const auto force = form<2>(setup.force, step.midpoint());
  const auto emf = form<1>(setup.emf, step.midpoint());

  const auto momentum = (u - u_old) / dt + wedge(w_star, star(u_mid)) + setup.viscosity * d(w) -
                        setup.coupling * lorentz - force;
  const auto ohm = setup.resistivity * j - E - star(wedge(star(u_mid), H)) + setup.hall * star(lorentz) - emf;
  return inner(momentum, v) - inner(P, d(v))  //
         + inner(w, r) - inner(u_mid, d(r))   //
         + inner(d(u), q)                     //
         + inner(j, e) - inner(B_mid, d(e))   //
         + inner(ohm, J)                      //
         + natural_terms(walls, step, test);
}

/// Step 2, from fields.H at `time`, with fields.u and fields.B at its midpoint.
inline Integral dual_equation(const HallMhdSetup& setup, const HallMhdWalls& walls,
                              const HallMhdFields& fields, double time, double dt, const Form<1>& H,
                              const Form<1>& g) {
  const double midpoint = time + dt / 2;
  const auto H_mid = (H + fields.H) / 2;
  const auto E = setup.resistivity * d(H_mid) - wedge(star(fields.u), H_mid) +
                 setup.hall * wedge(star(d(H_mid)), star(fields.B)) - form<2>(setup.emf, midpoint);
  Integral equation = inner((H - fields.H) / dt, g) + inner(E, d(g));
  for (const auto& [faces, E_given] : walls.tangential_E)
    equation += integral(wedge(form<1>(E_given, midpoint), g), faces);
  return equation;
}

}  // namespace cartan::detail
