#include "input.hpp"

#include <cmath>

namespace hall_mhd {
namespace {

using namespace cartan::driver;
using Wall = cartan::HallMhdBoundary;

/// In the order of cartan::HallMhdScheme.
Words scheme_names() { return {"paper", "symmetric"}; }

double inverse_reynolds(const Value& value) {
  const double number = extended_real(value);
  if (number <= 0 || std::isinf(1 / number)) value.expected("a positive number, or inf for no diffusion");
  return 1 / number;
}

/// case.toml keeps its expression, constant or not.
Coefficient coefficient_as_given(const Value& value) {
  Coefficient result = coefficient(value);
  value.resolved = value.toml();
  return result;
}

void declare_walls(Walls<Wall> walls) {
  walls.shorthand("velocity", {"normal_velocity", "tangential_velocity"},
                  "sets the normal and the tangential velocity");
  walls.add("normal flow", "pressure", &Wall::pressure, scalar_field, "The total pressure.").otherwise("0");
  walls.add("normal flow", "static_pressure", &Wall::static_pressure, scalar_field,
            "The pressure at an outlet.");
  walls.add("normal flow", "normal_velocity", &Wall::normal_velocity, vector_field, "The normal part of u.");
  walls
      .add("tangential flow", "tangential_velocity", &Wall::tangential_velocity, vector_field,
           "The tangential part of u.")
      .otherwise("[0, 0, 0]");
  walls.add("tangential flow", "tangential_vorticity", &Wall::tangential_vorticity, vector_field,
            "The tangential part of the vorticity; 0 on a flat wall lets the fluid slip.");
  walls.add("magnetic", "tangential_B", &Wall::tangential_B, vector_field, "The tangential part of B.")
      .otherwise("[0, 0, 0]");
  walls.add("magnetic", "tangential_E", &Wall::tangential_E, vector_field,
            "The tangential part of E; 0 on a perfect conductor.");
}

}  // namespace

void Input::declare(Keys& keys) {
  keys.add("discretization.convection", setup.convection, one_of({"extrapolated", "lagged"}),
           R"(For the paper's scheme: `"extrapolated"` is second order in time, and `"lagged"` first.)")
      .otherwise(R"("extrapolated")");
  keys.add("discretization.scheme", setup.scheme, one_of(scheme_names()),
           R"(The scheme: `"paper"` or `"symmetric"`.)")
      .otherwise(R"("paper")")
      .fixed(", but initial.from can go on with another in a new directory");

  keys.add("physics.reynolds", setup.viscosity, inverse_reynolds,
           "The inverse of the viscosity: positive, or `inf`.");
  keys.add("physics.magnetic_reynolds", setup.resistivity, inverse_reynolds,
           "The inverse of the resistivity: positive, or `inf`.")
      .if_missing("the key 'magnetic_reynolds' is missing; give it, or 'resistivity'");
  keys.add("physics.coupling", setup.coupling, non_negative, "The factor of the Lorentz force.");
  keys.add("physics.hall", setup.hall, non_negative, "The factor of the Hall term.");
  keys.add("physics.resistivity", resistivity, coefficient_as_given,
           "Instead of `magnetic_reynolds`, a field that may depend on `block`.")
      .inverse_of("magnetic_reynolds");
  keys.add("physics.hyper_resistivity", setup.hyper_resistivity, non_negative,
           "The factor of curl curl j in Ohm's law.")
      .otherwise("0");

  keys.add("time.damped_steps", setup.damped_steps, whole(0, 1000000000),
           "So many first steps damp what the step does not resolve.")
      .otherwise("0");

  keys.add("initial.u", setup.initial_u, vector_field, "The velocity.").unless("random_u").unless_imported();
  keys.add("initial.B", setup.initial_B, vector_field, "The magnetic field.")
      .if_missing("the key 'B', or its vector potential 'A', is missing")
      .unless("random_B")
      .unless_imported();
  keys.add("initial.A", setup.initial_A, vector_field, "Instead of `B`, its vector potential.")
      .optional()
      .instead_of("B")
      .unless_imported();
  keys.add("initial.random_u", random_u, band(0), "A random field, which is added to u.")
      .optional()
      .replaced_by("from")
      .replaced_by("file");
  keys.add("initial.random_B", random_B, band(1), "A random field, which is added to B.")
      .optional()
      .replaced_by("from")
      .replaced_by("file");

  keys.add("source.force", setup.force, vector_field, "The body force.").otherwise("[0, 0, 0]");
  keys.add("source.emf", setup.emf, vector_field, "An applied electromotive field in Ohm's law.")
      .otherwise("[0, 0, 0]");

  declare_walls({keys, setup.boundaries});
}

void Input::check(Keys& keys) const {
  if (setup.scheme == cartan::HallMhdScheme::symmetric && setup.convection == cartan::Convection::lagged)
    keys.warn("discretization.convection", "this has no effect on the symmetric scheme");
}

void Input::complete(const cartan::Mesh& mesh) {
  if (resistivity.constant) {
    setup.resistivity = *resistivity.constant;
  } else if (resistivity.in_block) {
    for (const cartan::Block& block : mesh.blocks())
      setup.block_resistivity[block.id] = resistivity.in_block(block.id);
  } else if (!resistivity.field.is_zero()) {
    setup.resistivity_field = resistivity.field;
  }

  if (random_u) setup.initial_u = random_u->on(mesh).field(setup.initial_u);
  if (random_B && setup.initial_A) setup.initial_A = random_B->on(mesh).potential(*setup.initial_A);
  if (random_B && !setup.initial_A) setup.initial_B = random_B->on(mesh).field(setup.initial_B);
}

std::string Input::scheme_name() const { return scheme_names()[static_cast<std::size_t>(setup.scheme)]; }

}  // namespace hall_mhd
