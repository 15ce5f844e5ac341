// Faces that do not conform, as at hanging nodes or between hexahedra and tetrahedra, each have one cell.
// They would pass for boundaries, and are told from those by lying on each other.
#include <cartan/runtime/error.hpp>

#include "box_tree.hpp"
#include "draft.hpp"
#include "face_contact.hpp"
#include "geometry.hpp"
#include "rendezvous.hpp"

namespace cartan::detail {
namespace {

struct BoundaryFace {
  FacingCell cell{};  ///< Its invariant coordinates run from 0 to 1.
  std::array<std::int64_t, 4> vertices{};
  std::int64_t key = 0;  ///< 6 (cell id) + face.
  std::int64_t element = 0;
  int block = 0;
  int component = 0;
  double size = Bounds::infinity;  ///< Its shortest edge that is not along an invariant axis.
  Bounds reach;                    ///< Around it, with a margin.
};

/// The place in a cell of a point of the FacingCell at one of its faces.
int place_of_point(int face, int point) {
  const auto [a, b, c] = indices_of(point);
  const int on_face = outward_sign(face) > 0 ? place_on_face(face, a, b) : place_on_face(face, b, a);
  return on_face + c * (interior_place - place_on_face(face));
}

std::vector<BoundaryFace> described_boundary(const Draft& draft) {
  const LocalCells& cells = draft.mesh.local;
  const GridMap grid = cube_map(cells, {0, 0.5, 1});
  std::vector<MappedPoint> points;
  std::vector<BoundaryFace> faces;
  for (const auto& [cell, side] : draft.boundary_faces()) {
    grid.map(cell, points);
    BoundaryFace& face = faces.emplace_back();
    face.key = faces_per_cell * cells.cells[cell].id + side;
    face.element = draft.loose[cell].element;
    face.block = cells.cells[cell].block;
    face.component = cells.cells[cell].component;
    for (int point = 0; point < places_per_cell; ++point) {
      const int place = place_of_point(side, point);
      for (int axis = 0; axis < 3; ++axis) {
        face.cell[point][axis] =
            draft.is_invariant(axis) ? indices_of(place)[axis] / 2.0 : points[place].position[axis];
      }
      if (point < 9) face.reach.include(varying_part(cells, face.cell[point]));
    }
    for (int i = 0; i < 4; ++i) {
      face.vertices[i] = cells.cells[cell].entities[place_of_point(side, face_corners[i])].id;
      const Vector edge = minus(face.cell[face_corners[(i + 1) % 4]], face.cell[face_corners[i]]);
      if (const double size = length(varying_part(cells, edge)); size > 0)
        face.size = std::min(face.size, size);
    }
    face.reach = {plus(face.reach.lower, -face.size / 4, {1, 1, 1}),
                  plus(face.reach.upper, face.size / 4, {1, 1, 1})};
  }
  return faces;
}

/// The faces of lower ranks that come near this rank's.
std::vector<BoundaryFace> visitors_to(const std::vector<BoundaryFace>& faces, MPI_Comm comm) {
  Bounds own;
  for (const BoundaryFace& face : faces) {
    own.include(face.reach.lower);
    own.include(face.reach.upper);
  }
  std::vector<Bounds> all(size_of(comm));
  MPI_Allgather(&own, sizeof(Bounds), MPI_BYTE, all.data(), sizeof(Bounds), MPI_BYTE, comm);
  std::vector<BoundaryFace> leaving;
  std::vector<int> destinations;
  for (int rank = rank_of(comm) + 1; rank < size_of(comm); ++rank) {
    if (!intersect(own, all[rank])) continue;
    for (const BoundaryFace& face : faces) {
      if (!intersect(face.reach, all[rank])) continue;
      leaving.push_back(face);
      destinations.push_back(rank);
    }
  }
  return Exchange(comm, destinations).send(leaving);
}

/// The pairs of faces with one kind of contact, and the one of lowest keys among them.
class Finding {
 public:
  void add(const BoundaryFace& first, const BoundaryFace& second,
           const std::function<std::string()>& describe) {
    ++count_;
    if (std::pair(first.key, second.key) > keys_) return;
    keys_ = {first.key, second.key};
    example_ = describe();
  }

