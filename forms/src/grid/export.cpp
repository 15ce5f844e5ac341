#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

#include <cartan/forms/detail/discretization.hpp>
#include <cartan/forms/grid.hpp>
#include <cartan/forms/probes.hpp>
#include <cartan/mesh/detail/contract.hpp>

#include "../frame.hpp"
#include "extent.hpp"
#include "netcdf_file.hpp"

namespace cartan {
namespace detail {
namespace {

namespace fs = std::filesystem;
using Axes = std::array<std::vector<double>, 3>;

/// So many points are located at once, which takes about 250 MB.
constexpr std::size_t points_of_a_slab = std::size_t{1} << 20;

std::vector<std::string> variables_of(const NamedCochain& field) {
  if (components_of(field.k()) == 1) return {field.name};
  return {field.name + "_x", field.name + "_y", field.name + "_z"};
}

/// Each local cell's place in the file, which goes by block and then by id. Collective.
std::vector<std::size_t> positions_in_file(const Mesh& mesh) {
  std::vector<int> blocks(mesh.count(3), 0);
  for (const Cell& cell : mesh.local().cells) blocks[cell.id] = cell.block;
  MPI_Allreduce(MPI_IN_PLACE, blocks.data(), static_cast<int>(blocks.size()), MPI_INT, MPI_SUM, mesh.comm());
  std::vector<std::size_t> next = {0};
  for (const Block& block : mesh.blocks()) next.push_back(next.back() + block.cells);
  std::vector<std::size_t> by_id(blocks.size());
  for (std::size_t id = 0; id < blocks.size(); ++id) by_id[id] = next[blocks[id]]++;
  std::vector<std::size_t> positions;
  for (const Cell& cell : mesh.local().cells) positions.push_back(by_id[cell.id]);
  return positions;
}

/// The integral of each Lagrange polynomial over each interval of the sub-grid: [interval * nodes + node].
std::vector<double> interval_integrals(int degree) {
  const std::vector<double> ends = lobatto_rule(degree + 1).points;
  const Rule gauss = gauss_rule(degree);
  std::vector<double> table(static_cast<std::size_t>(degree) * (degree + 1), 0.0);
  for (int i = 0; i < degree; ++i) {
    const double length = ends[i + 1] - ends[i];
    for (int q = 0; q < degree; ++q) {
      const std::vector<double> values = lagrange_values(degree, {ends[i] + length * gauss.points[q]});
      for (int n = 0; n <= degree; ++n) table[i * (degree + 1) + n] += length * gauss.weights[q] * values[n];
    }
  }
  return table;
}

/// Reads cochains back from their values at the nodes of a FieldWriter's file. That is exact: pulled back to
/// the reference cell, each component is a polynomial that its nodes determine.
class SavedFields {
 public:
  SavedFields(const fs::path& path, const DeRham& complex, const std::vector<std::size_t>& positions)
      : file_(path, NetcdfFile::Mode::read),
        discretization_(*complex.discretization()),
        positions_(positions),
        axes_(node_axes(discretization_.degrees())),
        nodes_(axes_[0].size() * axes_[1].size() * axes_[2].size()),
        map_(complex.mesh().local(), axes_),
        integrals_(interval_integrals(complex.degree())) {
    file_.require_whole();
    const int names = variable("name_nod_var");
    const auto shape = file_.dimensions_of(names);
    std::vector<char> letters(shape.at(0).length * shape.at(1).length + 1);
    file_.check(nc_get_var_text(file_.id(), names, letters.data()));
    for (std::size_t v = 0; v < shape[0].length; ++v) names_.emplace_back(&letters[v * shape[1].length]);
    check_nodes(complex.mesh());
  }

  std::vector<double> times() const {
    const int times = variable("time_whole");
    return file_.read(times, {0}, {file_.dimensions_of(times).at(0).length});
  }

  /// Sets the coefficients that this rank's cells hold.
  void read(std::size_t time, const NamedCochain& field) const {
    std::vector<std::vector<double>> components;
    for (const std::string& name : variables_of(field)) {
      const auto found = std::find(names_.begin(), names_.end(), name);
      if (found == names_.end()) file_.refuse("it holds no " + name);
      components.push_back(in_own_cells(text("vals_nod_var", found - names_.begin() + 1), {time}));
    }
    const int k = field.k();
    const Numbering& numbering = discretization_.numbering(k);
    double* const values = field.cochain->mutable_values();
    std::vector<MappedPoint> mapped;
    std::size_t n = 0;
    for (std::size_t cell = 0; cell < positions_.size(); ++cell) {
      map_.map(static_cast<int>(cell), mapped);
      for (int c = 0; c < components_of(k); ++c) {
        std::vector<double> pulled(nodes_);
        for (std::size_t p = 0; p < nodes_; ++p) {
          const Vector factors = k == 0   ? Vector{1}
                                 : k == 1 ? tangent(mapped[p], c)
                                 : k == 2 ? area_normal(mapped[p], c)
                                          : Vector{determinant(mapped[p])};
          for (int i = 0; i < components_of(k); ++i)
            pulled[p] += factors[i] * components[i][cell * nodes_ + p];
        }
        for (const double coefficient : integrated(std::move(pulled), k, c)) {
          values[numbering.index[n]] = numbering.sign[n] * coefficient;
          ++n;
        }
      }
    }
  }

