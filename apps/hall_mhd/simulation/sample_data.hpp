#pragma once

#include <cartan/physics/hall_mhd.hpp>

namespace hall_mhd {

/// Evaluates the sources and the boundary data at the Gauss points, in the middle of the first step, so that
/// an expression that is not finite there throws its InputError before anything is solved. Collective.
void sample_data(const cartan::HallMhdSetup& setup, const cartan::Mesh& mesh, int quadrature_points,
                 double dt);

}  // namespace hall_mhd
