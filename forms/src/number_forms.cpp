#include "number_forms.hpp"

#include <algorithm>
#include <limits>
#include <numeric>
#include <unordered_map>
#include <utility>

#include <cartan/forms/detail/basis.hpp>
#include <cartan/mesh/detail/cells.hpp>
#include <cartan/mesh/detail/exchange.hpp>
#include <cartan/runtime/error.hpp>
#include <cartan/runtime/text.hpp>

#include "layout.hpp"

namespace cartan::detail {
namespace {

constexpr int orientations = 8;
/// A multiple of the lanes of any vector register, so long that few packs straddle two such runs. A power of
/// two would send all the coefficients of a batch to a few sets of the cache.
constexpr std::size_t interleaved_cells = 80;

/// The number of k-cells of one component inside a place.
int count_inside(int place, int k, const Degrees& degrees, int component) {
  int count = 1;
  for (int axis = 0; axis < 3; ++axis) {
    const bool edge = uses_edge_basis(k, component, axis);
    count *= digit_of(place, axis) == 1 ? degrees.intervals(axis) - (edge ? 0 : 1) : edge ? 0 : 1;
  }
  return count;
}

/// Where a cell's coefficient lies among those of its entity, and the sign between the two.
struct Slot {
  int offset = 0;
  int sign = 1;
};

Slot slot_of(int k, const Degrees& degrees, const SubCell& sub_cell, int orientation) {
  struct Axis {
    bool edge;
    int at;
    int extent;
  };
  const int place = place_of(k, degrees, sub_cell);
  // The flux towards rising y is dz ^ dx, against the rising order of the axes.
  Slot slot{0, k == 2 && sub_cell.component == 1 ? -1 : 1};
  std::vector<Axis> axes;
  for (int a = 0; a < 3; ++a) {
    if (digit_of(place, a) != 1) continue;
    const bool edge = uses_edge_basis(k, sub_cell.component, a);
    axes.push_back({edge, sub_cell.at[a] - (edge ? 0 : 1), degrees.intervals(a) - (edge ? 0 : 1)});
  }

  if (axes.size() == 3) {
    for (int c = 0; c < sub_cell.component; ++c) slot.offset += count_inside(place, k, degrees, c);
  } else {
    for (std::size_t a = 0; a < axes.size(); ++a) {
      if ((orientation >> a & 1) == 0) continue;
      axes[a].at = axes[a].extent - 1 - axes[a].at;
      if (axes[a].edge) slot.sign = -slot.sign;
    }
    if (axes.size() == 2 && (orientation & 4) != 0) {
      std::swap(axes[0], axes[1]);
      if (k == 2) slot.sign = -slot.sign;
    }
    // A face's edges along its own first axis come first.
    if (k == 1 && !axes[0].edge) slot.offset = (axes[0].extent + 1) * (axes[1].extent - 1);
  }
  int within = 0;
  for (auto axis = axes.rbegin(); axis != axes.rend(); ++axis) within = within * axis->extent + axis->at;
  slot.offset += within;
  return slot;
}

/// This rank's entities, in the order in which its cells first touch them.
struct EntityTable {
  std::vector<int> place;     ///< In the first cell that touches it.
  std::vector<int> of_place;  ///< At cell * places_per_cell + place.
  std::vector<int> owned;
  std::vector<int> ghosts;
  std::vector<int> ghost_owners;
  std::vector<std::int64_t> ghost_keys;
  std::unordered_map<std::int64_t, int> of_key;  ///< The key is 4 id + dimension.
};

EntityTable tabulate_entities(const Mesh& mesh) {
  const int rank = rank_of(mesh.comm());
  const std::vector<Cell>& cells = mesh.local().cells;
  EntityTable table;
  table.of_place.reserve(cells.size() * places_per_cell);
  table.of_key.reserve(8 * cells.size());
  for (const Cell& cell : cells) {
    for (int place = 0; place < places_per_cell; ++place) {
      const Entity& entity = cell.entities[place];
      const int dimension = digit_of(place, 0) % 2 + digit_of(place, 1) % 2 + digit_of(place, 2) % 2;
      const std::int64_t key = 4 * entity.id + dimension;
      const auto [entry, is_new] = table.of_key.try_emplace(key, static_cast<int>(table.place.size()));
      table.of_place.push_back(entry->second);
      if (!is_new) continue;
      table.place.push_back(place);
      if (entity.owner == rank) {
        table.owned.push_back(entry->second);
      } else {
        table.ghosts.push_back(entry->second);
        table.ghost_owners.push_back(entity.owner);
        table.ghost_keys.push_back(key);
      }
    }
  }
  return table;
}

/// Sets the sizes and global ids, and returns the first local coefficient of each entity.
std::vector<int> number_entities(MPI_Comm comm, const EntityTable& table, int k, const Degrees& degrees,
                                 Numbering& numbering) {
  const auto size = [&](int entity) {
    int count = 0;
    for (int c = 0; c < components_of(k); ++c) count += count_inside(table.place[entity], k, degrees, c);
    return count;
  };
  std::vector<int> start(table.place.size());
  for (const int entity : table.owned) {
    start[entity] = numbering.owned;
    numbering.owned += size(entity);
  }
  const std::int64_t first = sum_below(comm, numbering.owned);
  numbering.global_size = sum_over(comm, std::int64_t{numbering.owned});
  numbering.global.resize(numbering.owned);
  std::iota(numbering.global.begin(), numbering.global.end(), first);

  const Exchange exchange(comm, table.ghost_owners);
  std::vector<std::int64_t> answers;
  for (const std::int64_t key : exchange.send(table.ghost_keys)) {
    answers.push_back(first + start[table.of_key.at(key)]);
  }
  const std::vector<std::int64_t> global_starts = exchange.reply(answers);
  std::vector<std::pair<std::int64_t, int>> ghosts;
  for (std::size_t g = 0; g < table.ghosts.size(); ++g)
    ghosts.emplace_back(global_starts[g], table.ghosts[g]);
  std::sort(ghosts.begin(), ghosts.end());
  for (const auto& [global_start, entity] : ghosts) {
    start[entity] = static_cast<int>(numbering.global.size());
    for (int i = 0; i < size(entity); ++i) numbering.global.push_back(global_start + i);
  }
  numbering.local = static_cast<int>(numbering.global.size());
  return start;
}

/// Renumbers the owned coefficients for kernels that take one coefficient of many cells at once. Each goes
/// with the cell in which it comes first. In a box every cell then brings those on its low sides, so that
/// they are consecutive from cell to cell. Those that a whole run of cells brings come first, and so are
/// aligned.
void interleave_cells(MPI_Comm comm, Numbering& numbering) {
  const std::size_t per_cell = numbering.per_cell;
  const std::size_t run = interleaved_cells * per_cell;
  std::vector<int> renumbered(numbering.local, -1);
  std::vector<std::size_t> first_place(numbering.local, per_cell);
  for (std::size_t n = 0; n < numbering.index.size(); ++n)
    first_place[numbering.index[n]] = std::min(first_place[numbering.index[n]], n % per_cell);
  int next = 0;
  std::vector<int> brought;
  for (const std::size_t least : {interleaved_cells, std::size_t{0}}) {
    for (std::size_t start = 0; start < numbering.index.size(); start += run) {
      for (std::size_t i = 0; i < per_cell; ++i) {
        brought.clear();
        for (std::size_t n = start + i; n < std::min(start + run, numbering.index.size()); n += per_cell) {
          const int old = numbering.index[n];
          if (old < numbering.owned && first_place[old] == i) brought.push_back(old);
        }
        if (brought.size() < least) continue;
        for (const int old : brought) {
          if (renumbered[old] < 0) renumbered[old] = next++;
        }
      }
    }
  }

  std::vector<double> global(numbering.local);  // Exact, and the halo carries it.
  for (int old = 0; old < numbering.owned; ++old)
    global[old] = static_cast<double>(numbering.global[renumbered[old]]);
  Halo(comm, numbering.owned, numbering.global).fill_ghosts(global.data());
  std::vector<int> ghosts(numbering.local - numbering.owned);
  std::iota(ghosts.begin(), ghosts.end(), numbering.owned);
  std::sort(ghosts.begin(), ghosts.end(), [&](int a, int b) { return global[a] < global[b]; });
  for (const int old : ghosts) {
    numbering.global[next] = static_cast<std::int64_t>(global[old]);
    renumbered[old] = next++;
  }
  for (int& index : numbering.index) index = renumbered[index];
}

Numbering number(const Mesh& mesh, const EntityTable& table, int k, const Degrees& degrees) {
  Numbering numbering;
  numbering.per_cell = size_of_cell(k, degrees);
  const std::vector<int> start = number_entities(mesh.comm(), table, k, degrees, numbering);

  std::vector<int> places;
  std::vector<std::array<Slot, orientations>> slots;
  for (const SubCell& sub_cell : sub_cells(k, degrees)) {
    places.push_back(place_of(k, degrees, sub_cell));
    slots.emplace_back();
    for (int o = 0; o < orientations; ++o) slots.back()[o] = slot_of(k, degrees, sub_cell, o);
  }

  const std::vector<Cell>& cells = mesh.local().cells;
  numbering.index.reserve(cells.size() * places.size());
  numbering.sign.reserve(cells.size() * places.size());
  for (std::size_t cell = 0; cell < cells.size(); ++cell) {
    for (std::size_t i = 0; i < places.size(); ++i) {
      const Slot& slot = slots[i][cells[cell].entities[places[i]].orientation];
      numbering.index.push_back(start[table.of_place[cell * places_per_cell + places[i]]] + slot.offset);
      numbering.sign.push_back(static_cast<std::int8_t>(slot.sign));
    }
  }
  interleave_cells(library_comm(mesh.comm()), numbering);
  numbering.halo = Halo(library_comm(mesh.comm()), numbering.owned, numbering.global);
  return numbering;
}

}  // namespace

std::array<Numbering, 4> number_forms(const Mesh& mesh, const Degrees& degrees) {
  const std::size_t most_cells = std::numeric_limits<int>::max() / (3 * size_of_cell(0, degrees));
  if (any_over(mesh.comm(), mesh.local().cells.size() > most_cells)) {
    throw InputError(text("at degree ", degrees.degree(), " a rank can hold at most ", most_cells,
                          " cells, and the mesh has ", mesh.count(3), ": use more ranks"));
  }
  const EntityTable table = tabulate_entities(mesh);
  std::array<Numbering, 4> numberings;
  for (int k = 0; k <= 3; ++k) numberings[k] = number(mesh, table, k, degrees);
  return numberings;
}

}  // namespace cartan::detail
