#include "problem.hpp"

#include <algorithm>
#include <cmath>

#include <cartan/runtime/error.hpp>
#include <cartan/runtime/text.hpp>

namespace cartan::detail {
namespace {

HallMhdSetup checked(HallMhdSetup setup, const Mesh& mesh) {
  for (const double value : {setup.viscosity, setup.resistivity, setup.hyper_resistivity, setup.coupling}) {
    if (!(value >= 0 && std::isfinite(value))) {
      throw InputError(
          "viscosity, resistivity, hyper-resistivity and coupling must be finite and not negative");
    }
  }
  if (!std::isfinite(setup.hall)) throw InputError("the Hall parameter must be finite");
  if (!(setup.filter >= 0 && setup.electron_inertia >= 0 &&
        std::isfinite(setup.filter + setup.electron_inertia)))
    throw InputError("the filter and the electron inertia must be finite and not negative");
  if (!std::isfinite(setup.rotation[0] + setup.rotation[1] + setup.rotation[2]))
    throw InputError("the rotation must be finite");
  if (setup.damped_steps < 0) throw InputError("the number of damped steps must not be negative");
  for (const auto& entry : setup.block_resistivity) {
    const auto has_id = [&](const Block& block) { return block.id == entry.first; };
    if (std::none_of(mesh.blocks().begin(), mesh.blocks().end(), has_id))
      throw InputError(text("a resistivity is given for block ", entry.first, ", which the mesh lacks"));
  }
  if (setup.solver.advice.empty()) setup.solver.advice = "Try a smaller time step";
  return setup;
}

Region conductor_of(const Mesh& mesh, const HallMhdSetup& setup) {
  const Region vacuum = mesh.region(setup.vacuum);
  if (!(vacuum & mesh.region(setup.solid)).empty())
    throw InputError("a block is given as both a solid and a vacuum");
  if (vacuum.is_whole()) throw InputError("the vacuum fills the whole mesh, so nothing can evolve");
  return mesh.region() - vacuum;
}

template <int k>
Space<k> on_part(const Space<k>& space, const Region& region) {
  return region.is_whole() ? space : space.on(region);
}

}  // namespace

HallMhdProblem::HallMhdProblem(const DeRham& de_rham, HallMhdSetup given)
    : complex(de_rham),
      setup(checked(std::move(given), complex.mesh())),
      conductor(conductor_of(complex.mesh(), setup)),
      fluid(conductor - complex.mesh().region(setup.solid)),
      walls(complex.mesh(), fluid, setup.boundaries),
      u_space(on_part(complex.forms<2>().with_zero_trace(walls.normal_velocity_faces), fluid)),
      w_space(on_part(complex.forms<1>().with_zero_trace(walls.vorticity_faces), fluid)),
      P_space(on_part(complex.forms<3>(), fluid)),
      E_space(complex.forms<1>().with_zero_trace(walls.E_faces)),
      H_space(complex.forms<1>().with_zero_trace(walls.B_faces)),
      sliding_faces(setup.viscosity == 0 ? walls.tangential_velocity_faces - walls.pressure_faces
                                         : Boundary()),
      wavenumber(std::sqrt(value(integral(star(grid_resolution(complex)))) / complex.mesh().volume())) {}

void HallMhdProblem::check_resistivity(double time) const {
  if (!resistivity_varies()) return;
  const double least = minimum(bound_to(complex, resistivity(time)), Sampling::quadrature);
  if (!(least >= 0))
    throw InputError(text("at t = ", time, " the resistivity falls to ", least, "; it must not be negative"));
}

std::string needs_midpoint_scheme(const HallMhdSetup& setup) {
  const auto has_thin_wall = [](const HallMhdBoundary& part) { return part.wall_conductance.has_value(); };
  for (const auto& [is_used, name] : std::initializer_list<std::pair<bool, const char*>>{
           {setup.hall_field || !setup.block_hall.empty(), "a Hall coefficient that varies"},
           {setup.electron_inertia != 0, "electron inertia"},
           {setup.rotation != Vector{}, "rotation"},
           {setup.flow_is_given, "a given flow"},
           {!setup.solid.empty(), "a solid"},
           {!setup.vacuum.empty(), "a vacuum"},
           {std::any_of(setup.boundaries.begin(), setup.boundaries.end(), has_thin_wall), "a thin wall"},
           {setup.temperature.has_value(), "a temperature"},
           {setup.random_force.has_value(), "a random force"},
           {!setup.parts.empty(), "a part of the program's own"}}) {
    if (is_used) return name;
  }
  return "";
}

}  // namespace cartan::detail
