#pragma once

#include "problem/problem.hpp"

// The fields from which a run starts. Every function is collective.
namespace cartan::detail {

/// The setup's initial B, from its A if need be. Then it reaches just outside the mesh, where A may throw.
VectorField given_B(const HallMhdProblem& problem);

/// The setup's initial fields on the mesh, before they meet the walls or lose their divergence.
Cochain<2> reduced_u(const HallMhdProblem& problem, double time);
Cochain<2> reduced_B(const HallMhdProblem& problem, double time);
Cochain<1> reduced_H(const HallMhdProblem& problem, double time);

/// Throws InputError if more of a velocity lies in the solids and the vacuum than a coarse mesh explains.
void require_rest_outside_fluid(const HallMhdProblem& problem, const Cochain<2>& u, double time);
/// The weak curl of a velocity that meets no boundary condition.
Cochain<1> curl_of_given_flow(const HallMhdProblem& problem, const Cochain<2>& u);

/// All fields at the time of the start, with u's trace from `inflow`. With `nearest_H`, H is the projection
/// of B.
HallMhdFields starting_fields(const HallMhdProblem& problem, const HallMhdStart& start,
                              const Cochain<2>& inflow, bool nearest_H);

/// How far `trace` is from the tangential_B given on `faces`, relative to the size of that and of B.
double tangential_B_mismatch(const HallMhdProblem& problem, const Boundary& faces, const Form<1>& trace,
                             const Cochain<2>& B, double time);

/// In the L2 norm, to round-off.
Cochain<1> nearest_one_form(const DeRham& complex, const Cochain<2>& field);

}  // namespace cartan::detail
