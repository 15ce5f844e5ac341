#include "grid_file.hpp"

#include <exodusII.h>
#include <fcntl.h>
#include <netcdf.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <limits>
#include <optional>
#include <utility>

#include <cartan/mesh/detail/mesh_data.hpp>

#include "../elements/shapes.hpp"
#include "../slices.hpp"
#include "netcdf_reader.hpp"

namespace cartan::detail {
namespace {

constexpr int longest_name = 255;

/// An Exodus file that is written under a passing name, and removed unless it is finished.
class Draft {
 public:
  Draft(const std::filesystem::path& file, bool is_large) : file_(file) {
    std::error_code error;
    const std::filesystem::file_status status = std::filesystem::status(file, error);
    if (std::filesystem::exists(status) && !std::filesystem::is_regular_file(status)) {
      throw Error("cannot write " + file.string() + ": it is not a regular file");
    }
    if (!std::filesystem::status_known(status)) fail_to_write(file, error.value());
    final_ = local_path(file);
    passing_ = final_ + ".partial";
    int real_size = sizeof(double);
    int stored_size = sizeof(double);
    errno = 0;
    id_ = ex_create(passing_.c_str(), EX_CLOBBER | EX_LARGE_MODEL | (is_large ? EX_NETCDF4 : 0), &real_size,
                    &stored_size);
    check(id_);
  }
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;

  ~Draft() {
    if (id_ >= 0) ex_close(id_);
    std::error_code ignored;
    std::filesystem::remove(passing_, ignored);
  }

  int id() const { return id_; }

  /// Takes what an Exodus call returns. Its own record of the cause is often overwritten on the way out.
  void check(int status) const {
    if (status < 0) fail_to_write(file_, errno != 0 ? errno : EIO);
    errno = 0;
  }

  void finish() {
    check(ex_update(id_));
    check(ex_close(std::exchange(id_, -1)));
    if (const int status = flush_to_disk(passing_); status != 0) fail_to_write(file_, status);
    std::error_code error;
    std::filesystem::rename(passing_, final_, error);
    if (error) fail_to_write(file_, error.value());
  }

 private:
  std::filesystem::path file_;
  std::string final_;
  std::string passing_;
  int id_ = -1;
};

/// The blocks or the side sets, as the format can hold them.
struct Listing {
  std::vector<int> ids;
  std::vector<std::string> names;
  std::vector<int> sizes;
};

/// If an id needs more than 32 bits, all are counted from 1, and the old ones serve as missing names.
template <class Named, class Size>
Listing listing_of(const std::vector<Named>& list, const Size& size) {
  const bool ids_fit = std::all_of(list.begin(), list.end(), [](const Named& named) {
    return named.id >= 0 && named.id <= std::numeric_limits<int>::max();
  });
  Listing listing;
  for (const Named& named : list) {
    listing.ids.push_back(static_cast<int>(ids_fit ? named.id : listing.ids.size() + 1));
    listing.names.push_back(ids_fit || !named.name.empty() ? named.name : text(named.id));
    listing.sizes.push_back(static_cast<int>(size(listing.sizes.size())));
  }
  return listing;
}

std::vector<char*> pointers_to(std::vector<std::string>& names) {
  std::vector<char*> pointers;
  for (std::string& name : names) {
    name.resize(std::min<std::size_t>(name.size(), longest_name));
    pointers.push_back(name.data());
  }
  return pointers;
}

std::vector<int> integers_of(const std::vector<double>& values, int shift) {
  std::vector<int> integers;
  integers.reserve(values.size());
  for (const double value : values) integers.push_back(static_cast<int>(value) + shift);
  return integers;
}

int put_connectivity(int file, int block, std::int64_t first, std::int64_t count,
                     const std::vector<int>& nodes) {
#ifdef CARTAN_EXODUS_HAS_PARTIAL_CONN
  return ex_put_partial_conn(file, EX_ELEM_BLOCK, block, first + 1, count, nodes.data(), nullptr, nullptr);
#else  // The only form in Exodus 6, which later versions deprecate.
  return ex_put_partial_elem_conn(file, block, first + 1, count, nodes.data());
#endif
}

class GridWriter {
 public:
  GridWriter(const Mesh& mesh, const Grid& grid)
      : mesh_(mesh),
        grid_(grid),
        per_cell_(grid.divisions[0] * grid.divisions[1] * grid.divisions[2]),
        nodes_per_record_(grid.nodes.width / grid.dimension),
        blocks_(
            listing_of(mesh.blocks(), [&](std::size_t b) { return mesh.blocks()[b].cells * per_cell_; })) {
    std::vector<SideSet> kept;
    std::vector<std::int64_t> sizes;
    for (std::size_t set = 0; set < mesh.side_sets().size(); ++set) {
      std::vector<std::int64_t> sides = sides_of(mesh.data().side_faces[set]);
      const std::int64_t size = sum_over(mesh.comm(), static_cast<std::int64_t>(sides.size()));
      if (size == 0 && mesh.side_sets()[set].faces > 0) continue;
      kept.push_back(mesh.side_sets()[set]);
      sizes.push_back(size);
      sides_.push_back(std::move(sides));
    }
    sets_ = listing_of(kept, [&](std::size_t set) { return sizes[set]; });
  }

