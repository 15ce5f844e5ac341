// Incompressible flow in a periodic box, with the total pressure P:
//
//     du/dt + (curl u) x u + nu curl curl u + grad P = 0,    div u = 0.
//
// The dual-field scheme holds the velocity twice: as a 2-form u at whole steps, with its weak curl w; and as
// a 1-form U at half steps, with its exact curl d U. Each takes a midpoint step in which the other's
// vorticity convects it, so each step is linear. With a bar for the mean of the old and the new level:
//
//     <du/dt + d U x u_bar + nu d w_bar, v> = <P, d v>,       d u = 0,        <w, r> = <u, d r>,
//     <dU/dt + w x U_bar + d p, V> + nu <d U_bar, d V> = 0,   <U, d s> = 0.
//
// With nu = 0, v = u_bar and V = U_bar give the two energies, and v = d U and V = w the helicity <u, d U>.
//
// Usage: navier_stokes [LAST_STEP [VISCOSITY [CHECKPOINT]]], by default 20 steps without viscosity.
// It saves its last step in navier_stokes.nc, from which any number of ranks can go on.
//
// At each step it prints both divergences, which are round-off; u_y at a point; the enstrophy; and both
// energies and the helicity, which without viscosity are constant to round-off.

#include <cmath>
#include <cstdint>
#include <iomanip>
#include <sstream>

#include <cartan/forms/checkpoint.hpp>
#include <cartan/forms/probes.hpp>
#include <cartan/mesh/box.hpp>
#include <cartan/operators/operators.hpp>
#include <cartan/timeint/leapfrog.hpp>

using namespace cartan;

namespace {

constexpr double pi = 3.141592653589793;
constexpr double time_step = 0.05;
constexpr SolverOptions to_round_off = {Method::automatic, 1e-15};

Vector helical_flow(const Vector& x) { return {std::cos(x[2]), std::sin(x[2]), std::sin(x[0])}; }

void simulate(int last_step, double nu, const char* checkpoint) {
  MeshOptions options;
  options.scale = 2 * pi;
  options.periodic_axes = {true, true, true};
  const DeRham complex(box_mesh(Box{{4, 4, 4}}, options), 3);

  Cochain<2> u = reduce(complex.forms<2>(), helical_flow);
  Cochain<1> w = codifferential(u);
  Cochain<1> U = reduce(complex.forms<1>(), helical_flow);

  const Trial<2> u_new(complex.forms<2>());
  const Trial<1> w_new(complex.forms<1>());
  const Trial<3> P(complex.forms<3>());
  Solver primal_solver({u_new, P, w_new}, to_round_off);
  const auto primal = [&](double, double dt) {
    const Form<2> v = u_new.test(), u_bar = (u_new + u) / 2;
    const Form<1> r = w_new.test(), w_bar = (w_new + w) / 2;
    const Form<2> momentum = (u_new - u) / dt + wedge(star(d(U)), star(u_bar)) + nu * d(w_bar);
    const Integral constraints = inner(d(u_new), P.test()) + inner(w_new, r) - inner(u_new, d(r));
    const Solution solution = primal_solver.solve(inner(momentum, v) - inner(P, d(v)) + constraints);
    u = solution[u_new];
    w = solution[w_new];
  };

  const Trial<1> U_new(complex.forms<1>());
  const Trial<0> p(complex.forms<0>());
  Solver dual_solver({U_new, p}, to_round_off);
  const auto dual = [&](double, double dt) {
    const Form<1> V = U_new.test(), U_bar = (U_new + U) / 2;
    const Form<1> momentum = (U_new - U) / dt + star(wedge(w, U_bar)) + d(p);
    U = dual_solver.solve(inner(momentum, V) + nu * inner(d(U_bar), d(V)) + inner(U_new, d(p.test())))[U_new];
  };

  Leapfrog leapfrog(time_step, primal, dual);
  const Probes probe(complex, {{pi / 4, pi / 4, pi / 4}});
  leapfrog.observe([&](std::int64_t step, double) {
    print("step ", step, "  div_u ", l2_norm(d(u)), "  div_U ", l2_norm(codifferential(U)),  //
          "  u_y ", probe(u)[0][1], "  enstrophy ", value(inner(w, w)) / 2, std::setprecision(15),
          "  energy_u ", value(inner(u, u)) / 2, "  energy_U ", value(inner(U, U)) / 2,  //
          "  helicity ", value(inner(u, d(U))));
  });

  const State state = {{"u", u}, {"w", w}, {"U", U}};
  if (checkpoint != nullptr) leapfrog.resume(read_checkpoint(checkpoint, state).step);
  leapfrog.run_to(last_step);
  write_checkpoint("navier_stokes.nc", state, {leapfrog.step(), leapfrog.time(), time_step});
}

}  // namespace

int main(int argc, char** argv) {
  return run_program(argc, argv, [&] {
    int last_step = 20;
    double nu = 0;
    if ((argc > 1 && !(std::istringstream(argv[1]) >> last_step)) ||
        (argc > 2 && !(std::istringstream(argv[2]) >> nu)))
      throw InputError("usage: navier_stokes [LAST_STEP [VISCOSITY [CHECKPOINT]]]");
    simulate(last_step, nu, argc > 3 ? argv[3] : nullptr);
  });
}
