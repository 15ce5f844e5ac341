#include "arrays.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include <cartan/mesh/detail/vectors.hpp>
#include <cartan/runtime/error.hpp>

#include "../slices.hpp"
#include "element_run.hpp"

namespace cartan {
namespace detail {
namespace {

/// A side of an element, in a side set.
struct ListedSide {
  std::int64_t element = 0;
  int side = 0;
  int set = 0;
};

/// A face by its sorted corners, after as many times -1 as it lacks of four.
using FaceKey = std::array<std::int64_t, 4>;

template <class Corner>
FaceKey key_of(std::size_t corners, const Corner& corner) {
  FaceKey key = {-1, -1, -1, -1};
  for (std::size_t i = 0; i < corners; ++i) key.at(i) = corner(i);
  std::sort(key.begin(), key.end());
  return key;
}

/// Checks the arrays, and sorts them into blocks, groups of elements and side sets. Does not communicate.
class Survey {
 public:
  Survey(const MeshArrays& arrays, const ArrayExtras& extras) : arrays_(&arrays), extras_(&extras) {}

  void run(LooseCells& mesh) {
    mesh.warnings = extras_->warnings;
    for (const CellArray& cells : arrays_->cells) add_cells(cells, mesh);
    if (groups.empty()) refuse("the mesh has no cells");
    for (const SideArray& faces : arrays_->sides) add_faces(faces, mesh);
    find_faces(mesh);
    for (const PointSet& set : extras_->periodic) {
      mesh.side_sets.push_back({0, set.name});
      mesh.side_sets.back().from_node_set = true;
    }
  }

  std::vector<ElementGroup> groups;
  std::vector<const CellArray*> sources;  ///< Of each group.
  std::vector<ListedSide> sides;

 private:
  struct Wanted {
    FaceKey key;
    int set = 0;
    bool found = false;

    bool operator<(const Wanted& other) const { return key < other.key; }
  };

  template <class... Parts>
  [[noreturn]] void refuse(const Parts&... parts) const {
    throw InputError(text(arrays_->source, ": ", parts...));
  }

  /// The index of the entry with this id, which is added if there is none.
  template <class Named>
  int entry_for(std::int64_t id, const std::string& name, std::map<std::int64_t, int>& indices,
                std::vector<Named>& list) const {
    const auto [found, is_new] = indices.emplace(id, static_cast<int>(list.size()));
    if (is_new) list.push_back({id, name});
    Named& entry = list[found->second];
    if (entry.name.empty()) entry.name = name;
    if (!name.empty() && name != entry.name) refuse(entry.label(), " is also called \"", name, '"');
    return found->second;
  }

  void require_points(const std::vector<std::int64_t>& points, int each, const std::string& owner) const {
    if (points.size() % each != 0)
      refuse(owner, " lists ", points.size(), " points, which is no multiple of ", each);
    const auto count = static_cast<std::int64_t>(arrays_->points.size());
    for (const std::int64_t point : points) {
      if (point < 0 || point >= count)
        refuse(owner, " names point ", point, ", but the points run from 0 to ", count - 1);
      const Vector& x = arrays_->points[point];
      if (!std::isfinite(x[0] + x[1] + x[2]))
        refuse(owner, " has a point at ", point_text(x), ", which is not finite");
    }
  }

  void add_cells(const CellArray& cells, LooseCells& mesh) {
    const int block = entry_for(cells.block, cells.name, blocks_, mesh.blocks);
    const std::string owner = mesh.blocks[block].label();
    if (!is_known_element(cells.shape, cells.points_per_cell)) {
      refuse(owner, " has cells of ", cells.points_per_cell,
             " points, which does not fit their shape: hexahedra have 8, 20 or 27, tetrahedra 4 or 10, "
             "wedges 6, 15 or 18, quadrilaterals 4, 8 or 9, and triangles 3 or 6");
    }
    require_points(cells.points, cells.points_per_cell, owner);
    const auto count = static_cast<std::int64_t>(cells.points.size() / cells.points_per_cell);
    if (!cells.ids.empty() && static_cast<std::int64_t>(cells.ids.size()) != count)
      refuse(owner, " has ", cells.ids.size(), " ids for ", count, " cells");
    if (count == 0) return;
    if (!groups.empty() && is_planar(cells.shape) != is_planar(groups[0].solid))
      refuse(owner, " mixes planar and solid cells with the blocks before it");
    const std::int64_t first = groups.empty() ? 0 : groups.back().first_element + groups.back().elements;
    groups.push_back({block, first, count, cells.points_per_cell, cells.shape});
    sources.push_back(&cells);
  }

