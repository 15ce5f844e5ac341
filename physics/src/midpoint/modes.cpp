#include "modes.hpp"

#include <algorithm>

#include <cartan/operators/algebra.hpp>
#include <cartan/operators/hodge.hpp>

namespace cartan::detail {

ModesOfPotential::ModesOfPotential(const HallMhdProblem& problem, MaxwellUnknowns maxwell, double dt,
                                   double tolerance)
    : maxwell_(std::move(maxwell)),
      dt_(dt),
      gauge_(problem.complex.forms<0>().with_zero_trace(problem.walls.E_faces), tolerance,
             harmonic_forms(problem.E_space, {Method::automatic, tolerance})) {}

std::vector<double> ModesOfPotential::closed_part(const std::vector<Unknown>& unknowns,
                                                  const std::vector<double>& x) {
  std::vector<TrialValue> part = values_in(unknowns, std::vector<double>(x.size()));
  maxwell_.add_to_E(part, gauge_.closed_part(maxwell_.E_in(Solution(values_in(unknowns, x)))));
  return coefficients(part);
}

// The mass sees only the part p of the potential that is not closed, which sends the gauge modes to infinity.
// A vector p + g for the shift s then has the electric field dt (lambda p + s g), so the inverse returns p +
// dt s g.
Pencil ModesOfPotential::without_gauge(Pencil pencil) {
  pencil.mass = [self = shared_from_this(), unknowns = pencil.unknowns,
                 mass = pencil.mass](std::vector<double> x) {
    const std::vector<double> closed = self->closed_part(unknowns, x);
    std::transform(x.begin(), x.end(), closed.begin(), x.begin(), std::minus<>());
    return mass(x);
  };
  pencil.shifted_inverse = [self = shared_from_this(), unknowns = pencil.unknowns,
                            make = pencil.shifted_inverse](std::complex<double> shift) {
    return [=, inverse = make(shift)](const ComplexVector& b) {
      ComplexVector x = inverse(b);
      const Mode whole(0, x, 0, unknowns);
      for (const bool imaginary : {false, true}) {
        if (imaginary && shift.imag() == 0) break;
        const std::vector<double> closed =
            self->closed_part(unknowns, coefficients(whole.part(imaginary).values()));
        const std::complex<double> factor =
            (shift * self->dt_ - 1.0) * (imaginary ? std::complex(0.0, 1.0) : 1.0);
        for (std::size_t n = 0; n < x.size(); ++n) x[n] += factor * closed[n];
      }
      return x;
    };
  };
  return pencil;
}

Cochain<1> ModesOfPotential::electric_field(const Mode& mode, bool imaginary) {
  const Cochain<1> own = maxwell_.E_in(mode.part(imaginary));
  const Cochain<1> other = maxwell_.E_in(mode.part(!imaginary));
  const Cochain<1> closed = gauge_.closed_part(own);
  const double cross_factor = imaginary ? mode.value().imag() : -mode.value().imag();
  return closed +
         dt_ * (mode.value().real() * (own - closed) + cross_factor * (other - gauge_.closed_part(other)));
}

}  // namespace cartan::detail
