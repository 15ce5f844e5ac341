#pragma once

#include <vector>

#include <cartan/forms/reduce.hpp>
#include <cartan/physics/hall_mhd.hpp>

namespace cartan::detail {

template <class AnyField>
struct WallData {
  Boundary faces;
  AnyField field;
};

template <class AnyField>
using Condition = std::vector<WallData<AnyField>>;

/// The boundary, sorted by condition.
struct HallMhdWalls {
  /// Throws InputError if two parts overlap or a part has both conditions of a pair. The conditions of the
  /// flow hold on the faces of `fluid`, which meets the other blocks at a no-slip wall. Collective.
  HallMhdWalls(const Mesh& mesh, const Region& fluid, const std::vector<HallMhdBoundary>& parts);

  /// With a part for the faces where it is zero. Collective.
  Condition<VectorField> tangential_velocity_on(const Boundary& faces) const;

  // The data that is not zero.
  Condition<ScalarField> pressure;
  Condition<ScalarField> static_pressure;
  Condition<VectorField> normal_velocity;
  Condition<VectorField> tangential_velocity;
  Condition<VectorField> tangential_vorticity;
  Condition<VectorField> tangential_B;
  Condition<VectorField> tangential_E;
  Condition<ScalarField> wall_conductance;
  Condition<ScalarField> temperature;
  Condition<ScalarField> heat_flux;

  // Where each condition holds, whatever its data.
  Boundary pressure_faces;
  Boundary static_pressure_faces;
  Boundary normal_velocity_faces;
  Boundary tangential_velocity_faces;
  Boundary vorticity_faces;
  Boundary E_faces;
  Boundary B_faces;
  Boundary conducting_faces;  ///< Those with tangential_E, and the thin walls.
  Boundary temperature_faces;
  Boundary through_flow_faces;  ///< Those with a static pressure, or a normal velocity that is not zero.
};

/// A cochain that holds the data of a condition at a time, and is zero elsewhere. Collective.
template <int k>
Cochain<k> trace_of(const Space<k>& space, const Condition<Proxy<k>>& condition, double time) {
  Cochain<k> trace(space);
  for (const auto& [faces, field] : condition) set_trace(trace, faces, field, time);
  return trace;
}

}  // namespace cartan::detail