 private:
  static Axes node_axes(const Degrees& degrees) {
    Axes axes;
    for (int axis = 0; axis < 3; ++axis) axes[axis] = lobatto_rule(degrees.intervals(axis) + 1).points;
    if (degrees.invariant(2)) axes[2] = {0};
    return axes;
  }

  int variable(const std::string& name) const {
    const int id = file_.find(name);
    if (id < 0) file_.refuse("it lacks " + name + ", and so is no file of saved fields");
    return id;
  }

  /// Cell after cell. The cells that follow each other in the file are read at once.
  std::vector<double> in_own_cells(const std::string& name, std::vector<std::size_t> start) const {
    std::vector<std::size_t> order(positions_.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(),
              [&](std::size_t a, std::size_t b) { return positions_[a] < positions_[b]; });
    std::vector<double> values(order.size() * nodes_);
    start.push_back(0);
    std::vector<std::size_t> counts(start.size(), 1);
    for (std::size_t first = 0, last = 0; first < order.size(); first = last) {
      while (last < order.size() && positions_[order[last]] == positions_[order[first]] + last - first)
        ++last;
      start.back() = positions_[order[first]] * nodes_;
      counts.back() = (last - first) * nodes_;
      const std::vector<double> run = file_.read(variable(name), start, counts);
      for (std::size_t i = first; i < last; ++i)
        std::copy_n(&run[(i - first) * nodes_], nodes_, &values[order[i] * nodes_]);
    }
    return values;
  }

  void check_nodes(const Mesh& mesh) const {
    const std::string another = "it holds another mesh or degree";
    if (file_.dimensions_of(variable("coordx")).at(0).length != mesh.count(3) * nodes_) file_.refuse(another);
    std::vector<MappedPoint> mapped;
    for (int axis = 0; axis < (axes_[2].size() == 1 ? 2 : 3); ++axis) {
      const std::vector<double> saved = in_own_cells(text("coord", "xyz"[axis]), {});
      for (std::size_t cell = 0; cell < positions_.size(); ++cell) {
        map_.map(static_cast<int>(cell), mapped);
        const double size = length(mapped.front().position) + length(mapped.back().position);
        for (std::size_t p = 0; p < nodes_; ++p) {
          if (!(std::abs(saved[cell * nodes_ + p] - mapped[p].position[axis]) <= 1e-10 * size))
            file_.refuse(another);
        }
      }
    }
  }

  /// The coefficients of a component, from its values at the nodes.
  std::vector<double> integrated(std::vector<double> tensor, int k, int c) const {
    const Degrees& degrees = discretization_.degrees();
    int fast = 1;
    auto slow = static_cast<int>(nodes_);
    for (int axis = 0; axis < 3; ++axis) {
      const auto nodes = static_cast<int>(axes_[axis].size());
      const int extent = extent_of(k, degrees, c, axis);
      slow /= nodes;
      if (extent < nodes) {
        static const std::vector<double> mean = {0.5, 0.5};
        std::vector<double> next(static_cast<std::size_t>(fast) * extent * slow);
        contract((degrees.invariant(axis) ? mean : integrals_).data(), nodes, extent, fast, slow,
                 tensor.data(), next.data());
        tensor = std::move(next);
      }
      fast *= extent;
    }
    return tensor;
  }

