#pragma once

#include <memory>

#include <cartan/physics/hall_mhd.hpp>
#include <cartan/physics/part.hpp>

namespace cartan::detail {

/// The Coriolis force. The centrifugal one goes into the pressure.
std::shared_ptr<HallMhdPart> make_rotation(const Vector& angular_velocity);

/// Throws InputError for a band or a time that makes no sense. Collective.
std::shared_ptr<HallMhdPart> make_random_force(const Mesh& mesh, const RandomForce& force);

}  // namespace cartan::detail
