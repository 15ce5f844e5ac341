#include "elements.hpp"

#include <algorithm>
#include <limits>

#include "slices.hpp"

namespace cartan::detail {
namespace {

/// Checks the nodes, and counts them from 0.
void check_connectivity(const NetcdfReader& file, const Contents& contents, ElementRun& run) {
  const Block& block = contents.blocks[run.block.index];
  for (std::int64_t element = 0; element < run.size(); ++element) {
    const auto where = [&] {
      return text("element ", run.ids[element], " of ", label("block", block.id, block.name));
    };
    std::int64_t* const nodes = &run.nodes[element * run.block.used_nodes];
    for (int local = 0; local < run.block.used_nodes; ++local) {
      if (nodes[local] < 1 || nodes[local] > contents.nodes) {
        file.refuse("the connectivity is out of range: ", where(), " has node ", nodes[local],
                    ", but the nodes run from 1 to ", contents.nodes);
      }
      --nodes[local];
    }
  }
}

void add_side(const ElementRun& run, std::int64_t element, std::size_t side, int set,
              std::vector<LooseSide>& sides) {
  const auto first = static_cast<int>(run.first_cell + element * run.splitting.cells.size());
  for (const CellFace& face : run.splitting.side_faces[side])
    sides.push_back({{first + face.cell, face.face}, set});
}

/// The run of the block that holds an element, on whichever rank; null if that block is skipped.
const ElementRun* run_for(const std::vector<ElementRun>& runs, std::int64_t element) {
  const auto run = std::partition_point(runs.begin(), runs.end(), [&](const ElementRun& candidate) {
    return candidate.block.first_element + candidate.block.elements <= element;
  });
  return run != runs.end() && run->block.first_element <= element ? &*run : nullptr;
}

/// Returns how many of the set's sides belong to skipped elements.
std::int64_t add_side_set(const NetcdfReader& file, const Contents& contents,
                          const std::vector<ElementRun>& runs, int set, std::vector<LooseSide>& sides) {
  const SetArrays& arrays = contents.set_arrays[set];
  const std::string where = label("side set", contents.sets[set].id, contents.sets[set].name);
  std::int64_t skipped = 0;
  in_pieces(arrays.size, piece_length, [&](std::int64_t first, std::int64_t count) {
    const std::vector<std::int64_t> elements = file.integers(arrays.entries, {first}, {count});
    const std::vector<std::int64_t> numbers = file.integers(arrays.sides, {first}, {count});
    for (std::int64_t i = 0; i < count; ++i) {
      if (elements[i] < 1 || elements[i] > contents.elements) {
        file.refuse(where, " is out of range: it has element ", elements[i],
                    ", but the elements run from 1 to ", contents.elements);
      }
      const ElementRun* const run = run_for(runs, elements[i] - 1);
      if (run == nullptr) {
        ++skipped;
        continue;
      }
      const auto side_count = static_cast<std::int64_t>(run->splitting.side_faces.size());
      if (numbers[i] < 1 || numbers[i] > side_count) {
        file.refuse(where, " is out of range: it has side ", numbers[i], " of element ",
                    read_element_ids(file, elements[i] - 1, 1)[0], ", which has ", side_count, " sides");
      }
      const std::int64_t local = elements[i] - 1 - run->first_element;
      if (local >= 0 && local < run->size()) add_side(*run, local, numbers[i] - 1, set, sides);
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
  for (const ElementRun& run : runs) {
    for (std::int64_t element = 0; element < run.size(); ++element) {
      const auto is_member = [&](int corner) -> bool { return in_set[run.node(element, corner)]; };
      for (std::size_t side = 0; side < run.splitting.side_corners.size(); ++side) {
        const std::vector<int>& corners = run.splitting.side_corners[side];
        if (std::all_of(corners.begin(), corners.end(), is_member)) add_side(run, element, side, set, sides);
      }
    }
  }
}

}  // namespace

std::vector<ElementRun> read_elements(const NetcdfReader& file, const Contents& contents, MPI_Comm comm) {
  std::int64_t solids = 0;
  for (const SolidBlock& block : contents.solids) solids += block.elements;
  const Slices slices(comm, solids);
  constexpr std::int64_t most_elements = std::numeric_limits<int>::max() / (8 * 27);
  if (slices.size() > most_elements) {
    file.refuse("has ", solids, " elements, and a rank can hold ", most_elements, "; use more ranks");
  }

  std::vector<ElementRun> runs;
  std::int64_t solids_before = 0;
  std::int64_t cells_before = 0;
  std::int64_t own_cells = 0;
  for (const SolidBlock& block : contents.solids) {
    const std::int64_t begin = std::clamp<std::int64_t>(slices.begin() - solids_before, 0, block.elements);
    const std::int64_t count =
        std::clamp<std::int64_t>(slices.end() - solids_before, 0, block.elements) - begin;
    ElementRun run;
    run.block = block;
    run.splitting = make_splitting(block.solid, block.used_nodes, contents.split, contents.geometry_degree);
    const auto cells = static_cast<std::int64_t>(run.splitting.cells.size());
    run.first_element = block.first_element + begin;
    run.first_cell_id = cells_before + begin * cells;
    run.first_cell = static_cast<int>(own_cells);
    run.ids = read_element_ids(file, run.first_element, count);
    run.nodes = file.integers(block.connectivity, {begin, 0}, {count, block.used_nodes});
    check_connectivity(file, contents, run);
    runs.push_back(std::move(run));
    solids_before += block.elements;
    cells_before += block.elements * cells;
    own_cells += count * cells;
  }
  return runs;
}

std::vector<LooseSide> read_sides(const NetcdfReader& file, const Contents& contents,
                                  const std::vector<ElementRun>& runs, std::vector<std::string>& warnings) {
  std::vector<LooseSide> sides;
  for (int set = 0; set < static_cast<int>(contents.sets.size()); ++set) {
    const SideSet& named = contents.sets[set];
    if (named.from_node_set) {
      add_node_set(file, contents, runs, set, sides);
    } else if (const std::int64_t skipped = add_side_set(file, contents, runs, set, sides); skipped > 0) {
      warnings.push_back(text(label("side set", named.id, named.name), " loses ", skipped, " of its ",
                              contents.set_arrays[set].size, " sides with the skipped elements"));
    }
  }
  return sides;
}

}  // namespace cartan::detail
