#pragma once

#include <functional>
#include <optional>
#include <vector>

#include <cartan/physics/step_equation.hpp>

#include "problem/inflow.hpp"

// What all schemes share of the equations for the velocity as a 2-form. On the boundary, the integrand of a ^
// b is n . (a x b) for two 1-forms, and a b . n for a 0- and a 2-form.
namespace cartan::detail {

/// The mean of boundary data at the two ends of a step.
Form<1> mean_of(const VectorField& field, const TimeStep& step);

inline Form<0> outward(const Form<2>& u) { return star(wedge(normal(), u)); }
inline Form<0> leaving(const Form<2>& u) { return max(outward(u), 0); }
inline Form<0> entering(const Form<2>& u) { return leaving(-u); }
inline Form<2> tangential(const Form<1>& a) { return wedge(normal(), a); }
/// A force along some faces, against the tangential part of `slip`.
inline Integral drag(const Form<0>& rate, const Form<1>& slip, const Form<1>& test, const Boundary& faces) {
  return inner(rate * tangential(slip), tangential(test), faces);
}

/// A pressure that is solved for as its change from a base, which is zero unless set. An ambient or
/// hydrostatic pressure in the base leaves the right-hand side, against which the residual is judged.
template <int k>
struct Pressure {
  explicit Pressure(const Space<k>& space) : change(space) {}

  Form<k> form() const { return base ? change + *base : Form<k>(change); }
  Cochain<k> in(const Solution& solution) const { return base ? solution[change] + *base : solution[change]; }

  /// Calls `solve`, and once more with the pressure as its own base if that turns out to dwarf the flow `u`.
  Solution solve_balanced(const HallMhdProblem& problem, const TimeStep& step, const Cochain<2>& u,
                          int& iterations, const std::function<Solution()>& solve);

  Trial<k> change;
  std::optional<Cochain<k>> base;
};

/// One group of a Solver. The vorticity w and the pressure stand at the centre of the step.
struct FlowUnknowns {
  explicit FlowUnknowns(const HallMhdProblem& problem);

  std::vector<Unknown> group() const { return {{u, 1}, P.change, w}; }

  Trial<2> u;
  Trial<1> w;
  Pressure<3> P;
};

struct FlowStep {
  TimeStep step;
  Cochain<2> u_old;
  Cochain<1> w_old;
  // The velocity, in terms of the unknown u.
  Form<2> centre;
  Form<2> next;
};

/// Momentum without convection and the Lorentz force, vorticity and continuity. The caller constrains u.
void add_stokes_terms(const HallMhdProblem& problem, const FlowStep& known, const FlowUnknowns& unknown,
                      StepEquation& equation);

/// The total pressure at an outlet is the static one plus u^2 / 2, of which one factor is `carrier`. Backflow
/// would bring that kinetic energy in, so it meets a drag |u . n| u / 2 that takes it out.
Integral outlet_terms(const Form<2>& carrier, const Form<2>& u, const Form<2>& centre, const Form<2>& v,
                      const Boundary& faces);

/// The weak curl of u, with the boundary data of that time. Collective.
Cochain<1> vorticity_of(const HallMhdProblem& problem, const Cochain<2>& u, double time);

/// A step finds the mean of two vorticities, so an old one that disagrees with the boundary data would make
/// all later ones alternate about the truth. Returns what `w` lacks, unless it agrees. Collective.
std::optional<Cochain<1>> vorticity_mismatch(const HallMhdProblem& problem, const Cochain<2>& u,
                                             const Cochain<1>& w, double time);

/// For a mass matrix. Collective.
Cochain<1> solve_to_round_off(const Trial<1>& unknown, const Integral& equation, const char* name,
                              const std::vector<Essential>& essential = {});

}  // namespace cartan::detail
