#include <cartan/hall_mhd/input.hpp>

#include <algorithm>
#include <cmath>

namespace cartan::hall_mhd {
namespace {

using namespace cartan::driver;
using Wall = HallMhdBoundary;

/// In the order of HallMhdScheme.
Words scheme_names() { return {"paper", "symmetric", "midpoint"}; }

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

/// A number stays one in case.toml, as released cases have it.
Coefficient number_or_field(const Value& value) {
  Coefficient result = coefficient(value);
  if (!result.constant) value.resolved = value.toml();
  return result;
}

Vector vector_or_zero(const Value& value) {
  return value.kind == Value::Kind::number && value.number == 0 ? Vector{} : point(value);
}

/// Sets the one of three members of a setup that suits a coefficient.
template <class Whole>
void assign(const Coefficient& given, const Mesh& mesh, double* number, Whole& whole,
            std::map<std::int64_t, ScalarField>& by_block) {
  if (given.constant && number != nullptr) {
    *number = *given.constant;
  } else if (given.in_block) {
    for (const Block& block : mesh.blocks()) by_block[block.id] = given.in_block(block.id);
  } else if (!given.field.is_zero()) {
    whole = given.field;
  }
}

void declare_walls(Walls<Wall> walls, const Condition& midpoint, const Condition& heated) {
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
  walls
      .add(
          "thin wall", "wall_conductance", &Wall::wall_conductance,
          [](const Value& value) { return coefficient(value).field; },
          "A thin wall's thickness over its resistivity; `tangential_B` is then the field outside it.")
      .only_if(midpoint);
  walls.add("heat", "temperature", &Wall::temperature, scalar_field, "The temperature.").only_if(heated);
  walls
      .add("heat", "heat_flux", &Wall::heat_flux, scalar_field,
           "The heat that diffuses into the domain, for each area and time.")
      .otherwise("0")
      .only_if(heated);
}

void declare_further_physics(Keys& keys, Input& input) {
  HallMhdSetup& setup = input.setup;
  const Condition midpoint = input.midpoint();
  const auto add = [&](const char* path, auto& target, auto read, const char* meaning) -> Key& {
    return keys.add(path, target, read, meaning).only_if(midpoint);
  };
  add("discretization.filter", setup.filter, non_negative,
      "The coefficient of the filter; 0 turns it off, and the upwinding with it.")
      .otherwise("0.2")
      .watched();
  add("physics.electron_inertia", setup.electron_inertia, non_negative, "The electron inertial length.")
      .otherwise("0");
  add("physics.rotation", setup.rotation, vector_or_zero, "The angular velocity of the frame.")
      .otherwise("[0, 0, 0]");
  add("physics.flow", setup.flow_is_given, one_of({"solved", "given"}),
      R"(With `"given"`, u is `initial.u` at each time.)")
      .otherwise(R"("solved")");
  add("physics.solid", input.solid, blocks, "Blocks in which nothing flows, by id or name.").otherwise("[]");
  add("physics.vacuum", input.vacuum, blocks, "Blocks in which there is no current either.").otherwise("[]");
  const auto force = [&input](const Value& value) {
    Band result = band(2, {"correlation_time"})(value);
    input.correlation_time = positive(value.at("correlation_time"));
    return result;
  };
  add("source.random_force", input.random_force, force,
      "A random field with a `correlation_time`, which is added to the force.")
      .optional();

  const Condition heated = keys.with("temperature");
  add("temperature.diffusivity", input.diffusivity, number_or_field,
      "That of the temperature, which may depend on `block`.")
      .only_if(heated)
      .watched();
  add("temperature.buoyancy", input.temperature.buoyancy, vector_field, "The force is T times this field.")
      .only_if(heated)
      .otherwise("[0, 0, 0]");
  add("temperature.source", input.temperature.source, scalar_field, "The heating.")
      .only_if(heated)
      .otherwise("0");
  keys.add("initial.T", input.temperature.initial, scalar_field, "The temperature.")
      .only_if(heated)
      .otherwise("0")
      .unless_imported();
  declare_walls({keys, setup.boundaries}, midpoint, heated);
}

}  // namespace

void Input::declare(Keys& keys) {
  keys.add("discretization.convection", setup.convection, one_of({"extrapolated", "lagged"}),
           R"(For the paper's scheme: `"extrapolated"` is second order in time, and `"lagged"` first.)")
      .otherwise(R"("extrapolated")");

  keys.add("physics.reynolds", setup.viscosity, inverse_reynolds,
           "The inverse of the viscosity: positive, or `inf`.");
  keys.add("physics.magnetic_reynolds", setup.resistivity, inverse_reynolds,
           "The inverse of the resistivity: positive, or `inf`.")
      .if_missing("the key 'magnetic_reynolds' is missing; give it, or 'resistivity'");
  keys.add("physics.coupling", setup.coupling, non_negative, "The factor of the Lorentz force.");
  keys.add("physics.hall", hall, number_or_field,
           "The factor of the Hall term. With the midpoint scheme it may be a field.");
  keys.add("physics.resistivity", resistivity, coefficient_as_given,
           "Instead of `magnetic_reynolds`, a field that may depend on `block`.")
      .inverse_of("magnetic_reynolds");
  keys.add("physics.hyper_resistivity", setup.hyper_resistivity, non_negative,
           "The factor of curl curl j in Ohm's law.")
      .otherwise("0");
  const auto default_scheme = [&] {
    return keys.asks_for(midpoint()) || keys.given("time.tolerance") || !hall.constant ? R"("midpoint")"
                                                                                       : R"("paper")";
  };
  keys.add("discretization.scheme", setup.scheme, one_of(scheme_names()),
           R"(The scheme: `"midpoint"`, `"paper"` or `"symmetric"`.)")
      .otherwise(R"("paper", unless another key needs "midpoint")", default_scheme)
      .fixed(", but initial.from can go on with another in a new directory");

  keys.at("time.tolerance").otherwise("2.5e-3");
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

  declare_further_physics(keys, *this);
}

Condition Input::midpoint() const {
  return {[this] { return is_midpoint(); }, R"(this needs discretization.scheme = "midpoint")"};
}

void Input::check(Keys& keys) {
  if (setup.scheme != HallMhdScheme::paper && setup.convection == Convection::lagged)
    keys.warn("discretization.convection", "this has no effect on the " + scheme_name() + " scheme");
  if (!hall.constant && !is_midpoint())
    keys.given("physics.hall")->fail("it varies, and " + midpoint().reason);
  for (const Wall& wall : setup.boundaries) {
    if (wall.wall_conductance && wall.tangential_E)
      keys.given("boundary.wall_conductance")
          ->fail(
              "a thin wall cannot lie on a side with tangential_E, such as a perfect conductor; give "
              "tangential_B, the field outside it");
  }
  for (const char* path : {"source.force", "source.random_force", "temperature.buoyancy"}) {
    const bool has_force = !setup.force.is_zero() || random_force || !temperature.buoyancy.is_zero();
    if (setup.flow_is_given && has_force && keys.given(path))
      keys.warn(path, "this has no effect on a given flow");
  }
  if (keys.given("temperature")) setup.temperature = temperature;
}

void Input::complete(const Mesh& mesh) {
  assign(resistivity, mesh, &setup.resistivity, setup.resistivity_field, setup.block_resistivity);
  assign(hall, mesh, &setup.hall, setup.hall_field, setup.block_hall);
  if (setup.temperature)
    assign(diffusivity, mesh, nullptr, setup.temperature->diffusivity, setup.temperature->block_diffusivity);
  if (!(solid.of(mesh) & vacuum.of(mesh)).empty())
    vacuum.place.fail("a block cannot be both a solid and a vacuum");
  setup.solid = solid.names;
  setup.vacuum = vacuum.names;
  if (random_force) {
    random_force->on(mesh);  // Finds a fault in the band, at its place.
    setup.random_force = {random_force->options, correlation_time};
  }

  if (random_u) setup.initial_u = random_u->on(mesh).field(setup.initial_u);
  if (!random_B) return;
  const auto conducts = [](const Wall& wall) { return wall.tangential_E && !wall.faces.empty(); };
  if (std::any_of(setup.boundaries.begin(), setup.boundaries.end(), conducts)) {
    setup.initial_B_perturbation = random_B->on(mesh).field();
  } else if (setup.initial_A) {
    setup.initial_A = random_B->on(mesh).potential(*setup.initial_A);
  } else {
    setup.initial_B = random_B->on(mesh).field(setup.initial_B);
  }
}

std::string Input::scheme_name() const { return scheme_names()[static_cast<std::size_t>(setup.scheme)]; }

}  // namespace cartan::hall_mhd
