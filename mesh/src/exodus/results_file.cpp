#include <cartan/mesh/detail/results_file.hpp>

#include <netcdf.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include <cartan/mesh/detail/cells.hpp>
#include <cartan/mesh/detail/polynomials.hpp>
#include <cartan/runtime/parallel.hpp>

#include "classic_copy.hpp"
#include "classic_layout.hpp"
#include "contents.hpp"
#include "grid_file.hpp"

namespace cartan::detail {
namespace {

constexpr const char* time_variable = "time_whole";

using Axes = std::array<std::vector<double>, 3>;

Axes sub_grid_axes(const Mesh& mesh, int degree) {
  Axes axes;
  for (int axis = 0; axis < 3; ++axis)
    axes[axis] = lobatto_rule(mesh.invariant_axes()[axis] ? 2 : degree + 1).points;
  if (mesh.invariant_axes()[2]) axes[2] = {0};
  return axes;
}

int dimension_of(const Axes& axes) { return axes[2].size() == 1 ? 2 : 3; }
int points_of(const Axes& axes) { return static_cast<int>(axes[0].size() * axes[1].size() * axes[2].size()); }

std::array<int, 3> divisions_of(const Axes& axes) {
  std::array<int, 3> divisions{};
  for (int axis = 0; axis < 3; ++axis) divisions[axis] = std::max(1, static_cast<int>(axes[axis].size()) - 1);
  return divisions;
}

int elements_of(const Axes& axes) {
  const auto [nx, ny, nz] = divisions_of(axes);
  return nx * ny * nz;
}

bool is_earlier(double a, double b) { return a < b - 1e-13 * std::abs(b); }

/// The coordinates of the sub-grid, a cell to a record.
Records sub_grid_nodes(const Mesh& mesh, const Axes& axes, const std::vector<std::int64_t>& positions) {
  const int dimension = dimension_of(axes);
  return {mesh.count(3), dimension * points_of(axes), positions,
          [dimension, map = GridMap(mesh.local(), axes), points = std::vector<MappedPoint>()](
              int cell, double* values) mutable {
            map.map(cell, points);
            for (int a = 0; a < dimension; ++a) {
              for (const MappedPoint& point : points) *values++ = point.position[a];
            }
          }};
}

/// The nodes of a cell's sub-grid that each of its elements has.
std::vector<int> sub_grid_connectivity(const Axes& axes) {
  const std::vector<int> places = node_places(CellShape::hexahedron);  // A quadrilateral has the first four.
  const std::array<int, 3> n = divisions_of(axes);
  std::vector<int> nodes;
  for (int element = 0; element < elements_of(axes); ++element) {
    for (int corner = 0; corner < 1 << dimension_of(axes); ++corner) {
      const int i = element % n[0] + places[corner] % 3 / 2;
      const int j = element / n[0] % n[1] + places[corner] / 3 % 3 / 2;
      const int k = element / (n[0] * n[1]) + places[corner] / 9 / 2;
      nodes.push_back(i + (n[0] + 1) * (j + (n[1] + 1) * k));
    }
  }
  return nodes;
}

/// One more record of a file. It goes through netCDF, which raises the count of records in the header only
/// after the data is out; the Exodus library opens files in a shared mode that raises it first.
class NewRecord {
 public:
  NewRecord(std::filesystem::path file, std::size_t index) : file_(std::move(file)), index_(index) {
    check(nc_open(local_path(file_).c_str(), NC_WRITE, &id_));
    int old_mode = 0;
    nc_set_fill(id_, NC_NOFILL, &old_mode);
  }
  NewRecord(const NewRecord&) = delete;
  NewRecord& operator=(const NewRecord&) = delete;

  /// Takes back a record that was not finished.
  ~NewRecord() {
    if (finished_) return;
    if (id_ >= 0) nc_close(id_);
    try {
      keep_records(file_, index_);
    } catch (const std::exception&) {
      // The error that brought us here is on its way, and `resume` drops a record that is not whole.
    }
  }

  void put(const std::string& variable, std::size_t first, const std::vector<double>& values) const {
    const std::array<std::size_t, 2> start = {index_, first};
    const std::array<std::size_t, 2> count = {1, values.size()};
    int variable_id = 0;
    check(nc_inq_varid(id_, variable.c_str(), &variable_id));
    check(nc_put_vara_double(id_, variable_id, start.data(), count.data(), values.data()));
  }

