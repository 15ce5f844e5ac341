#pragma once

#include "problem/problem.hpp"

namespace cartan::detail {

/// How far u and B are from the nearest fields whose tangential parts are continuous too, and meet the data
/// of the walls. Uniform fields are taken out first, so that an imposed one hides nothing. Collective.
MeshError mesh_error(const HallMhdProblem& problem, const HallMhdFields& fields, double time);

}  // namespace cartan::detail