  void write(const ResultNames& variables, const std::filesystem::path& file) {
    collectively(mesh_.comm(), [&] {
      const std::int64_t nodes = grid_.nodes.total * nodes_per_record_;
      const std::int64_t elements = mesh_.count(3) * per_cell_;
      if (std::max(nodes, elements) > most_nodes_in_a_file) {
        throw Error(text("cannot write ", file.string(), ": it would have ", nodes, " nodes and ", elements,
                         " elements, and the format holds ", most_nodes_in_a_file, " of each"));
      }
      const bool is_large =
          std::max(8 * nodes, 4 * elements * grid_.nodes_per_element) > largest_classic_array;
      if (rank_of(mesh_.comm()) == 0) define(draft_.emplace(file, is_large), variables);
    });
    write_nodes();
    std::int64_t first_cell = 0;
    for (std::size_t block = 0; block < blocks_.ids.size(); ++block) {
      write_block(static_cast<int>(block), first_cell);
      first_cell += mesh_.blocks()[block].cells;
    }
    for (std::size_t set = 0; set < sets_.ids.size(); ++set) write_side_set(set);
    collectively(mesh_.comm(), [&] {
      if (draft_) draft_->finish();
    });
  }

 private:
  // Blocks and sets are each defined in one call, because every call that defines moves all the data.
  void define(const Draft& draft, ResultNames variables) {
    const int id = draft.id();
    const auto block_count = static_cast<int>(blocks_.ids.size());
    const auto set_count = static_cast<int>(sets_.ids.size());
    draft.check(ex_set_max_name_length(id, longest_name));
    draft.check(ex_put_init(id, "Cartan", grid_.dimension, grid_.nodes.total * nodes_per_record_,
                            mesh_.count(3) * per_cell_, block_count, 0, set_count));

    std::vector<std::string> types(block_count,
                                   text(grid_.dimension == 2 ? "QUAD" : "HEX", grid_.nodes_per_element));
    const std::vector<int> nodes(block_count, grid_.nodes_per_element);
    std::vector<int> zeros(std::max(block_count, set_count), 0);
    draft.check(ex_put_concat_elem_block(id, blocks_.ids.data(), pointers_to(types).data(),
                                         blocks_.sizes.data(), nodes.data(), zeros.data(), 0));
    if (set_count > 0) {
      ex_set_specs sets{};
      sets.sets_ids = sets_.ids.data();
      sets.num_entries_per_set = sets_.sizes.data();
      sets.num_dist_per_set = zeros.data();
      draft.check(ex_put_concat_sets(id, EX_SIDE_SET, &sets));
      draft.check(ex_put_names(id, EX_SIDE_SET, pointers_to(sets_.names).data()));
    }
    for (auto [kind, names] :
         {std::pair(EX_NODAL, &variables.nodal), std::pair(EX_ELEM_BLOCK, &variables.of_cells)}) {
      if (names->empty()) continue;
      const auto count = static_cast<int>(names->size());
      draft.check(ex_put_variable_param(id, kind, count));
      draft.check(ex_put_variable_names(id, kind, count, pointers_to(*names).data()));
    }
    if (const auto count = static_cast<int>(variables.of_cells.size()); count > 0) {
      std::vector<int> exists;
      for (const int size : blocks_.sizes) exists.insert(exists.end(), count, size > 0 ? 1 : 0);
      draft.check(ex_put_truth_table(id, EX_ELEM_BLOCK, block_count, count, exists.data()));
    }
    std::vector<std::string> axes = {"x", "y", "z"};
    draft.check(ex_put_coord_names(id, pointers_to(axes).data()));
    draft.check(ex_put_names(id, EX_ELEM_BLOCK, pointers_to(blocks_.names).data()));
  }