  void add_faces(const SideArray& faces, LooseCells& mesh) {
    const int set = entry_for(faces.id, faces.name, sets_, mesh.side_sets);
    const std::string owner = mesh.side_sets[set].label();
    const int corners = faces.corners_per_face;
    if (faces.corners.empty()) return;
    if (is_planar(groups[0].solid) ? corners != 2 : corners != 3 && corners != 4)
      refuse(owner, " has faces of ", corners,
             " corners; those of a solid have 3 or 4, and of a planar cell 2");
    require_points(faces.corners, corners, owner);
    for (std::size_t first = 0; first < faces.corners.size(); first += corners)
      wanted_.push_back({key_of(corners, [&](std::size_t i) { return faces.corners[first + i]; }), set});
  }

  void find_faces(LooseCells& mesh) {
    std::sort(wanted_.begin(), wanted_.end());
    for (std::size_t g = 0; g < groups.size() && !wanted_.empty(); ++g) {
      const ElementGroup& group = groups[g];
      const auto corners = make_splitting(group.solid, group.used_nodes, true, 1).side_corners;
      for (std::int64_t element = 0; element < group.elements; ++element) {
        const std::int64_t* const points = &sources[g]->points[element * group.used_nodes];
        for (int side = 0; side < static_cast<int>(corners.size()); ++side) {
          const FaceKey key =
              key_of(corners[side].size(), [&](std::size_t i) { return points[corners[side][i]]; });
          for (auto [face, end] = std::equal_range(wanted_.begin(), wanted_.end(), Wanted{key}); face != end;
               ++face) {
            face->found = true;
            sides.push_back({group.first_element + element, side, face->set});
          }
        }
      }
    }
    std::vector<std::int64_t> strays(mesh.side_sets.size(), 0);
    for (const Wanted& face : wanted_) {
      if (face.found) continue;
      ++strays[face.set];
      if (extras_->skips_stray_sides) continue;
      refuse(mesh.side_sets[face.set].label(), " has a face with a corner at ",
             point_text(arrays_->points[face.key.back()]), " that is the face of no cell");
    }
    for (std::size_t set = 0; set < strays.size(); ++set) {
      if (strays[set] == 0) continue;
      mesh.warnings.push_back(text(arrays_->source, ": ", mesh.side_sets[set].label(), " loses ", strays[set],
                                   " of its faces, which belong to no cell"));
    }
  }

