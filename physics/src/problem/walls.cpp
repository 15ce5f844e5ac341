#include "walls.hpp"

#include <cartan/runtime/error.hpp>
#include <cartan/runtime/text.hpp>

namespace cartan::detail {
namespace {

template <class AnyField>
void add_data(Condition<AnyField>& condition, const Boundary& faces, const std::optional<AnyField>& field) {
  if (field && !field->is_zero() && !faces.empty()) condition.push_back({faces, *field});
}

}  // namespace

HallMhdWalls::HallMhdWalls(const Mesh& mesh, const Region& fluid, const std::vector<HallMhdBoundary>& parts) {
  const Boundary wetted = fluid.is_whole() ? mesh.boundary() : fluid.boundary();
  Boundary taken;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const HallMhdBoundary& part = parts[i];
    const auto refuse_if = [i](bool wrong, const char* cause) {
      if (wrong) throw InputError(text("boundary part ", i + 1, " ", cause));
    };
    refuse_if(part.pressure && part.normal_velocity, "has both pressure and normal_velocity");
    refuse_if(part.static_pressure && part.pressure, "has both static_pressure and pressure");
    refuse_if(part.static_pressure && part.normal_velocity, "has both static_pressure and normal_velocity");
    refuse_if(part.tangential_velocity && part.tangential_vorticity,
              "has both tangential_velocity and tangential_vorticity");
    refuse_if(part.tangential_B && part.tangential_E, "has both tangential_B and tangential_E");
    refuse_if(part.wall_conductance && part.tangential_E,
              "has both wall_conductance and tangential_E: a thin wall cannot lie on a perfect conductor");
    refuse_if(part.temperature && part.heat_flux, "has both temperature and heat_flux");
    refuse_if(!(taken & part.faces).empty(), "shares faces with an earlier one");
    taken = taken + part.faces;

    const Boundary wet = part.faces & wetted;
    const auto moves = [](const std::optional<VectorField>& velocity) {
      return velocity && !velocity->is_zero();
    };
    refuse_if(wet.empty() && !part.faces.empty() &&
                  (moves(part.normal_velocity) || moves(part.tangential_velocity)),
              "gives a velocity to a side of a solid or a vacuum, in which nothing flows");
    add_data(pressure, wet, part.pressure);
    add_data(static_pressure, wet, part.static_pressure);
    add_data(normal_velocity, wet, part.normal_velocity);
    add_data(tangential_velocity, wet, part.tangential_velocity);
    add_data(tangential_vorticity, wet, part.tangential_vorticity);
    add_data(tangential_B, part.faces, part.tangential_B);
    add_data(tangential_E, part.faces, part.tangential_E);
    add_data(wall_conductance, part.faces, part.wall_conductance);
    add_data(temperature, part.faces, part.temperature);
    add_data(heat_flux, part.faces, part.heat_flux);
    if (part.static_pressure) static_pressure_faces = static_pressure_faces + wet;
    if (part.normal_velocity) normal_velocity_faces = normal_velocity_faces + wet;
    if (part.tangential_vorticity) vorticity_faces = vorticity_faces + wet;
    if (part.tangential_E) E_faces = E_faces + part.faces;
    if (part.temperature) temperature_faces = temperature_faces + part.faces;
  }
  if (!fluid.is_whole())
    normal_velocity_faces = normal_velocity_faces + (wetted - mesh.boundary()) + (mesh.boundary() - wetted);
  pressure_faces = wetted - normal_velocity_faces - static_pressure_faces;
  tangential_velocity_faces = wetted - vorticity_faces;
  conducting_faces = E_faces;
  for (const auto& wall : wall_conductance) conducting_faces = conducting_faces + wall.faces;
  B_faces = mesh.boundary() - E_faces;
  through_flow_faces = static_pressure_faces;
  for (const auto& wall : normal_velocity) through_flow_faces = through_flow_faces + wall.faces;
}

Condition<VectorField> HallMhdWalls::tangential_velocity_on(const Boundary& faces) const {
  Condition<VectorField> parts;
  Boundary rest = faces & tangential_velocity_faces;
  for (const auto& [wall, field] : tangential_velocity) {
    add_data(parts, wall & faces, std::optional(field));
    rest = rest - wall;
  }
  if (!rest.empty()) parts.push_back({rest, {}});
  return parts;
}

}  // namespace cartan::detail
