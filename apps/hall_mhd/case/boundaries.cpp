#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include <cartan/mesh/detail/mesh_data.hpp>

#include "case/schema.hpp"
#include "case/tables.hpp"
#include "case/text/spelling.hpp"

namespace hall_mhd {
namespace {

std::string label(const cartan::SideSet& set) {
  const std::string id = fmt::format("{}{}", set.from_node_set ? "node set " : "", set.id);
  return set.name.empty() ? id : fmt::format("{} ({})", excerpt(set.name), id);
}

/// A side that a [[boundary]] table lists.
struct GivenSide {
  std::size_t entry = 0;
  const cartan::SideSet* set = nullptr;
  cartan::Boundary faces;
};

GivenSide find_side(const Case& input, std::size_t entry, const cartan::SideName& side,
                    const cartan::Mesh& mesh) {
  GivenSide given;
  given.entry = entry;
  try {
    given.set = &mesh.side_sets()[cartan::detail::find_side_set(mesh.data(), side)];
    given.faces = mesh.boundary({side});
  } catch (const cartan::InputError& error) {
    std::vector<std::string> names;
    for (const cartan::SideSet& set : mesh.side_sets()) {
      if (given.set == nullptr && !set.name.empty() && set.name != side.name) names.push_back(set.name);
    }
    Place{input.boundaries[entry].place, ""}.fail(error.what() + suggestion(side.name, names));
  }
  return given;
}

std::vector<GivenSide> given_sides(const Case& input, const cartan::Mesh& mesh) {
  std::vector<GivenSide> given;
  cartan::Boundary covered;
  for (std::size_t entry = 0; entry < input.boundaries.size(); ++entry) {
    const Place place{input.boundaries[entry].place, ""};
    for (const cartan::SideName& name : input.boundaries[entry].sides) {
      const GivenSide side = find_side(input, entry, name, mesh);
      const bool overlaps = !(covered & side.faces).empty();
      for (const GivenSide& earlier : given) {
        const std::string& earlier_place = input.boundaries[earlier.entry].place;
        if (side.set == earlier.set) {
          place.fail(fmt::format("side {} is given twice (first at {})", label(*side.set), earlier_place));
        }
        if (const std::int64_t shared = overlaps ? (earlier.faces & side.faces).size() : 0) {
          place.fail(fmt::format(
              "side {} overlaps side {} (given at {}) in {} of its faces; no face may be given twice",
              label(*side.set), label(*earlier.set), earlier_place, shared));
        }
      }
      covered = covered + side.faces;
      given.push_back(side);
    }
  }
  return given;
}

using Row = std::vector<std::string>;

/// A short row's last cell runs on over the other columns.
std::string aligned(const std::vector<Row>& rows) {
  std::vector<std::size_t> widths(rows.front().size());
  for (const Row& row : rows) {
    for (std::size_t c = 0; c + 1 < row.size(); ++c) widths[c] = std::max(widths[c], row[c].size());
  }
  std::string table;
  for (const Row& row : rows) {
    if (!table.empty()) table += '\n';
    for (std::size_t c = 0; c + 1 < row.size(); ++c) table += fmt::format("{:<{}}  ", row[c], widths[c]);
    table += row.back();
  }
  return table;
}

Row condition_row(const std::string& side, std::int64_t faces, const cartan::HallMhdBoundary& conditions) {
  const auto [normal, tangential, magnetic] = condition_keys(conditions);
  const auto cell = [](const std::string& key, const auto& first, const auto& second) {
    if (!first && !second) return key + " = 0 (default)";
    return key + ((first ? first->is_zero() : second->is_zero()) ? " = 0" : " given");
  };
  return {side, fmt::to_string(faces), cell(normal, conditions.pressure, conditions.normal_velocity),
          cell(tangential, conditions.tangential_velocity, conditions.tangential_vorticity),
          cell(magnetic, conditions.tangential_B, conditions.tangential_E)};
}

}  // namespace

cartan::SideName read_side(const Value& value) {
  if (value.kind == Value::Kind::text && !trimmed(value.text).empty())
    return std::string(trimmed(value.text));
  if (value.integer) return *value.integer;
  if (value.kind != Value::Kind::number || value.number != std::round(value.number) ||
      std::abs(value.number) > 1e15) {
    value.expected("the id or the name of a side set");
  }
  return static_cast<std::int64_t>(value.number);
}

BoundaryEntry read_boundary(const Value& table, Scope& scope) {
  BoundaryEntry entry;
  const Value& sides = table.at("sides");
  entry.place = sides.place.str();
  for (const Value* side : one_or_many(sides)) entry.sides.push_back(read_side(*side));
  if (entry.sides.empty()) sides.expected("at least one side");

  for (const char* part : {"pressure", "normal_velocity", "tangential_velocity", "tangential_vorticity"}) {
    if (table.find(part) != nullptr && table.find("velocity") != nullptr) {
      table.at(part).place.fail(fmt::format(
          "give 'velocity' or '{}', not both: 'velocity' sets the normal and the tangential velocity", part));
    }
  }
  cartan::HallMhdBoundary& conditions = entry.conditions;
  if (const Value* velocity = table.find("velocity")) {
    conditions.normal_velocity = conditions.tangential_velocity = scope.vector_field(*velocity);
  }
  if (const Value* value = either(table, "pressure", "normal_velocity")) {
    if (value->name == "pressure") {
      conditions.pressure = scope.scalar_field(*value);
    } else {
      conditions.normal_velocity = scope.vector_field(*value);
    }
  }
  if (const Value* value = either(table, "tangential_velocity", "tangential_vorticity")) {
    (value->name == "tangential_velocity" ? conditions.tangential_velocity
                                          : conditions.tangential_vorticity) = scope.vector_field(*value);
  }
  if (const Value* value = either(table, "tangential_B", "tangential_E")) {
    (value->name == "tangential_B" ? conditions.tangential_B : conditions.tangential_E) =
        scope.vector_field(*value);
  }
  return entry;
}

std::array<std::string, 3> condition_keys(const cartan::HallMhdBoundary& conditions) {
  return {conditions.normal_velocity ? "normal_velocity" : "pressure",
          conditions.tangential_vorticity ? "tangential_vorticity" : "tangential_velocity",
          conditions.tangential_E ? "tangential_E" : "tangential_B"};
}

cartan::HallMhdSetup make_setup(const Case& input, const cartan::Mesh& mesh) {
  cartan::HallMhdSetup setup = input.model;
  for (const BoundaryEntry& entry : input.boundaries) setup.boundaries.push_back(entry.conditions);
  for (const GivenSide& side : given_sides(input, mesh)) {
    cartan::Boundary& faces = setup.boundaries[side.entry].faces;
    faces = faces + side.faces;
  }
  try_fields(input, setup, mesh);
  return setup;
}

std::string boundary_table(const Case& input, const cartan::Mesh& mesh) {
  std::vector<Row> rows = {{"side", "faces", "normal flow", "tangential flow", "magnetic"}};
  cartan::Boundary by_default = mesh.boundary();
  for (const GivenSide& side : given_sides(input, mesh)) {
    rows.push_back(
        condition_row(label(*side.set), side.faces.size(), input.boundaries[side.entry].conditions));
    by_default = by_default - side.faces;
  }
  cartan::Boundary unlisted = by_default;
  for (std::size_t index = 0; index < mesh.side_sets().size(); ++index) {
    const cartan::SideSet& set = mesh.side_sets()[index];
    if (set.periodic || mesh.data().passes_inside[index]) {
      rows.push_back(
          {label(set), fmt::to_string(set.faces), set.periodic ? "periodic" : "interior, not a boundary"});
      continue;
    }
    // Node sets come last, and count only for faces that no side set names.
    const cartan::Boundary faces = cartan::Boundary(mesh.comm(), mesh.data().side_faces[index]) &
                                   (set.from_node_set ? unlisted : by_default);
    if (faces.empty()) continue;
    rows.push_back(
        condition_row((faces.size() < set.faces ? "rest of " : "") + label(set), faces.size(), {}));
    unlisted = unlisted - faces;
  }
  if (!unlisted.empty()) {
    rows.push_back(condition_row(rows.size() > 1 ? "other faces" : "whole boundary", unlisted.size(), {}));
  }
  return aligned(rows);
}

}  // namespace hall_mhd
