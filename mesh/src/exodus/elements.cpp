#include "elements.hpp"

#include <algorithm>
#include <functional>
#include <set>

#include "../rendezvous.hpp"
#include "../slices.hpp"

namespace cartan::detail {
namespace {

/// Checks the nodes, and counts them from 0.
void check_connectivity(const NetcdfReader& file, const Contents& contents, ElementRun& run) {
  const Block& block = contents.blocks[run.group.block];
  for (std::int64_t element = 0; element < run.size(); ++element) {
    const auto where = [&] {
      return text("element ", run.ids[element], " of ", label("block", block.id, block.name));
    };
    std::int64_t* const nodes = &run.nodes[element * run.group.used_nodes];
    for (int local = 0; local < run.group.used_nodes; ++local) {
      if (nodes[local] < 1 || nodes[local] > contents.nodes) {
        file.refuse("the connectivity is out of range: ", where(), " has node ", nodes[local],
                    ", but the nodes run from 1 to ", contents.nodes);
      }
      --nodes[local];
    }
  }
}

/// The run of the block that holds an element, on whichever rank; null if that block is skipped.
const ElementRun* run_for(const std::vector<ElementRun>& runs, std::int64_t element) {
  const auto run = std::partition_point(runs.begin(), runs.end(), [&](const ElementRun& candidate) {
    return candidate.group.first_element + candidate.group.elements <= element;
  });
  return run != runs.end() && run->group.first_element <= element ? &*run : nullptr;
}

/// Calls visit(run, element, side) for each entry of a side set, with the element from 0 and a null run if it
/// is skipped.
template <class Visit>
void for_each_side(const NetcdfReader& file, const Contents& contents, const std::vector<ElementRun>& runs,
                   std::size_t set, const Visit& visit) {
  const SetArrays& arrays = contents.set_arrays[set];
  in_pieces(arrays.size, piece_length, [&](std::int64_t first, std::int64_t count) {
    const std::vector<std::int64_t> elements = file.integers(arrays.entries, {first}, {count});
    const std::vector<std::int64_t> numbers = file.integers(arrays.sides, {first}, {count});
    for (std::int64_t i = 0; i < count; ++i) {
      if (elements[i] < 1 || elements[i] > contents.elements) {
        file.refuse(label("side set", contents.sets[set].id, contents.sets[set].name),
                    " is out of range: it has element ", elements[i], ", but the elements run from 1 to ",
                    contents.elements);
      }
      visit(run_for(runs, elements[i] - 1), elements[i] - 1, numbers[i]);
    }
  });
}

bool is_shell(const Contents& contents, const std::vector<ElementRun>& runs, const ElementRun& run) {
  return contents.solids[&run - runs.data()].is_shell;
}

/// Calls visit(run, element, side) for the entries of all side sets that name an element of this shape whose
/// type is no shell.
template <class Visit>
void for_each_side_of(CellShape shape, const NetcdfReader& file, const Contents& contents,
                      const std::vector<ElementRun>& runs, const Visit& visit) {
  for (std::size_t set = 0; set < contents.sets.size(); ++set) {
    if (contents.sets[set].from_node_set) continue;
    for_each_side(file, contents, runs, set,
                  [&](const ElementRun* run, std::int64_t element, std::int64_t side) {
                    if (run != nullptr && run->group.solid == shape && !is_shell(contents, runs, *run))
                      visit(*run, element, side);
                  });
  }
}

using Edge = std::array<std::int64_t, 2>;

Edge edge_of(const ElementRun& run, std::int64_t element, std::int64_t side) {
  const std::vector<int>& corners = run.splitting.side_corners[side];
  const auto [low, high] = std::minmax({run.node(element, corners[0]), run.node(element, corners[1])});
  return {low, high};
}

/// How many of all ranks' `edges` belong to one planar element alone. Collective.
std::int64_t count_on_boundary(std::vector<Edge> edges, const std::vector<ElementRun>& runs, MPI_Comm comm) {
  const auto asked = static_cast<std::ptrdiff_t>(edges.size());
  std::vector<int> holders(asked, 0);
  for (const ElementRun& run : runs) {
    for (std::int64_t element = 0; element < run.size(); ++element) {
      for (int side = 0; side < run.splitting.corners; ++side) edges.push_back(edge_of(run, element, side));
    }
  }
  holders.resize(edges.size(), 1);
  holders = Rendezvous<Edge>(comm, edges).combined(holders, std::plus<>());
  return sum_over(comm, std::int64_t{std::count(holders.begin(), holders.begin() + asked, 1)});
}

/// Whether the edges of a planar shape are numbered from 3, as a shell's, though its type is none. With three
/// coordinates Cubit numbers a triangle's edges from 3 and libMesh from 1. If the numbers fit both, it is the
/// numbering that puts more sides on the boundary. Collective.
bool is_numbered_as_shell(CellShape shape, const NetcdfReader& file, const Contents& contents,
                          const std::vector<ElementRun>& runs, std::vector<std::string>& warnings,
                          MPI_Comm comm) {
  if (!contents.planar || contents.dimension == 2) return false;
  std::int64_t count = 0;
  bool past_the_last = false;
  bool below_three = false;
  std::vector<Edge> from_one;
  std::vector<Edge> from_three;
  collectively(comm, [&] {
    for_each_side_of(shape, file, contents, runs,
                     [&](const ElementRun& run, std::int64_t element, std::int64_t side) {
                       ++count;
                       past_the_last = past_the_last || side > run.splitting.corners;
                       below_three = below_three || side < 3;
                       const std::int64_t local = element - run.first_element;
                       if (past_the_last || below_three || local < 0 || local >= run.size()) return;
                       from_one.push_back(edge_of(run, local, side - 1));
                       from_three.push_back(edge_of(run, local, side - 3));
                     });
  });
  if (count == 0 || past_the_last || below_three) return past_the_last;
  const std::int64_t lead =
      count_on_boundary(from_three, runs, comm) - count_on_boundary(from_one, runs, comm);
  if (lead == 0) {
    warnings.push_back(
        text("the side sets do not tell whether the edges of the ",
             shape == CellShape::triangle ? "triangles" : "quadrilaterals",
             " are numbered from 1 or from 3; they are taken from 1, so check the sides' places"));
  }
  return lead > 0;
}

/// Returns how many of the set's sides belong to skipped elements, or are the faces of planar ones.
std::int64_t add_side_set(const NetcdfReader& file, const Contents& contents,
                          const std::vector<ElementRun>& runs, const std::set<CellShape>& shells, int set,
                          std::vector<LooseSide>& sides) {
  std::int64_t skipped = 0;
  for_each_side(
      file, contents, runs, set, [&](const ElementRun* run, std::int64_t element, std::int64_t side) {
        if (run == nullptr) {
          ++skipped;
          return;
        }
        const int first_edge = is_shell(contents, runs, *run) || shells.count(run->group.solid) > 0 ? 3 : 1;
        const auto side_count = first_edge - 1 + static_cast<std::int64_t>(run->splitting.side_faces.size());
        if (side < 1 || side > side_count) {
          file.refuse(label("side set", contents.sets[set].id, contents.sets[set].name),
                      " is out of range: it has side ", side, " of element ",
                      read_element_ids(file, element, 1)[0], ", which has ", side_count, " sides");
        }
        const std::int64_t local = element - run->first_element;
        if (side < first_edge) {
          ++skipped;
        } else if (local >= 0 && local < run->size()) {
          run->add_side(local, side - first_edge, set, sides);
        }
      });
  return skipped;
}

void add_node_set(const NetcdfReader& file, const Contents& contents, const std::vector<ElementRun>& runs,
                  int set, std::vector<LooseSide>& sides) {
  const SetArrays& arrays = contents.set_arrays[set];
  std::vector<bool> in_set(contents.nodes, false);
  in_pieces(arrays.size, piece_length, [&](std::int64_t first, std::int64_t count) {
    for (const std::int64_t node : file.integers(arrays.entries, {first}, {count})) {
      if (node < 1 || node > contents.nodes) {
        file.refuse(label("node set", contents.sets[set].id, contents.sets[set].name),
                    " is out of range: it has node ", node, ", but the nodes run from 1 to ", contents.nodes);
      }
      in_set[node - 1] = true;
    }
  });
  for (const ElementRun& run : runs) run.add_sides_among(in_set, set, sides);
}

}  // namespace

void read_elements(const NetcdfReader& file, const Contents& contents, std::vector<ElementRun>& runs) {
  for (std::size_t i = 0; i < runs.size(); ++i) {
    ElementRun& run = runs[i];
    run.ids = read_element_ids(file, run.first_element, run.size());
    run.nodes =
        file.integers(contents.solids[i].connectivity, {run.first_element - run.group.first_element, 0},
                      {run.size(), run.group.used_nodes});
    check_connectivity(file, contents, run);
  }
}

void read_sides(const NetcdfReader& file, const Contents& contents, const std::vector<ElementRun>& runs,
                LooseCells& mesh, MPI_Comm comm) {
  std::set<CellShape> shells;
  for (const CellShape shape : {CellShape::quadrilateral, CellShape::triangle}) {
    if (is_numbered_as_shell(shape, file, contents, runs, mesh.warnings, comm)) shells.insert(shape);
  }
  collectively(comm, [&] {
    for (int set = 0; set < static_cast<int>(contents.sets.size()); ++set) {
      const SideSet& named = contents.sets[set];
      if (named.from_node_set) {
        add_node_set(file, contents, runs, set, mesh.sides);
      } else if (const std::int64_t skipped = add_side_set(file, contents, runs, shells, set, mesh.sides);
                 skipped > 0) {
        mesh.warnings.push_back(text(label("side set", named.id, named.name), " loses ", skipped, " of its ",
                                     contents.set_arrays[set].size,
                                     contents.planar ? " sides, which are not edges of the planar mesh"
                                                     : " sides with the skipped elements"));
      }
    }
  });
}

}  // namespace cartan::detail
