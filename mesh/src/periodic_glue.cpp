#include <algorithm>
#include <unordered_map>

#include "draft.hpp"
#include "geometry.hpp"
#include "periodic_match.hpp"
#include "rendezvous.hpp"

namespace cartan::detail {
namespace {

/// The image of an entity that has the lowest label, and the turn from the entity's coordinates to its.
struct Original {
  std::int64_t label = 0;
  Orientation orientation = 0;

  bool operator<(const Original& other) const { return label < other.label; }
};

/// Follows the links until all the images of an entity agree: a corner of a triply periodic box has eight.
std::unordered_map<std::int64_t, Original> originals_of(const Draft& draft, const std::vector<Link>& links) {
  std::vector<std::int64_t> labels;
  for (const Link& link : links) labels.insert(labels.end(), {link.from, link.to});
  // A cell can touch the boundary at an edge or a vertex alone, so all of this rank's entities take part.
  std::vector<std::int64_t> held;
  for (const Cell& cell : draft.mesh.local.cells) {
    for (const Entity& entity : cell.entities) held.push_back(entity.id);
  }
  std::sort(held.begin(), held.end());
  labels.insert(labels.end(), held.begin(), std::unique(held.begin(), held.end()));

  const Rendezvous<std::int64_t> rendezvous(draft.mesh.comm, labels);
  std::vector<Original> originals(labels.size());
  for (std::size_t i = 0; i < labels.size(); ++i) originals[i].label = labels[i];
  for (bool changed = true; changed;) {
    changed = false;
    for (std::size_t i = 0; i < links.size(); ++i) {
      Original& from = originals[2 * i];
      Original& to = originals[2 * i + 1];
      changed = changed || from.label != to.label;
      if (to < from) from = {to.label, composed(links[i].orientation, to.orientation)};
      if (from < to) to = {from.label, composed(inverse(links[i].orientation), from.orientation)};
    }
    changed = any_over(draft.mesh.comm, changed);
    if (changed) originals = rendezvous.least(originals);
  }

  std::unordered_map<std::int64_t, Original> moved;
  for (std::size_t i = 0; i < labels.size(); ++i) {
    if (originals[i].label != labels[i]) moved[labels[i]] = originals[i];
  }
  return moved;
}

void keep_unglued_entities(MeshData& mesh) {
  std::vector<Cell> cells = mesh.local.cells;
  mesh.unglued_counts = number_entities(cells, mesh.comm);
  mesh.before_gluing.reserve(cells.size());
  for (const Cell& cell : cells) mesh.before_gluing.push_back(cell.entities);
}

}  // namespace

bool glue_periodic_faces(Draft& draft, const MeshOptions& options, int pairs) {
  MeshData& mesh = draft.mesh;
  const bool is_asked =
      options.periodic_axes != MeshOptions().periodic_axes || !options.periodic_sides.empty();
  if (!is_asked && pairs == 0 && varying_axes(mesh.local.invariant_axes) == 3) return false;
  const std::size_t sets = mesh.side_sets.size() - 2 * pairs;
  std::vector<Link> links;
  for (std::size_t set = sets; !is_asked && set < mesh.side_sets.size(); set += 2)
    link_if_possible(draft, set, links);
  mesh.side_sets.resize(sets);
  mesh.side_faces.resize(sets);
  mesh.passes_inside.resize(sets);
  add_periodic_links(draft, options, links);
  const auto originals = originals_of(draft, links);
  keep_unglued_entities(mesh);
  for (Cell& cell : mesh.local.cells) {
    for (Entity& entity : cell.entities) {
      const auto found = originals.find(entity.id);
      if (found == originals.end()) continue;
      entity.id = found->second.label;
      entity.orientation = composed(entity.orientation, found->second.orientation);
    }
  }

  count_cells_at_faces(draft);
  for (std::size_t index = 0; index < mesh.side_sets.size(); ++index) {
    SideSet& set = mesh.side_sets[index];
    set.interior_faces = draft.count_interior(mesh.side_faces[index]);
    set.periodic = set.faces > 0 && set.interior_faces == set.faces && !mesh.passes_inside[index];
  }
  return true;
}

}  // namespace cartan::detail
