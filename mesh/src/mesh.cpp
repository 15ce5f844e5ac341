#include <cartan/mesh/mesh.hpp>

#include <algorithm>
#include <iterator>

#include <cartan/mesh/detail/mesh_data.hpp>
#include <cartan/mesh/points.hpp>
#include <cartan/runtime/error.hpp>
#include <cartan/runtime/parallel.hpp>
#include <cartan/runtime/text.hpp>

namespace cartan {

using detail::CellFace;

Boundary::Boundary(MPI_Comm comm, std::vector<CellFace> faces) : comm_(comm) {
  std::sort(faces.begin(), faces.end());
  faces.erase(std::unique(faces.begin(), faces.end()), faces.end());
  size_ = sum_over(comm, static_cast<std::int64_t>(faces.size()));
  faces_ = std::make_shared<const std::vector<CellFace>>(std::move(faces));
}

Boundary::Boundary(const detail::MeshData& mesh, std::vector<CellFace> faces)
    : Boundary(mesh.comm, std::move(faces)) {
  layout_ = mesh.layout;
}

void Boundary::require_on(const Mesh& mesh) const {
  if (empty() || layout_ == 0 || layout_ == mesh.data().layout) return;
  throw Error("the boundary belongs to another mesh: take it from the mesh on which it is used");
}

Boundary Boundary::with_faces(std::vector<CellFace> faces, const Boundary& other) const {
  if (!other.empty() && layout_ != 0 && other.layout_ != 0 && layout_ != other.layout_)
    throw Error("cannot combine boundaries of different meshes");
  Boundary result(comm_, std::move(faces));
  result.layout_ = layout_;
  return result;
}

Boundary Boundary::subset(const std::vector<bool>& keep) const {
  if (empty()) return *this;
  if (any_over(comm_, keep.size() != faces_->size())) {
    throw Error("a subset of a boundary needs one flag for each of the rank's faces");
  }
  std::vector<CellFace> faces;
  for (std::size_t i = 0; i < keep.size(); ++i) {
    if (keep[i]) faces.push_back((*faces_)[i]);
  }
  return with_faces(std::move(faces), *this);
}

Boundary operator+(const Boundary& a, const Boundary& b) {
  if (a.empty()) return b;
  std::vector<CellFace> faces = a.local_faces();
  faces.insert(faces.end(), b.faces_->begin(), b.faces_->end());
  return a.with_faces(std::move(faces), b);
}

Boundary operator-(const Boundary& a, const Boundary& b) {
  if (a.empty()) return a;
  std::vector<CellFace> faces;
  std::set_difference(a.faces_->begin(), a.faces_->end(), b.faces_->begin(), b.faces_->end(),
                      std::back_inserter(faces));
  return a.with_faces(std::move(faces), b);
}

Boundary operator&(const Boundary& a, const Boundary& b) { return a - (a - b); }

Mesh::Mesh(std::shared_ptr<const detail::MeshData> data) : data_(std::move(data)) {}

MPI_Comm Mesh::comm() const { return data_->given_comm; }
std::int64_t Mesh::count(int dimension) const { return data_->counts.at(dimension); }
int Mesh::components() const { return data_->components; }
double Mesh::volume() const { return data_->volume; }
const std::vector<Block>& Mesh::blocks() const { return data_->blocks; }
const std::vector<SideSet>& Mesh::side_sets() const { return data_->side_sets; }
bool Mesh::has_split_cells() const { return data_->has_split_cells; }
const std::array<bool, 3>& Mesh::invariant_axes() const { return data_->local.invariant_axes; }
bool Mesh::passes_inside(std::size_t set) const { return data_->passes_inside.at(set); }
const std::vector<std::string>& Mesh::warnings() const { return data_->warnings; }
const Boundary& Mesh::boundary() const { return data_->boundary; }
const detail::LocalCells& Mesh::local() const { return data_->local; }

Boundary Mesh::boundary(const std::vector<SideName>& sides) const {
  std::vector<CellFace> faces;
  for (const SideName& side : sides) {
    const std::size_t index = find_side_set(side);
    const SideSet& set = side_sets()[index];
    if (set.periodic || data_->passes_inside[index]) {
      throw InputError(
          text(data_->source, ": ", set.label(), " is not a boundary: ",
               set.periodic ? "it is periodic" : "it has interior faces, with a cell on both sides"));
    }
    faces.insert(faces.end(), data_->side_faces[index].begin(), data_->side_faces[index].end());
  }
  return Boundary(*data_, std::move(faces)) & boundary();
}

Boundary Mesh::boundary_faces_of(std::size_t set) const {
  return Boundary(*data_, data_->side_faces.at(set)) & boundary();
}

Boundary Mesh::boundary_where(const std::function<bool(const Vector&)>& condition) const {
  std::vector<bool> keep;
  collectively(data_->comm, [&] {
    for (const Vector& centre : points_on_faces(*this, boundary())) keep.push_back(condition(centre));
  });
  return boundary().subset(keep);
}

}  // namespace cartan