  /// Empty if no rank has one. Collective.
  std::string summary(MPI_Comm comm) const {
    const std::int64_t count = sum_over(comm, count_);
    if (count == 0) return {};
    std::int64_t lowest = keys_.first;
    MPI_Allreduce(MPI_IN_PLACE, &lowest, 1, MPI_INT64_T, MPI_MIN, comm);
    const std::string example =
        text_of_lowest(comm, keys_.first == lowest ? keys_.second : no_label, example_);
    return count == 1 ? example : text(example, " (", count, " pairs of faces do)");
  }

 private:
  std::int64_t count_ = 0;
  std::pair<std::int64_t, std::int64_t> keys_ = {no_label, no_label};
  std::string example_;
};

class Inspector {
 public:
  explicit Inspector(const MeshData& mesh)
      : mesh_(&mesh), tolerance_(matching_distance(mesh.local, mesh.comm)) {}

  void compare(const BoundaryFace& first, const BoundaryFace& second) {
    if (second.key < first.key) return compare(second, first);
    if (first.key / faces_per_cell == second.key / faces_per_cell) return;
    const LocalCells& cells = mesh_->local;
    const double unit = std::min(first.size, second.size);
    const Vector origin = varying_part(cells, first.cell[0]);
    const auto in_units = [&](FacingCell cell) {
      for (Vector& point : cell) {
        for (int axis = 0; axis < 3; ++axis)
          point[axis] = (point[axis] - origin[axis]) / (cells.invariant_axes[axis] ? 1 : unit);
      }
      return cell;
    };
    const Contact contact =
        contact_between(in_units(first.cell), in_units(second.cell), 1e-5 + tolerance_ / unit);
    if (contact.kind == Contact::Kind::none) return;

    const auto describe = [&] {
      return text("the faces of ", element_text(first), " and ", element_text(second), " at ",
                  point_text(plus(origin, unit, varying_part(cells, contact.position))),
                  contact.kind == Contact::Kind::overlap
                      ? " overlap but do not match"
                      : text(" have a gap of only ", unit * contact.gap, " between them"));
    };
    const bool joined =
        first.component == second.component ||
        std::find_first_of(first.vertices.begin(), first.vertices.end(), second.vertices.begin(),
                           second.vertices.end()) != first.vertices.end();
    Finding& overlaps = joined ? misfits : touching_bodies;
    (contact.kind == Contact::Kind::overlap ? overlaps : gaps).add(first, second, describe);
  }

  Finding misfits;
  Finding touching_bodies;
  Finding gaps;

 private:
  std::string element_text(const BoundaryFace& face) const {
    return text("element ", face.element, " of ", mesh_->blocks[face.block].label());
  }

  const MeshData* mesh_;
  double tolerance_;
};

}  // namespace

void require_conforming_faces(Draft& draft) {
  MeshData& mesh = draft.mesh;
  if (varying_axes(mesh.local.invariant_axes) < 2) return;  // Along a line, faces are points.
  find_components(draft);
  const std::vector<BoundaryFace> faces = described_boundary(draft);
  std::vector<Bounds> boxes;
  boxes.reserve(faces.size());
  for (const BoundaryFace& face : faces) boxes.push_back(face.reach);
  const BoxTree tree(boxes);

  Inspector inspector(mesh);
  for (const BoundaryFace& face : faces) {
    tree.for_each_meeting(face.reach, [&](int other) {
      if (face.key < faces[other].key) inspector.compare(face, faces[other]);
    });
  }
  for (const BoundaryFace& face : visitors_to(faces, mesh.comm)) {
    tree.for_each_meeting(face.reach, [&](int other) { inspector.compare(face, faces[other]); });
  }

  const std::string& remedy = draft.advice_on_joining;
  if (const std::string found = inspector.misfits.summary(mesh.comm); !found.empty()) {
    throw InputError(
        text(mesh.source, ": the mesh does not conform: ", found,
             ", as at hanging nodes or where hexahedra meet tetrahedra; cells must share whole faces (",
             remedy, ")"));
  }
  if (const std::string found = inspector.touching_bodies.summary(mesh.comm); !found.empty()) {
    mesh.warnings.push_back(text(mesh.source, ": separate bodies touch: ", found,
                                 ", so both are boundaries; to join the bodies ", remedy));
  }
  if (const std::string found = inspector.gaps.summary(mesh.comm); !found.empty()) {
    mesh.warnings.push_back(text(
        mesh.source, ": ", found,
        ", so both are boundaries; if they stand for one curved surface, the mesh does not conform there"));
  }
}

}  // namespace cartan::detail
