#include "periodic_match.hpp"

#include <algorithm>
#include <iomanip>
#include <optional>

#include <cartan/mesh/detail/vectors.hpp>
#include <cartan/runtime/error.hpp>

#include "geometry.hpp"
#include "rendezvous.hpp"

namespace cartan::detail {
namespace {

constexpr int places_per_face = 9;
constexpr int middle = 4;

/// A boundary face as its cell sees it, with the places (a, b) at index a + 3 b.
struct Face {
  std::array<Vector, places_per_face> points{};
  std::array<Entity, places_per_face> entities{};
  Vector normal{};  ///< Outward, and about as long as the area.
  int cell = -1;    ///< On the rank that holds it; -1 if there is no such face.
};

/// The depth along an invariant axis is arbitrary, so the faces get one that suits the tolerance.
std::vector<Face> described(const Draft& draft, const std::vector<CellFace>& faces, double tolerance) {
  const GridMap grid = cube_map(draft.mesh.local, {0, 0.5, 1});
  std::vector<MappedPoint> points;
  std::vector<Face> result;
  for (const auto& [cell, side] : faces) {
    grid.map(cell, points);
    Face& face = result.emplace_back();
    face.cell = cell;
    for (int i = 0; i < places_per_face; ++i) {
      const int place = place_on_face(side, i % 3, i / 3);
      face.points[i] = points[place].position;
      for (int axis = 0; axis < 3; ++axis) {
        if (draft.is_invariant(axis)) face.points[i][axis] = 100 * tolerance * (indices_of(place)[axis] - 1);
      }
      face.entities[i] = draft.mesh.local.cells[cell].entities[place];
    }
    const auto& x = face.points;
    face.normal = times(0.5 * outward_sign(side), cross(minus(x[8], x[0]), minus(x[6], x[2])));
  }
  return result;
}

/// One of two sets of faces that are to be glued, with its totals over all ranks.
struct End {
  End(MPI_Comm comm, std::string end_name, std::vector<Face> local_faces)
      : name(std::move(end_name)),
        faces(std::move(local_faces)),
        count(sum_over(comm, static_cast<std::int64_t>(faces.size()))) {
    for (const Face& face : faces) {
      centre = plus(centre, 1 / static_cast<double>(count), face.points[middle]);
      normal = plus(normal, 1, face.normal);
      area += length(face.normal);
    }
    sum_over(comm, centre.data(), 3);
    sum_over(comm, normal.data(), 3);
    area = sum_over(comm, area);
  }

  std::string name;
  std::vector<Face> faces;
  std::int64_t count;
  Vector centre{};
  Vector normal{};
  double area = 0;
};

/// The angle in degrees by which two ends fail to face away from each other; 0 if they face no one way.
double angle_between(const End& a, const End& b) {
  if (length(a.normal) < 1e-3 * a.area || length(b.normal) < 1e-3 * b.area) return 0;
  return std::atan2(length(cross(a.normal, b.normal)), -dot(a.normal, b.normal)) * 45 / std::atan(1.0);
}

int image_of(int place, Orientation orientation) {
  const auto [a, b] = oriented(orientation, place % 3, place / 3);
  return a + 3 * b;
}

void add_links(const Face& face, const Face& image, Orientation turn, std::vector<Link>& links) {
  for (int place = 0; place < places_per_face; ++place) {
    const bool along_first = place % 3 == 1;
    const bool along_second = place / 3 == 1;
    const bool reversed = (along_first && has(turn, flip_first)) || (along_second && has(turn, flip_second));
    const Orientation between_cells = place == middle ? turn : static_cast<Orientation>(reversed);
    const Entity& from = face.entities[place];
    const Entity& to = image.entities[image_of(place, turn)];
    links.push_back(
        {from.id, to.id, composed(composed(inverse(from.orientation), between_cells), to.orientation)});
  }
}

class Matcher {
 public:
  explicit Matcher(const Draft& draft)
      : draft_(&draft), comm_(draft.mesh.comm), tolerance_(matching_distance(draft.mesh.local, comm_)) {}

  /// Links the two ends of each cell along an invariant axis.
  void link_across_cells(int axis, std::vector<Link>& links) const {
    std::vector<CellFace> ends;
    for (const CellFace& face : draft_->all_faces()) {
      if (face.face / 2 == axis) ends.push_back(face);
    }
    const std::vector<Face> faces = described(*draft_, ends, tolerance_);
    for (std::size_t i = 0; i < faces.size(); i += 2) add_links(faces[i], faces[i + 1], 0, links);
  }

  /// Links the boundary faces in the two planes that bound the mesh along an axis.
  void link_along(int axis, std::vector<Link>& links) const {
    const std::vector<Face> boundary = described(*draft_, draft_->boundary_faces(), tolerance_);
    Bounds bounds;
    for (const Face& face : boundary) {
      for (const Vector& point : face.points) bounds.include(point);
    }
    bounds.include_all_ranks(comm_);
    const char letter = "xyz"[axis];
    const auto end_at = [&](double level) {
      const auto in_plane = [&](const Vector& x) { return std::abs(x[axis] - level) <= tolerance_; };
      std::vector<Face> faces;
      std::copy_if(boundary.begin(), boundary.end(), std::back_inserter(faces), [&](const Face& face) {
        return std::all_of(face.points.begin(), face.points.end(), in_plane);
      });
      End end(comm_, text("the side ", letter, " = ", level), std::move(faces));
      if (end.count > 0) return end;
      throw InputError(text(draft_->mesh.source, ": cannot be periodic in ", letter,
                            ": no face lies in the plane ", letter, " = ", level,
                            " where the mesh ends; name a pair of side sets instead"));
    };
    const End lower = end_at(bounds.lower[axis]);
    const End upper = end_at(bounds.upper[axis]);
    Vector shift = {0, 0, 0};
    shift[axis] = bounds.upper[axis] - bounds.lower[axis];
    link(lower, upper, shift, links);
  }