  NetcdfFile file_;
  const Discretization& discretization_;
  std::vector<std::size_t> positions_;
  Axes axes_;
  std::size_t nodes_;  ///< Of a cell.
  GridMap map_;
  std::vector<double> integrals_;
  std::vector<std::string> names_;
};

Axes even_axes(const Mesh& mesh, const std::array<int, 3>& points) {
  const std::array<Extent, 3> extents = extents_of(mesh);
  Axes axes;
  for (int axis = 0; axis < 3; ++axis) {
    const auto& [lower, upper, period, is_invariant] = extents[axis];
    const int count = points[axis];
    // A sheared mesh reaches further than its period.
    const int intervals = std::abs(upper - lower - period) <= 1e-6 * period ? count : count - 1;
    for (int i = 0; i < count; ++i)
      axes[axis].push_back(lower + (upper - lower) * (intervals > 0 ? 1.0 * i / intervals : 0.5));
  }
  return axes;
}

void write_header(const NetcdfFile& file, const std::vector<double>& times, const Axes& axes,
                  const State& fields) {
  const std::array names = {"time", "x", "y", "z"};
  const std::array coordinates = {&times, axes.data(), &axes[1], &axes[2]};
  std::array<int, 4> dimensions{};
  int id = 0;
  file.check(nc_set_fill(file.id(), NC_NOFILL, &id));
  for (std::size_t d = 0; d < 4; ++d) {
    file.check(
        nc_def_dim(file.id(), names[d], d == 0 ? NC_UNLIMITED : coordinates[d]->size(), &dimensions[d]));
    file.check(nc_def_var(file.id(), names[d], NC_DOUBLE, 1, &dimensions[d], &id));
  }
  const double missing = NAN;
  for (const NamedCochain& field : fields) {
    for (const std::string& name : variables_of(field)) {
      file.check(nc_def_var(file.id(), name.c_str(), NC_DOUBLE, 4, dimensions.data(), &id));
      file.check(nc_put_att_double(file.id(), id, "_FillValue", NC_DOUBLE, 1, &missing));
    }
  }
  file.check(nc_enddef(file.id()));
  for (std::size_t d = 0; d < 4; ++d) {
    const std::size_t start = 0;
    const std::size_t count = coordinates[d]->size();
    file.check(nc_put_vara_double(file.id(), file.find(names[d]), &start, &count, coordinates[d]->data()));
  }
}

/// `values` has the components of point after point.
void write_slab(const NetcdfFile& file, const NamedCochain& field, const std::vector<double>& values,
                const std::array<std::size_t, 4>& start, const std::array<std::size_t, 4>& counts) {
  const std::vector<std::string> names = variables_of(field);
  std::vector<double> component(values.size() / names.size());
  for (std::size_t c = 0; c < names.size(); ++c) {
    for (std::size_t p = 0; p < component.size(); ++p) component[p] = values[p * names.size() + c];
    file.check(
        nc_put_vara_double(file.id(), file.find(names[c]), start.data(), counts.data(), component.data()));
  }
}

std::size_t write_grid(const fs::path& saved, const DeRham& complex, const State& fields, const Axes& axes,
                       const fs::path& path) {
  const MPI_Comm comm = complex.mesh().comm();
  const auto on_root = [comm](const auto& work) {
    collectively(comm, [&] {
      if (rank_of(comm) == 0) work();
    });
  };
  const std::vector<std::size_t> positions = positions_in_file(complex.mesh());
  std::optional<SavedFields> source;
  std::vector<double> times;
  collectively(comm, [&] { times = source.emplace(saved, complex, positions).times(); });
  times.resize(
      static_cast<std::size_t>(min_over(comm, static_cast<double>(times.size()))));  // The run may go on.
  std::optional<NetcdfFile> file;
  on_root([&] { write_header(file.emplace(path, NetcdfFile::Mode::create), times, axes, fields); });

  const std::size_t thickness =
      std::max<std::size_t>(1, points_of_a_slab / (axes[1].size() * axes[2].size()));
  for (std::size_t first = 0; first < axes[0].size(); first += thickness) {
    const std::size_t count = std::min(thickness, axes[0].size() - first);
    std::vector<Vector> points;
    for (std::size_t i = first; i < first + count; ++i) {
      for (const double y : axes[1]) {
        for (const double z : axes[2]) points.push_back({axes[0][i], y, z});
      }
    }
    const Probes probes(complex, std::move(points), Probes::Outside::undefined);
    for (std::size_t time = 0; time < times.size(); ++time) {
      for (const NamedCochain& field : fields) {
        collectively(comm, [&] { source->read(time, field); });
        complex.discretization()->numbering(field.k()).halo.fill_ghosts(field.cochain->mutable_values());
        const std::vector<double> values = probes.evaluate(field);
        on_root([&] {
          write_slab(*file, field, values, {time, first, 0, 0}, {1, count, axes[1].size(), axes[2].size()});
        });
      }
    }
  }
  on_root([&] { file->close(); });
  return times.size();
}

}  // namespace
}  // namespace detail

std::size_t export_to_grid(const std::filesystem::path& saved, const DeRham& complex, const State& fields,
                           const std::array<int, 3>& points, const std::filesystem::path& file) {
  // The format holds under 4 GiB of one variable at one time.
  const double count = 1.0 * points[0] * points[1] * points[2];
  if (*std::min_element(points.begin(), points.end()) < 1 || count >= 1 << 29)
    throw InputError("a grid has at least one point along each axis, and under 2^29 in all");
  for (const NamedCochain& field : fields) {
    if (field.cochain->discretization() != complex.discretization())
      throw Error(field.name + " belongs to another complex");
  }
  const MPI_Comm comm = complex.mesh().comm();
  const std::filesystem::path draft = file.string() + ".tmp";
  try {
    const std::size_t times =
        detail::write_grid(saved, complex, fields, detail::even_axes(complex.mesh(), points), draft);
    collectively(comm, [&] {
      if (rank_of(comm) == 0) std::filesystem::rename(draft, file);
    });
    return times;
  } catch (const Error&) {
    std::error_code ignored;
    if (rank_of(comm) == 0) std::filesystem::remove(draft, ignored);
    throw;
  }
}

}  // namespace cartan
