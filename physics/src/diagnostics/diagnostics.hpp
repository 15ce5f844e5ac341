#pragma once

#include "scheme.hpp"

namespace cartan::detail {

/// `potential` is that of the scheme's B, if the helicities are defined. Collective.
HallMhdDiagnostics diagnose(const HallMhdProblem& problem, const Scheme& scheme,
                            const std::optional<Cochain<1>>& potential);

/// The L2 norm below which a velocity is too weak, next to the other fields, to be judged by itself.
double negligible_velocity(const HallMhdProblem& problem, const Scheme& scheme, double magnetic_energy);

}  // namespace cartan::detail
