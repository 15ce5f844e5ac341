#include <cartan/mesh/interior_faces.hpp>

#include <utility>
#include <vector>

#include <cartan/mesh/detail/mesh_data.hpp>
#include <cartan/runtime/error.hpp>

namespace cartan {

InteriorFaces::InteriorFaces(const Mesh& mesh, const Region& first, const Region& second)
    : mesh_(mesh), first_(first & mesh.region()), second_(second & mesh.region()) {
  if (first != second && !(first & second).empty()) {
    throw InputError("the faces between two regions need regions that share no block, or one region twice");
  }
  const detail::MeshData& data = mesh.data();
  std::vector<detail::CellFace> sides;
  for (std::size_t n = 0; n < data.neighbours.size(); ++n) {
    const detail::CellFace side = {static_cast<int>(n / 6), static_cast<int>(n % 6)};
    if (data.neighbours[n].rank < 0 || mesh.invariant_axes()[side.face / 2]) continue;
    const int own = data.local.cells[side.cell].block;
    const int other = data.neighbours[n].block;
    if ((first.has_block(own) && second.has_block(other)) ||
        (first.has_block(other) && second.has_block(own))) {
      sides.push_back(side);
    }
  }
  sides_ = Boundary(data, std::move(sides));
}

bool InteriorFaces::has_faces_of(const InteriorFaces& other) const {
  return (first_ == other.first_ && second_ == other.second_) ||
         (first_ == other.second_ && second_ == other.first_);
}

InteriorFaces Mesh::interior_faces() const { return {*this, region(), region()}; }

InteriorFaces Mesh::faces_between(const Region& first, const Region& second) const {
  return {*this, first, second};
}

}  // namespace cartan