  const MeshArrays* arrays_;
  const ArrayExtras* extras_;
  std::map<std::int64_t, int> blocks_;
  std::map<std::int64_t, int> sets_;
  std::vector<Wanted> wanted_;
};

/// Gives every rank the value of rank 0.
template <class Value>
void share(MPI_Comm comm, Value& value) {
  static_assert(std::is_trivially_copyable_v<Value>, "it is sent as bytes");
  MPI_Bcast(&value, sizeof(Value), MPI_BYTE, 0, comm);
}

void share(MPI_Comm comm, std::string& words) { words = text_from(comm, 0, words); }

void share(MPI_Comm comm, Block& block) {
  share(comm, block.id);
  share(comm, block.name);
}

void share(MPI_Comm comm, SideSet& set) {
  share(comm, set.id);
  share(comm, set.name);
  share(comm, set.from_node_set);
}

template <class Value>
void share_list(MPI_Comm comm, std::vector<Value>& list) {
  std::size_t size = list.size();
  share(comm, size);
  list.resize(size);
  for (Value& value : list) share(comm, value);
}

/// Fills a run from the array that rank 0 has, and the others do not.
void fill(ElementRun& run, const CellArray* cells, const Slices& slices, MPI_Comm comm) {
  const ElementGroup& group = run.group;
  std::vector<std::int64_t> elements(cells != nullptr ? group.elements : 0);
  std::iota(elements.begin(), elements.end(), group.first_element);
  const Exchange exchange(comm, slices.holders(elements));
  run.ids = exchange.send(cells != nullptr && !cells->ids.empty() ? cells->ids : elements);
  run.nodes = exchange.send(cells != nullptr ? cells->points : elements, group.used_nodes);
}

NodeTable fetch_nodes(const std::vector<ElementRun>& runs, const std::vector<Vector>& points, MPI_Comm comm) {
  NodeTable table(runs);
  const Exchange exchange(comm, std::vector<int>(table.nodes.size(), 0));
  std::vector<Vector> answers;
  for (const std::int64_t node : exchange.send(table.nodes)) answers.push_back(points[node]);
  table.positions = exchange.reply(answers);
  return table;
}

}  // namespace

LooseCells array_cells(const MeshArrays& arrays, const ArrayExtras& extras, MPI_Comm comm) {
  const bool is_root = rank_of(comm) == 0;
  LooseCells mesh;
  mesh.source = text_from(comm, 0, arrays.source);
  Survey survey(arrays, extras);
  collectively(comm, [&] {
    if (is_root) survey.run(mesh);
  });
  auto points = static_cast<std::int64_t>(arrays.points.size());
  mesh.periodic_pairs = static_cast<int>(extras.periodic.size() / 2);
  share(comm, points);
  share(comm, mesh.periodic_pairs);
  share_list(comm, survey.groups);
  share_list(comm, mesh.blocks);
  share_list(comm, mesh.side_sets);
  share_list(comm, mesh.warnings);

  std::vector<ElementRun> runs;
  collectively(comm, [&] { runs = deal_elements(survey.groups, mesh, comm); });
  const std::int64_t elements = survey.groups.back().first_element + survey.groups.back().elements;
  const Slices slices(comm, elements);
  for (std::size_t g = 0; g < runs.size(); ++g)
    fill(runs[g], is_root ? survey.sources[g] : nullptr, slices, comm);

  auto run = runs.begin();
  for (const ListedSide& listed :
       send_to(comm, survey.sides, [&](const ListedSide& side) { return slices.holder(side.element); })) {
    while (listed.element >= run->first_element + run->size()) ++run;
    run->add_side(listed.element - run->first_element, listed.side, listed.set, mesh.sides);
  }
  const int first_periodic = static_cast<int>(mesh.side_sets.size()) - 2 * mesh.periodic_pairs;
  for (int set = 0; set < 2 * mesh.periodic_pairs; ++set) {
    std::vector<std::int64_t> members = is_root ? extras.periodic[set].points : std::vector<std::int64_t>();
    auto count = static_cast<int>(members.size());
    share(comm, count);
    members.resize(count);
    MPI_Bcast(members.data(), count, MPI_INT64_T, 0, comm);
    std::vector<bool> marked(points, false);
    for (const std::int64_t point : members) marked[point] = true;
    for (const ElementRun& own : runs) own.add_sides_among(marked, first_periodic + set, mesh.sides);
  }
  make_cells(runs, fetch_nodes(runs, arrays.points, comm), points, elements, mesh, comm);
  return mesh;
}

}  // namespace detail

Mesh mesh_from_arrays(const MeshArrays& arrays, const MeshOptions& options, MPI_Comm comm) {
  detail::LooseCells cells = detail::array_cells(arrays, {}, comm);
  cells.advice_on_bad_cells = "list the points of each cell in the order of Exodus";
  cells.advice_on_joining = "let neighbours name the same points";
  return detail::build_mesh(std::move(cells), options, comm);
}

}  // namespace cartan
