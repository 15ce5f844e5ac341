// Finds the faces that the [[boundary]] tables mean.

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "case/case.hpp"
#include "text/text.hpp"

namespace cartan::driver {
namespace {

using Entries = std::vector<BoundaryEntry>;

std::string label(const SideSet& set) {
  const std::string id = fmt::format("{}{}", set.from_node_set ? "node set " : "", set.id);
  return set.name.empty() ? id : fmt::format("{} ({})", excerpt(set.name), id);
}

/// A side that a [[boundary]] table lists, or the faces that its condition picks.
struct GivenSide {
  std::size_t entry = 0;
  std::string label;
  Boundary faces;
  bool is_rest = false;
};

bool means_rest(const SideName& side, const Mesh& mesh) {
  const auto bears_name = [&](const SideSet& set) { return set.name == side.name; };
  return side.name == "rest" && std::none_of(mesh.side_sets().begin(), mesh.side_sets().end(), bears_name);
}

GivenSide find_side(const Entries& boundaries, std::size_t entry, const SideName& side, const Mesh& mesh) {
  if (means_rest(side, mesh)) return {entry, "rest", mesh.boundary(), true};
  const SideSet* found = nullptr;
  try {
    found = &mesh.side_sets()[mesh.find_side_set(side)];
    return {entry, label(*found), mesh.boundary({side})};
  } catch (const InputError& error) {
    std::vector<std::string> names = {"rest"};
    for (const SideSet& set : mesh.side_sets()) {
      if (!set.name.empty() && set.name != side.name) names.push_back(set.name);
    }
    std::string advice = found == nullptr ? suggestion(side.name, names) : "";
    if (advice.empty() && mesh.side_sets().empty())
      advice = "; choose the faces by 'where', or take them all with \"rest\"";
    boundaries[entry].place().fail(error.what() + advice);
  }
}

/// Each "rest" still has the faces that the others take.
std::vector<GivenSide> listed_sides(const Entries& boundaries, const Mesh& mesh) {
  std::vector<GivenSide> given;
  for (std::size_t entry = 0; entry < boundaries.size(); ++entry) {
    const BoundaryEntry& table = boundaries[entry];
    const std::size_t first = given.size();
    for (const SideName& name : table.sides.names) given.push_back(find_side(boundaries, entry, name, mesh));
    if (table.sides.names.empty()) given.push_back({entry, "faces", mesh.boundary()});
    if (!table.where) continue;
    const Boundary chosen = mesh.boundary_where(table.where->condition.function_of_position());
    for (std::size_t side = first; side < given.size(); ++side) {
      given[side].faces = given[side].faces & chosen;
      given[side].label += " where " + table.where->text;
    }
  }
  return given;
}

void require_apart(const Entries& boundaries, const GivenSide& earlier, const GivenSide& side,
                   bool may_overlap) {
  const Place& place = boundaries[side.entry].place();
  const std::string earlier_place = boundaries[earlier.entry].place().str();
  if (side.label == earlier.label) {
    place.fail(fmt::format("side {} is given twice (first at {})", side.label, earlier_place));
  }
  if (const std::int64_t shared = may_overlap ? (earlier.faces & side.faces).size() : 0) {
    place.fail(
        fmt::format("side {} overlaps side {} (given at {}) in {} of its faces; no face may be given twice",
                    side.label, earlier.label, earlier_place, shared));
  }
}

std::vector<GivenSide> given_sides(const Entries& boundaries, const Mesh& mesh) {
  std::vector<GivenSide> given = listed_sides(boundaries, mesh);
  const auto turn = [&](const GivenSide& side) {
    return !side.is_rest ? 0 : boundaries[side.entry].where ? 1 : 2;
  };
  std::stable_sort(given.begin(), given.end(),
                   [&](const auto& a, const auto& b) { return turn(a) < turn(b); });
  Boundary covered;
  std::vector<std::int64_t> faces_of_entry(boundaries.size());
  for (auto side = given.begin(); side != given.end(); ++side) {
    if (side->is_rest) side->faces = side->faces - covered;
    const bool overlaps = !(covered & side->faces).empty();
    for (auto earlier = given.begin(); earlier != side; ++earlier)
      require_apart(boundaries, *earlier, *side, overlaps);
    covered = covered + side->faces;
    faces_of_entry[side->entry] += side->faces.size();
  }
  for (std::size_t entry = 0; entry < faces_of_entry.size(); ++entry) {
    const BoundaryEntry& table = boundaries[entry];
    if (!table.where || faces_of_entry[entry] > 0) continue;
    table.where->condition.place.fail(
        fmt::format("the condition holds at the centre of no {}; leave room for round-off and for curved "
                    "faces, as in \"x < 1e-6\"",
                    table.sides.names.empty() ? "boundary face" : "face of these sides"));
  }
  return given;
}

Blocks side_list(const Value& value) {
  Blocks sides = {{}, value.place};
  for (const Value* side : value.one_or_many()) sides.names.push_back(id_or_name(*side, "a side set"));
  if (sides.names.empty()) value.expected("at least one side");
  return sides;
}

BoundaryEntry::Where where(const Value& value) {
  return {value.scope->expression(value, Graph::position),
          excerpt(value.kind == Value::Kind::text ? value.text : value.toml())};
}

}  // namespace

void declare_sides(Keys& keys, Entries& boundaries) {
  Walls walls(keys, boundaries);
  walls.add("", "sides", &BoundaryEntry::sides, side_list, R"(Ids or names of side sets, or `"rest"`.)")
      .if_missing("the key 'sides' is missing; give it, or choose the faces by 'where'")
      .unless("where");
  walls.add("", "where", &BoundaryEntry::where, where,
            "Takes only the faces at whose centre this condition holds.");
}

std::vector<Side> find_sides(Entries& boundaries, const Mesh& mesh) {
  std::vector<Side> sides;
  const auto add = [&](std::string name, const Boundary& faces, std::optional<std::size_t> table = {}) {
    sides.push_back({std::move(name), faces.size(), faces, table, ""});
  };
  Boundary by_default = mesh.boundary();
  for (BoundaryEntry& entry : boundaries) entry.faces = {};
  for (const GivenSide& side : given_sides(boundaries, mesh)) {
    add(side.label, side.faces, side.entry);
    boundaries[side.entry].faces = boundaries[side.entry].faces + side.faces;
    by_default = by_default - side.faces;
  }
  Boundary unlisted = by_default;
  for (std::size_t index = 0; index < mesh.side_sets().size(); ++index) {
    const SideSet& set = mesh.side_sets()[index];
    if (set.periodic || mesh.passes_inside(index)) {
      sides.push_back(
          {label(set), set.faces, {}, {}, set.periodic ? "periodic" : "interior, not a boundary"});
      continue;
    }
    // Node sets come last, and count only for faces that no side set names.
    const Boundary faces = mesh.boundary_faces_of(index) & (set.from_node_set ? unlisted : by_default);
    if (faces.empty()) continue;
    add((faces.size() < set.faces ? "rest of " : "") + label(set), faces);
    unlisted = unlisted - faces;
  }
  if (!unlisted.empty()) add(sides.empty() ? "whole boundary" : "other faces", unlisted);
  return sides;
}

}  // namespace cartan::driver
