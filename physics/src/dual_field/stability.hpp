#pragma once

#include "scheme.hpp"

// How near a flow is to the limits of the dual-field schemes; see docs/dual-field.md. Every function is
// collective.
namespace cartan::detail {

// The next three are Courant numbers of a unit step, with 1 as the limit.

/// Of two copies of a field that carry each other.
Form<0> leapfrog_rate(const DeRham& complex, const Form<2>& velocity);
/// Of the paper's convection.
Form<0> extrapolated_rate(const HallMhdProblem& problem, const Form<2>& u);
/// The largest of the ions' and the electrons'.
double dual_field_courant_rate(const HallMhdProblem& problem, const Snapshot& now, const Form<0>& of_ions);

double cell_magnetic_reynolds_number(const HallMhdProblem& problem, const Snapshot& now);
/// Whether that number is too large for the paper's scheme, with a field that acts on the flow.
bool resistivity_is_too_weak(const HallMhdProblem& problem, const Snapshot& now);

}  // namespace cartan::detail
