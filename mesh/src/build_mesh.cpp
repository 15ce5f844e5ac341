#include <algorithm>
#include <cmath>
#include <memory>

#include <cartan/mesh/detail/loose_cells.hpp>
#include <cartan/mesh/detail/vectors.hpp>
#include <cartan/runtime/error.hpp>

#include "draft.hpp"
#include "geometry.hpp"
#include "rendezvous.hpp"

namespace cartan::detail {
namespace {

std::array<bool, 3> invariant_axes_of(const LooseCells& cells, const MeshOptions& options) {
  std::array<bool, 3> axes = options.invariant_axes;
  if (cells.swept_axis >= 0) axes[cells.swept_axis] = true;
  return axes;
}

void require_sound_request(const LooseCells& cells, const MeshOptions& options, MPI_Comm comm) {
  const int dimensions = varying_axes(invariant_axes_of(cells, options));
  if (dimensions == 0) throw InputError(cells.source + ": at most two axes can be invariant, not all three");
  if (!(options.scale > 0) || !std::isfinite(options.scale)) {
    throw InputError(text(cells.source, ": scale must be positive and finite, not ", options.scale));
  }
  if (options.refine < 0)
    throw InputError(text(cells.source, ": refine must not be negative, but is ", options.refine));
  const double count = sum_over(comm, static_cast<double>(cells.cells.size()));
  if (count == 0) throw InputError(cells.source + ": the mesh has no cells");
  require_room(cells.source, count * std::pow(std::exp2(dimensions), options.refine), cells.geometry_degree,
               comm);
}

Draft scaled_draft(LooseCells cells, const MeshOptions& options, MPI_Comm comm) {
  Draft draft;
  draft.loose = std::move(cells.cells);
  draft.sides = std::move(cells.sides);
  MeshData& mesh = draft.mesh;
  mesh.given_comm = comm;
  mesh.comm = library_comm(comm);
  mesh.local.invariant_axes = invariant_axes_of(cells, options);
  mesh.source = std::move(cells.source);
  mesh.local.geometry_degree = cells.geometry_degree;
  mesh.local.nodes = std::move(cells.nodes);
  mesh.blocks = std::move(cells.blocks);
  mesh.side_sets = std::move(cells.side_sets);
  mesh.warnings = std::move(cells.warnings);
  mesh.has_split_cells = cells.has_split_cells;
  draft.advice_on_joining = std::move(cells.advice_on_joining);
  for (Vector& node : mesh.local.nodes) {
    for (int axis = 0; axis < 3; ++axis)
      node[axis] *= axis == cells.swept_axis || cells.map ? 1 : options.scale;
  }
  return draft;
}

void refine(Draft& draft, int levels) {
  for (int level = 0; level < levels; ++level) {
    split_cells(draft);
    align_with_invariant_axes(draft);
    partition(draft);
    connect(draft);
  }
}

/// A hash of which cells each rank has, in which order, and of how they are turned and joined.
std::uint64_t layout_of(const MeshData& mesh) {
  std::uint64_t layout = 0;
  for (int cell = 0; cell < static_cast<int>(mesh.local.cells.size()); ++cell) {
    std::array<std::int64_t, 10> key = {rank_of(mesh.comm), cell};
    for (int corner = 0; corner < 8; ++corner)
      key[2 + corner] = mesh.unglued(cell)[place_of_corner(corner)].id;
    layout += hash_of(key);
  }
  MPI_Allreduce(MPI_IN_PLACE, &layout, 1, MPI_UINT64_T, MPI_SUM, mesh.comm);
  return layout | 1U;
}

}  // namespace

void count_cells_of_blocks(MeshData& mesh) {
  std::vector<std::int64_t> counts(mesh.blocks.size(), 0);
  for (const Cell& cell : mesh.local.cells) ++counts[cell.block];
  MPI_Allreduce(MPI_IN_PLACE, counts.data(), static_cast<int>(counts.size()), MPI_INT64_T, MPI_SUM,
                mesh.comm);
  for (std::size_t block = 0; block < counts.size(); ++block) mesh.blocks[block].cells = counts[block];
}

Mesh build_mesh(LooseCells cells, const MeshOptions& options, MPI_Comm comm) {
  require_sound_request(cells, options, comm);
  const std::string advice = cells.advice_on_bad_cells;
  const bool strictly = !cells.interpolates_unfolded_map || options.refine > 0;
  const bool conforms = cells.conforms_by_construction;
  const PointMap map = cells.map;
  const int pairs = cells.periodic_pairs;
  Draft draft = scaled_draft(std::move(cells), options, comm);
  if (map) {
    connect(draft);
    refine(draft, options.refine);
    apply_map(draft, map, options.scale);
  }
  collectively(comm, [&] { require_usable_coordinates(draft); });
  align_with_invariant_axes(draft);
  require_valid_cells(draft, strictly, advice);
  partition(draft);
  connect(draft);
  std::vector<std::string>& warnings = draft.mesh.warnings;
  const std::string unmerged = unmerged_nodes(draft);
  if (!unmerged.empty()) warnings.push_back(unmerged);
  if (!conforms) require_conforming_faces(draft);
  if (!map) refine(draft, options.refine);
  collect_side_sets(draft);
  const bool periodic = glue_periodic_faces(draft, options, pairs);
  // Gluing joins sides that meet, as round an annulus.
  if (periodic && !unmerged.empty() && unmerged_nodes(draft).empty())
    warnings.erase(std::find(warnings.begin(), warnings.end(), unmerged));
  find_neighbours(draft);
  find_components(draft);

  MeshData& mesh = draft.mesh;
  mesh.counts = number_entities(mesh.local.cells, comm);
  if (!periodic) mesh.unglued_counts = mesh.counts;
  mesh.layout = layout_of(mesh);
  mesh.boundary = Boundary(mesh, draft.boundary_faces());
  mesh.volume = sum_over(comm, volume_of(mesh.local));
  count_cells_of_blocks(mesh);
  return Mesh(std::make_shared<const MeshData>(std::move(mesh)));
}

}  // namespace cartan::detail