  void finish() {
    check(nc_sync(id_));
    check(nc_close(std::exchange(id_, -1)));
    check(flush_to_disk(file_));
    finished_ = true;
  }

 private:
  void check(int status) const {
    if (status != NC_NOERR) fail_to_write(file_, status);
  }

  std::filesystem::path file_;
  std::size_t index_;
  int id_ = -1;
  bool finished_ = false;
};

/// Gives each of the `elements` of consecutive cells its cell's value of a variable, block by block.
void put_cell_values(const NewRecord& record, const std::vector<Block>& blocks, int variable,
                     std::int64_t first, const std::vector<double>& values, int elements) {
  const std::int64_t last = first + static_cast<std::int64_t>(values.size());
  std::int64_t start = 0;
  for (std::size_t block = 0; block < blocks.size(); start += blocks[block++].cells) {
    const std::int64_t begin = std::max(first, start);
    const std::int64_t end = std::min(last, start + blocks[block].cells);
    std::vector<double> repeated;
    for (std::int64_t cell = begin; cell < end; ++cell)
      repeated.insert(repeated.end(), elements, values[cell - first]);
    if (repeated.empty()) continue;
    record.put(text("vals_elem_var", variable + 1, "eb", block + 1), (begin - start) * elements, repeated);
  }
}

bool holds_variables(const NetcdfReader& file, const std::string& kind,
                     const std::vector<std::string>& names) {
  const auto count = static_cast<std::int64_t>(names.size());
  return file.dimension("num_" + kind) == count && file.names("name_" + kind, count) == names;
}

/// Renames fields.e to fields.old1.e, or the first such name that is free.
std::string set_aside(const std::filesystem::path& file) {
  for (int number = 1;; ++number) {
    const std::filesystem::path other =
        file.parent_path() / text(file.stem().string(), ".old", number, file.extension().string());
    if (std::filesystem::exists(std::filesystem::symlink_status(other))) continue;
    std::filesystem::rename(file, other);
    return other.filename().string();
  }
}

}  // namespace

ResultsFile::ResultsFile(std::filesystem::path file, Mesh mesh, int degree, ResultNames variables)
    : file_(std::move(file)),
      mesh_(std::move(mesh)),
      axes_(sub_grid_axes(mesh_, degree)),
      variables_(std::move(variables)),
      positions_(cell_positions(mesh_)) {}

void ResultsFile::on_writer(const std::function<void()>& work) const {
  collectively(mesh_.comm(), [&] {
    if (rank_of(mesh_.comm()) == 0) work();
  });
}

void ResultsFile::create() {
  Grid grid;
  grid.cell_positions = positions_;
  grid.dimension = dimension_of(axes_);
  grid.divisions = divisions_of(axes_);
  grid.nodes_per_element = 1 << grid.dimension;
  grid.nodes = sub_grid_nodes(mesh_, axes_, positions_);
  grid.connect = [this, nodes = sub_grid_connectivity(axes_)](int cell, double* values) {
    for (const int node : nodes) *values++ = static_cast<double>(positions_[cell] * points_of(axes_) + node);
  };
  write_grid(mesh_, grid, variables_, file_);
  on_writer([&] { make_classic(file_); });
  times_.clear();
}

void ResultsFile::keep_times(std::size_t count) {
  on_writer([&] { keep_records(file_, count); });
  times_.resize(count);
}

void ResultsFile::write(double time, const CellValues& nodal, const CellValues& of_cells) {
  const auto earlier =
      std::partition_point(times_.begin(), times_.end(), [&](double t) { return is_earlier(t, time); });
  if (earlier != times_.end()) keep_times(earlier - times_.begin());

  const int points = points_of(axes_);
  const auto variables = static_cast<int>(variables_.nodal.size());
  std::optional<NewRecord> record;
  on_writer([&] { record.emplace(file_, times_.size()).put(time_variable, 0, {time}); });
  pass_to_writer(mesh_.comm(), {mesh_.count(3), variables * points, positions_, nodal},
                 [&](std::int64_t first, std::int64_t, const std::vector<double>& piece) {
                   for (int v = 0; v < variables; ++v) {
                     record->put(text("vals_nod_var", v + 1), first * points,
                                 column_of(piece, v, variables, points));
                   }
                 });
  if (const auto count = static_cast<int>(variables_.of_cells.size()); count > 0) {
    pass_to_writer(mesh_.comm(), {mesh_.count(3), count, positions_, of_cells},
                   [&](std::int64_t first, std::int64_t, const std::vector<double>& piece) {
                     for (int v = 0; v < count; ++v) {
                       put_cell_values(*record, mesh_.blocks(), v, first, column_of(piece, v, count, 1),
                                       elements_of(axes_));
                     }
                   });
  }
  on_writer([&] { record->finish(); });
  times_.push_back(time);
}

void ResultsFile::read_times(std::vector<std::string>& warnings) {
  std::string loss;
  on_writer([&] {
    make_classic(file_);
    const ClassicLayout layout = read_classic_layout(file_);
    const std::uint64_t size = std::filesystem::file_size(file_);
    const NetcdfReader file(file_);
    if (size < layout.fixed_end) file.refuse("the file is truncated inside its mesh");
    const std::int64_t nodes = mesh_.count(3) * points_of(axes_);
    const Contents contents = read_contents(file);
    if (contents.nodes != nodes || contents.dimension != dimension_of(axes_))
      file.refuse("holds another mesh or degree");
    if (!holds_variables(file, "nod_var", variables_.nodal) ||
        !holds_variables(file, "elem_var", variables_.of_cells)) {
      file.refuse("holds other fields");
    }
    times_.clear();
    while (times_.size() < layout.records && layout.size_with(times_.size() + 1) <= size) {
      const double time = file.reals(time_variable, {static_cast<std::int64_t>(times_.size())}, {1})[0];
      if (!std::isfinite(time) || (!times_.empty() && time <= times_.back())) break;
      times_.push_back(time);
    }
    if (times_.size() < layout.records) {
      loss = text(file_.string(), ": the file was cut short; ", times_.size(), " of its ", layout.records,
                  " times are whole, and the rest are dropped");
    }
  });
  auto count = static_cast<int>(times_.size());
  MPI_Bcast(&count, 1, MPI_INT, 0, mesh_.comm());
  times_.resize(count);
  MPI_Bcast(times_.data(), count, MPI_DOUBLE, 0, mesh_.comm());
  loss = text_from(mesh_.comm(), 0, loss);
  if (!loss.empty()) warnings.push_back(loss);
}

void ResultsFile::check_nodes() const {
  const int points = points_of(axes_);
  std::optional<NetcdfReader> file;
  on_writer([&] { file.emplace(file_); });
  const auto compare = [&](std::int64_t first, std::int64_t count, const std::vector<double>& piece) {
    double tolerance = 0;
    for (const double value : piece) tolerance = std::max(tolerance, 1e-12 * std::abs(value));
    for (int axis = 0; axis < dimension_of(axes_); ++axis) {
      const std::vector<double> saved = read_coordinate(*file, axis, first * points, count * points);
      const auto is_near = [&](double a, double b) { return std::abs(a - b) <= tolerance; };
      if (!std::equal(saved.begin(), saved.end(), column_of(piece, axis, dimension_of(axes_), points).begin(),
                      is_near)) {
        file->refuse("holds another mesh");
      }
    }
  };
  pass_to_writer(mesh_.comm(), sub_grid_nodes(mesh_, axes_, positions_), compare);
}

std::vector<std::string> ResultsFile::resume(double time) {
  bool exists = false;
  on_writer([&] { exists = std::filesystem::is_regular_file(file_); });
  if (!any_over(mesh_.comm(), exists)) {
    create();
    return {text(file_.string(), ": is missing; a new file begins at time ", time)};
  }
  std::vector<std::string> warnings;
  try {
    read_times(warnings);
    check_nodes();
  } catch (const InputError& error) {
    std::string other;
    on_writer([&] { other = set_aside(file_); });
    other = text_from(mesh_.comm(), 0, other);
    create();
    return {text(error.what(), "; it is kept as ", other, ", and a new file begins at time ", time)};
  }
  keep_times(std::count_if(times_.begin(), times_.end(), [&](double t) { return !is_earlier(time, t); }));
  return warnings;
}

}  // namespace cartan::detail