  void write_nodes() {
    pass_to_writer(mesh_.comm(), grid_.nodes,
                   [&](std::int64_t first, std::int64_t count, const auto& values) {
                     const auto axis = [&](int a) {
                       return a < grid_.dimension ? column_of(values, a, grid_.dimension, nodes_per_record_)
                                                  : std::vector<double>();
                     };
                     draft_->check(ex_put_partial_coord(draft_->id(), first * nodes_per_record_ + 1,
                                                        count * nodes_per_record_, axis(0).data(),
                                                        axis(1).data(), axis(2).data()));
                   });
  }

  void write_block(int block, std::int64_t first_cell) {
    std::vector<int> cells;
    Records records;
    for (std::size_t cell = 0; cell < grid_.cell_positions.size(); ++cell) {
      if (mesh_.local().cells[cell].block != block) continue;
      cells.push_back(static_cast<int>(cell));
      records.positions.push_back(grid_.cell_positions[cell] - first_cell);
    }
    records.total = mesh_.blocks()[block].cells;
    records.width = per_cell_ * grid_.nodes_per_element;
    records.make = [&](int record, double* nodes) { grid_.connect(cells[record], nodes); };
    pass_to_writer(mesh_.comm(), records, [&](std::int64_t first, std::int64_t count, const auto& values) {
      draft_->check(put_connectivity(draft_->id(), blocks_.ids[block], first * per_cell_, count * per_cell_,
                                     integers_of(values, 1)));
    });
  }

  /// 6 (element from 0) + face for the elements along these faces of cells.
  std::vector<std::int64_t> sides_of(const std::vector<CellFace>& faces) const {
    const std::array<int, 3>& n = grid_.divisions;
    const std::array<int, 3> strides = {1, n[0], n[0] * n[1]};
    std::vector<std::int64_t> sides;
    for (const auto& [cell, face] : faces) {
      const int axis = face / 2;
      if (axis >= grid_.dimension) continue;
      for (int element = 0; element < per_cell_; ++element) {
        if (element / strides[axis] % n[axis] != face % 2 * (n[axis] - 1)) continue;
        sides.push_back(6 * (grid_.cell_positions[cell] * per_cell_ + element) + face);
      }
    }
    return sides;
  }

  void write_side_set(std::size_t set) {
    const std::vector<std::int64_t>& sides = sides_[set];
    Records records;
    records.total = sets_.sizes[set];
    records.width = 2;
    records.positions =
        ordinals(mesh_.comm(), sides, Slices(mesh_.comm(), 6 * mesh_.count(3) * per_cell_).holders(sides));
    records.make = [&](int record, double* values) {
      const std::int64_t element = sides[record] / 6;
      values[0] = static_cast<double>(element);
      values[1] = hexahedron_sides[sides[record] % 6];
    };
    pass_to_writer(mesh_.comm(), records, [&](std::int64_t first, std::int64_t count, const auto& values) {
      draft_->check(ex_put_partial_set(draft_->id(), EX_SIDE_SET, sets_.ids[set], first + 1, count,
                                       integers_of(column_of(values, 0, 2, 1), 1).data(),
                                       integers_of(column_of(values, 1, 2, 1), 0).data()));
    });
  }

  const Mesh& mesh_;
  const Grid& grid_;
  int per_cell_;
  int nodes_per_record_;
  Listing blocks_;
  Listing sets_;
  std::vector<std::vector<std::int64_t>> sides_;  ///< This rank's share of each of sets_.
  std::optional<Draft> draft_;                    ///< On rank 0.
};

}  // namespace

void write_grid(const Mesh& mesh, const Grid& grid, const ResultNames& variables,
                const std::filesystem::path& file) {
  GridWriter(mesh, grid).write(variables, file);
}

void fail_to_write(const std::filesystem::path& file, int status) {
  throw Error(text("cannot write ", file.string(), ": ", nc_strerror(status)));
}

int flush_to_disk(const std::filesystem::path& file) {
  const int descriptor = open(file.c_str(), O_WRONLY | O_CLOEXEC);
  if (descriptor < 0) return errno;
  const int status = fsync(descriptor) == 0 || errno == EINVAL ? 0 : errno;  // Some file systems cannot.
  close(descriptor);
  return status;
}

}  // namespace cartan::detail
