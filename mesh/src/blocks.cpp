#include <cartan/mesh/blocks.hpp>

#include <algorithm>
#include <limits>

#include <cartan/mesh/detail/exchange.hpp>
#include <cartan/mesh/detail/vectors.hpp>
#include <cartan/mesh/points.hpp>
#include <cartan/runtime/error.hpp>

#include "draft.hpp"

namespace cartan {
namespace detail {
namespace {

void declare_block(MeshData& mesh, const NewBlock& added) {
  if (added.name.empty() || !added.condition)
    throw InputError(mesh.source + ": a new block needs a name and a condition");
  std::int64_t highest = 0;
  for (const Block& block : mesh.blocks) {
    if (block.name == added.name)
      throw InputError(text(mesh.source, ": a new block cannot take the name of ", block.label()));
    highest = std::max(highest, block.id);
  }
  if (highest == std::numeric_limits<std::int64_t>::max())
    throw InputError(text(mesh.source, ": no id is left for a new block after ", highest));
  mesh.blocks.push_back({highest + 1, added.name});
}

/// Tells each cell the blocks of its neighbours.
void update_neighbours(MeshData& mesh) {
  std::vector<Neighbour> news;
  for (std::size_t n = 0; n < mesh.neighbours.size(); ++n) {
    if (mesh.neighbours[n].rank < 0) continue;
    news.push_back(mesh.neighbours[n]);
    news.back().block = mesh.local.cells[n / faces_per_cell].block;
  }
  for (const Neighbour& here : send_to(mesh.comm, news, [](const Neighbour& to) { return to.rank; }))
    mesh.neighbours[faces_per_cell * here.cell + here.face].block = here.block;
}

}  // namespace
}  // namespace detail

Mesh with_blocks(const Mesh& mesh, const std::vector<NewBlock>& blocks) {
  if (blocks.empty()) return mesh;
  detail::MeshData data = mesh.data();
  const std::size_t first = data.blocks.size();
  for (const NewBlock& block : blocks) detail::declare_block(data, block);
  const std::vector<Vector> centres = points_in_cells(mesh.region());
  collectively(data.comm, [&] {
    for (std::size_t cell = 0; cell < centres.size(); ++cell) {
      int& own = data.local.cells[cell].block;
      for (std::size_t i = 0; i < blocks.size(); ++i) {
        if (!blocks[i].condition(centres[cell])) continue;
        if (own >= static_cast<int>(first)) {
          throw InputError(text(data.source, ": the new blocks \"", data.blocks[own].name, "\" and \"",
                                blocks[i].name, "\" both claim the cell at ",
                                detail::point_text(centres[cell]), "; a cell belongs to one block"));
        }
        own = static_cast<int>(first + i);
      }
    }
  });
  detail::count_cells_of_blocks(data);
  for (std::size_t block = first; block < data.blocks.size(); ++block) {
    if (data.blocks[block].cells > 0) continue;
    throw InputError(text(data.source, ": the new block \"", data.blocks[block].name,
                          "\" is empty: its condition holds at the centre of no cell"));
  }
  detail::update_neighbours(data);
  return Mesh(std::make_shared<const detail::MeshData>(std::move(data)));
}

}  // namespace cartan
