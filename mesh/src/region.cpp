#include <cartan/mesh/detail/mesh_data.hpp>
#include <cartan/runtime/error.hpp>

#include "reference_cell.hpp"

namespace cartan {

Region::Region(std::shared_ptr<const detail::MeshData> mesh, std::vector<bool> blocks)
    : mesh_(std::move(mesh)), blocks_(std::move(blocks)) {}

std::int64_t Region::size() const {
  std::int64_t cells = 0;
  for (std::size_t block = 0; block < blocks_.size(); ++block) {
    if (blocks_[block]) cells += mesh_->blocks[block].cells;
  }
  return cells;
}

bool Region::is_whole() const { return mesh_ && size() == mesh_->counts[3]; }

Mesh Region::mesh() const {
  if (!mesh_) throw Error("the region belongs to no mesh: make it with Mesh::region");
  return Mesh(mesh_);
}

std::vector<int> Region::local_cells() const {
  std::vector<int> cells;
  for (std::size_t cell = 0; mesh_ && cell < mesh_->local.cells.size(); ++cell) {
    if (blocks_[mesh_->local.cells[cell].block]) cells.push_back(static_cast<int>(cell));
  }
  return cells;
}

Boundary Region::boundary() const {
  if (!mesh_) return {};
  std::vector<detail::CellFace> faces;
  for (const int cell : local_cells()) {
    for (int face = 0; face < detail::faces_per_cell; ++face) {
      const detail::Neighbour& other = mesh_->neighbours[detail::faces_per_cell * cell + face];
      if (other.rank < 0 || !blocks_[other.block]) faces.push_back({cell, face});
    }
  }
  return {*mesh_, std::move(faces)};
}

Region Region::combined(const Region& a, const Region& b, bool (*holds)(bool, bool)) {
  if (a.mesh_ && b.mesh_ && a.mesh_ != b.mesh_) throw Error("cannot combine regions of different meshes");
  Region result = a.mesh_ ? a : b;
  for (std::size_t block = 0; block < result.blocks_.size(); ++block) {
    result.blocks_[block] = holds(a.has_block(block), b.has_block(block));
  }
  return result;
}

Region operator+(const Region& a, const Region& b) {
  return Region::combined(a, b, [](bool in_a, bool in_b) { return in_a || in_b; });
}

Region operator-(const Region& a, const Region& b) {
  return Region::combined(a, b, [](bool in_a, bool in_b) { return in_a && !in_b; });
}

Region operator&(const Region& a, const Region& b) { return a - (a - b); }

bool operator==(const Region& a, const Region& b) {
  return a.mesh_ == b.mesh_ ? (a - b).empty() && (b - a).empty() : a.empty() && b.empty();
}

Region Mesh::region() const { return {data_, std::vector<bool>(blocks().size(), true)}; }

Region Mesh::region(const std::vector<BlockName>& names) const {
  std::vector<bool> chosen(blocks().size(), false);
  for (const BlockName& name : names) chosen[find_block(name)] = true;
  return {data_, std::move(chosen)};
}

}  // namespace cartan