  void link_sides(const SideName& first, const SideName& second, std::vector<Link>& links) const {
    const End from = end_named(first);
    const End to = end_named(second);
    if (from.name == to.name) {
      throw InputError(text(draft_->mesh.source, ": ", from.name, " cannot be periodic with itself"));
    }
    link(from, to, minus(to.centre, from.centre), links);
  }

  void link_unnamed_sets(std::size_t first, std::vector<Link>& links) const {
    const MeshData& mesh = draft_->mesh;
    const auto end_of = [&](std::size_t set) {
      return End(comm_, mesh.side_sets[set].name, described(*draft_, mesh.side_faces[set], tolerance_));
    };
    const End from = end_of(first);
    const End to = end_of(first + 1);
    link(from, to, minus(to.centre, from.centre), links);
  }

 private:
  End end_named(const SideName& side) const {
    const MeshData& mesh = draft_->mesh;
    const int index = find_side_set(mesh, side);
    const SideSet& set = mesh.side_sets[index];
    if (set.faces == 0 || set.interior_faces > 0) {
      throw InputError(text(mesh.source, ": ", set.label(), " cannot be periodic: it has ",
                            set.faces == 0 ? "no faces" : "interior faces"));
    }
    return {comm_, set.label(), described(*draft_, mesh.side_faces[index], tolerance_)};
  }

  /// For each face of `from`, the face of `to` at its shifted middle, from whichever rank holds it.
  std::vector<Face> images_of(const End& from, const End& to, const Vector& shift) const {
    std::vector<Landmark> landmarks;
    std::vector<Vector> middles;
    for (const Face& face : to.faces) landmarks.push_back({face.points[middle], face.entities[middle].id});
    for (const Face& face : from.faces) middles.push_back(plus(face.points[middle], 1, shift));
    std::vector<std::int64_t> labels = lowest_label_near(comm_, landmarks, middles, tolerance_);

    std::vector<Face> images(from.faces.size());
    images.insert(images.end(), to.faces.begin(), to.faces.end());
    for (const Landmark& landmark : landmarks) labels.push_back(landmark.label);
    const auto existing = [](const Face& a, const Face& b) { return a.cell >= 0 ? a : b; };
    images = Rendezvous<std::int64_t>(comm_, labels).combined(images, existing);
    images.resize(from.faces.size());
    return images;
  }

  /// The symmetry that lays the shifted face on its image, if there is one and they face each other.
  std::optional<Orientation> turn_onto(const Face& face, const Face& image, const Vector& shift) const {
    if (image.cell < 0 || dot(face.normal, image.normal) >= 0) return std::nullopt;
    for (Orientation turn = 0; turn < orientation_count; ++turn) {
      bool fits = true;
      for (int place = 0; fits && place < places_per_face; ++place) {
        fits =
            distance(plus(face.points[place], 1, shift), image.points[image_of(place, turn)]) <= tolerance_;
      }
      if (fits) return turn;
    }
    return std::nullopt;
  }

  [[noreturn]] void refuse(const End& from, const End& to, const std::string& mismatch) const {
    const std::string start =
        text(draft_->mesh.source, ": ", from.name, " and ", to.name, " cannot be periodic: ");
    const double angle = angle_between(from, to);
    if (angle > 0.01) {
      throw InputError(text(start, "one is rotated against the other by ", std::setprecision(3), angle,
                            " degrees, and a pair must meet or differ by a translation"));
    }
    throw InputError(text(start, "their faces do not match: ", mismatch,
                          "; both need the same surface mesh, moved but not rotated"));
  }

  void link(const End& from, const End& to, const Vector& shift, std::vector<Link>& links) const {
    if (from.count != to.count) refuse(from, to, text("one has ", from.count, " and the other ", to.count));
    const std::vector<Face> images = images_of(from, to, shift);
    collectively(comm_, [&] {
      for (std::size_t i = 0; i < images.size(); ++i) {
        const Face& face = from.faces[i];
        const std::optional<Orientation> turn = turn_onto(face, images[i], shift);
        if (!turn) {
          refuse(
              from, to,
              text("the face of ", draft_->element_text(face.cell), " at ", point_text(face.points[middle]),
                   " has no image at ", point_text(plus(face.points[middle], 1, shift))));
        }
        add_links(face, images[i], *turn, links);
      }
    });
  }

  const Draft* draft_;
  MPI_Comm comm_;
  double tolerance_;
};

}  // namespace

void add_periodic_links(const Draft& draft, const MeshOptions& options, std::vector<Link>& links) {
  const Matcher matcher(draft);
  for (int axis = 0; axis < 3; ++axis) {
    if (draft.is_invariant(axis)) {
      matcher.link_across_cells(axis, links);
    } else if (options.periodic_axes[axis]) {
      matcher.link_along(axis, links);
    }
  }
  for (const auto& [first, second] : options.periodic_sides) matcher.link_sides(first, second, links);
}

void link_if_possible(Draft& draft, std::size_t set, std::vector<Link>& links) {
  MeshData& mesh = draft.mesh;
  if (mesh.side_sets[set].faces == 0 || mesh.side_sets[set + 1].faces == 0) return;
  try {
    std::vector<Link> added;
    Matcher(draft).link_unnamed_sets(set, added);
    links.insert(links.end(), added.begin(), added.end());
  } catch (const InputError& error) {
    mesh.warnings.push_back(text(error.what(), "; so both stay boundaries"));
  }
}

}  // namespace cartan::detail
