#include "scheme.hpp"

namespace cartan::detail {
namespace {

HallMhdFields zero_fields(const DeRham& complex) {
  const Cochain<1> one_form(complex.forms<1>());
  const Cochain<2> two_form(complex.forms<2>());
  return {two_form, two_form, one_form, one_form,
          one_form, one_form, one_form, Cochain<3>(complex.forms<3>())};
}

}  // namespace

Scheme::Scheme(const HallMhdProblem& problem) : problem_(problem), fields_(zero_fields(problem.complex)) {}

double Scheme::attempt(const TimeStep& /*step*/) {
  throw InputError("only the midpoint scheme can estimate the error of a step");
}

LinearModel Scheme::linearized(double /*time*/, double /*dt*/) {
  throw InputError("only the midpoint scheme has modes");
}

State Scheme::state() {
  return {{"u", fields_.u},
          {"B", fields_.B},
          {"H", fields_.H},
          {"H_now", fields_.H_now},
          {"vorticity", fields_.vorticity},
          {"j", fields_.j},
          {"E", fields_.E},
          {"P", fields_.P}};
}

Integral Scheme::energy() const {
  const Form<2> u = primal_velocity();
  return (inner(u, u) + problem_.setup.coupling * inner(fields_.B, fields_.B)) / 2 + other_energy();
}

std::unique_ptr<Scheme> make_scheme(const HallMhdProblem& problem) {
  const HallMhdScheme scheme = problem.setup.scheme;
  if (scheme == HallMhdScheme::midpoint) return make_midpoint_scheme(problem);
  if (const std::string feature = needs_midpoint_scheme(problem.setup); !feature.empty())
    throw InputError(feature + " needs the midpoint scheme");
  return scheme == HallMhdScheme::paper ? make_papers_scheme(problem) : make_symmetric_scheme(problem);
}

}  // namespace cartan::detail
