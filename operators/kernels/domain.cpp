#include "domain.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include <cartan/mesh/detail/cells.hpp>
#include <cartan/mesh/detail/polynomials.hpp>
#include <cartan/mesh/detail/vectors.hpp>
#include <cartan/runtime/error.hpp>
#include <cartan/runtime/text.hpp>

#include "unit_length.hpp"

namespace cartan::detail {
namespace {

using Domains = std::vector<std::shared_ptr<const Domain>>;

struct CellDomain {
  explicit CellDomain(const Discretization& discretization) {
    std::vector<int> cells(discretization.mesh().local().cells.size());
    std::iota(cells.begin(), cells.end(), 0);
    domain = std::make_shared<const Domain>(discretization, std::move(cells), std::vector{-1});
  }
  std::shared_ptr<const Domain> domain;
};

/// The most recently used first.
struct BoundaryDomains {
  static constexpr std::size_t capacity = 256;
  explicit BoundaryDomains(const Discretization& /*discretization*/) {}
  std::list<std::pair<Boundary, Domains>> entries;
};

Domains split_by_side(const Discretization& discretization, const Boundary& boundary) {
  std::array<std::vector<int>, 6> cells;
  for (const CellFace& face : boundary.local_faces()) cells[face.face].push_back(face.cell);
  Domains domains;
  for (int face = 0; face < 6; ++face) {
    if (!cells[face].empty())
      domains.push_back(std::make_shared<const Domain>(discretization, cells[face], std::vector{face}));
  }
  return domains;
}

/// The derivatives of an axis's polynomials, from their values at its nodes.
AxisTables derivative_tables(const Degrees& degrees, int axis, const std::vector<double>& points) {
  const std::size_t nodes = degrees.nodes(axis);
  const AxisTables at_nodes = axis_tables(degrees, axis, lobatto_rule(degrees.nodes(axis)).points);
  const std::vector<double> slopes = lagrange_derivatives(degrees.degree(), points);
  AxisTables tables;
  for (int edge = 0; edge < 2; ++edge) {
    const std::size_t polynomials = at_nodes[edge].size() / nodes;
    tables[edge].resize(points.size() * polynomials);
    for (std::size_t entry = 0; entry < tables[edge].size(); ++entry) {
      for (std::size_t n = 0; n < nodes; ++n)
        tables[edge][entry] +=
            slopes[entry / polynomials * nodes + n] * at_nodes[edge][n * polynomials + entry % polynomials];
    }
  }
  return tables;
}

constexpr double round_off = 16 * std::numeric_limits<double>::epsilon();

bool has_jacobian_of(const MappedPoint& first, const std::vector<MappedPoint>& mapped) {
  for (int axis = 0; axis < 3; ++axis) {
    const Vector side = tangent(first, axis);
    const double allowed = round_off * round_off * dot(side, side);
    for (const MappedPoint& point : mapped) {
      const Vector change = minus(tangent(point, axis), side);
      if (!(dot(change, change) <= allowed)) return false;
    }
  }
  return true;
}

bool is_rectangular(const MappedPoint& point) {
  for (int axis = 0; axis < 3; ++axis) {
    const Vector side = tangent(point, axis);
    const Vector next = tangent(point, (axis + 1) % 3);
    if (!(std::abs(dot(side, next)) <= round_off * length(side) * length(next))) return false;
  }
  return true;
}

}  // namespace

Domain Domain::at_nodes() const {
  std::vector<int> faces;
  for (const Patch& patch : patches_) faces.push_back(patch.face);
  return {*discretization_, {cells_.begin(), cells_.begin() + used_lanes_}, faces, own_faces_, true};
}

Domain::Domain(const Discretization& discretization, std::vector<int> cells, const std::vector<int>& faces,
               std::vector<unsigned> own_faces, bool on_nodes)
    : discretization_(&discretization),
      cells_(std::move(cells)),
      used_lanes_(static_cast<int>(cells_.size())),
      own_faces_(std::move(own_faces)),
      on_nodes_(on_nodes) {
  while (cells_.size() % lanes<float> != 0) cells_.push_back(cells_.back());
  for (const int face : faces) add_patch(face);
  map_cells();
}

void Domain::add_patch(int face) {
  const Degrees& degrees = discretization_->degrees();
  Patch& patch = patches_.emplace_back();
  patch.face = face;
  patch.first = points();
  std::array<Rule, 3> rules = discretization_->rules();
  for (int axis = 0; axis < 3; ++axis) {
    if (on_nodes_ && !degrees.invariant(axis)) rules[axis] = lobatto_rule(degrees.degree() + 1);
    if (face >= 0 && axis == face / 2) rules[axis] = {{static_cast<double>(face % 2)}, {1.0}};
    patch.points[axis] = rules[axis].points;
    patch.tables[axis] = axis_tables(degrees, axis, patch.points[axis]);
  }
  for (const double z : rules[2].weights) {
    for (const double y : rules[1].weights) {
      for (const double x : rules[0].weights) weights_.push_back(x * y * z);
    }
  }
  patch.count = points() - patch.first;
}

void Domain::map_cells() {
  constexpr std::size_t width = lanes<double>;
  positions_.resize(cells_.size() * points());
  jacobian_ = Array<double>("jacobian", 9 * positions_.size());
  std::vector<GridMap> maps;
  for (const Patch& patch : patches_) maps.emplace_back(discretization_->mesh().local(), patch.points);
  const bool is_inside = !on_faces() && !on_nodes_;
  has_bricks_ = is_inside && BrickMass<float>::serves(discretization_->degrees());
  std::vector<MappedPoint> mapped;
  for (std::size_t n = 0; n < cells_.size(); ++n) {
    const unsigned own = own_faces_.empty() ? ~0U : own_faces_[std::min<std::size_t>(n, used_lanes_ - 1)];
    const auto is_own = [own](const Patch& patch) { return patch.face < 0 || (own >> patch.face & 1U) != 0; };
    std::optional<MappedPoint> first;
    for (const Patch& patch : patches_) {
      // Points without measure repeat those of another face, where fields are sure to have values.
      const auto source = is_own(patch)
                              ? &patch - patches_.data()
                              : std::find_if(patches_.begin(), patches_.end(), is_own) - patches_.begin();
      maps[source].map(cells_[n], mapped);
      is_affine_ = is_affine_ && has_jacobian_of(first ? *first : first.emplace(mapped.front()), mapped);
      has_bricks_ = has_bricks_ && is_affine_ && is_rectangular(mapped.front());
      for (int p = 0; p < patch.count; ++p) {
        const std::size_t point = n / width * points() + patch.first + p;
        if (is_inside && !(determinant(mapped[p]) > 0)) {
          throw InputError(text("the mesh is folded: the Jacobian is not positive at the quadrature point ",
                                point_text(mapped[p].position)));
        }
        positions_[point * width + n % width] = mapped[p].position;
        for (int entry = 0; entry < 9; ++entry)
          jacobian_((9 * point + entry) * width + n % width) = mapped[p].jacobian[entry / 3][entry % 3];
      }
    }
  }
}

void Domain::geometry(int batch, Pack<double>* out) const {
  for (const Patch& patch : patches_)
    geometry_at(batch, patch, weights_.data() + patch.first, patch.count, points(), out + patch.first);
}

void Domain::affine_geometry(int batch, const Patch& patch, Pack<double>* out) const {
  const double weight = 1;
  geometry_at(batch, patch, &weight, 1, 1, out);
}

void Domain::geometry_at(int batch, const Patch& patch, const double* weights, int count, int stride,
                         Pack<double>* out) const {
  const int face = patch.face;
  Pack<double> used{};
  for (int lane = 0, n = batch * lanes<double>; lane < lanes<double> && n < used_lanes_; ++lane, ++n)
    used[lane] = own_faces_.empty() ? 1 : own_faces_[n] >> face & 1U;
  const Pack<double>* jacobian =
      packs(jacobian_.data()) + 9 * (static_cast<std::size_t>(batch) * points() + patch.first);
  for (int p = 0; p < count; ++p, jacobian += 9) {
    const auto J = [jacobian](int row, int column) { return jacobian[3 * (row % 3) + column % 3]; };
    std::array<Pack<double>, 9> cofactor;
    for (int i = 0; i < 3; ++i) {
      for (int a = 0; a < 3; ++a) {
        cofactor[3 * i + a] = J(i + 1, a + 1) * J(i + 2, a + 2) - J(i + 1, a + 2) * J(i + 2, a + 1);
      }
    }
    const Pack<double> volume = J(0, 0) * cofactor[0] + J(0, 1) * cofactor[1] + J(0, 2) * cofactor[2];
    const Pack<double> inverse = 1 / volume;
    out[geometry::push_forward[0] * stride + p] = Pack<double>{} + 1;
    out[geometry::push_forward[3] * stride + p] = inverse;
    for (int entry = 0; entry < 9; ++entry) {
      out[(geometry::push_forward[1] + entry) * stride + p] = cofactor[entry] * inverse;
      out[(geometry::push_forward[2] + entry) * stride + p] = jacobian[entry] * inverse;
    }
    Pack<double> element = volume;
    if (face >= 0) {
      // The face's column of the cofactor matrix is n dS, towards the rising axis.
      const Pack<double>* column = cofactor.data() + face / 2;
      element = square_root(column[0] * column[0] + column[3] * column[3] + column[6] * column[6]);
      const Pack<double> outward = (face % 2 == 0 ? -1.0 : 1.0) / element;
      for (int i = 0; i < 3; ++i) out[(geometry::normal + i) * stride + p] = outward * column[3 * i];
    }
    out[geometry::measure * stride + p] = weights[p] * used * element;
  }
}

void Domain::positions(int batch, Pack<double>* out) const {
  const Vector* position = positions_.data() + static_cast<std::size_t>(batch) * points() * lanes<double>;
  for (int p = 0; p < points(); ++p) {
    for (int lane = 0; lane < lanes<double>; ++lane, ++position) {
      for (int c = 0; c < 3; ++c) out[c * points() + p][lane] = (*position)[c];
    }
  }
}

template <class Real>
const Gather<Real>& Domain::gather(int k) const {
  auto& entry = std::get<Tables<Real>>(tables_).gather[k];
  if (!entry) entry.emplace(discretization_->numbering(k), cells_);
  return *entry;
}

template <class Real>
const Transform<Real>& Domain::transform(int k, int axis) const {
  auto& entry = std::get<Tables<Real>>(tables_).transform[axis + 1][k];
  if (entry) return *entry;
  std::vector<std::pair<int, std::array<AxisTables, 3>>> faces;
  for (const Patch& patch : patches_) {
    auto& tables = faces.emplace_back(patch.face / 2, patch.tables).second;
    if (axis >= 0) tables[axis] = derivative_tables(discretization_->degrees(), axis, patch.points[axis]);
  }
  return on_faces() ? entry.emplace(k, discretization_->degrees(), faces)
                    : entry.emplace(k, discretization_->degrees(), faces.front().second);
}

// Along the axis the Jacobian is the polynomial through its values at the nodes of the cell's map.
const Array<double>& Domain::jacobian_derivative(int axis) const {
  std::optional<Array<double>>& result = jacobian_derivatives_[axis];
  if (result) return *result;
  constexpr std::size_t width = lanes<double>;
  const Array<double>& change = result.emplace("jacobian derivative", jacobian_.size());
  const LocalCells& local = discretization_->mesh().local();
  const int nodes = local.geometry_degree + 1;
  for (const Patch& patch : patches_) {
    const std::vector<double> slopes = lagrange_derivatives(local.geometry_degree, patch.points[axis]);
    std::array<std::vector<double>, 3> grid = patch.points;
    grid[axis] = lobatto_rule(nodes).points;
    const auto count = static_cast<int>(patch.points[axis].size());
    int stride = 1;
    for (int before = 0; before < axis; ++before) stride *= static_cast<int>(grid[before].size());

    const GridMap map(local, grid);
    std::vector<MappedPoint> mapped;
    for (std::size_t n = 0; n < cells_.size(); ++n) {
      map.map(cells_[n], mapped);
      for (int p = 0; p < patch.count; ++p) {
        const int line = p % stride + p / (stride * count) * stride * nodes;
        for (int entry = 0; entry < 9; ++entry) {
          double sum = 0;
          for (int j = 0; j < nodes; ++j)
            sum += slopes[p / stride % count * nodes + j] *
                   mapped[line + j * stride].jacobian[entry / 3][entry % 3];
          change(((n / width * 9 + entry) * points() + patch.first + p) * width + n % width) = sum;
        }
      }
    }
  }
  return change;
}

template <class Real>
const Array<Real>& Domain::metric(int k) const {
  auto& entry = std::get<Tables<Real>>(tables_).metric[k];
  if (entry) return *entry;
  if constexpr (std::is_same_v<Real, double>) {
    entry = make_metric(k);
  } else {
    narrow_batches(metric<double>(k), static_cast<std::size_t>(metric_entries(k)) * points(),
                   entry.emplace());
  }
  return *entry;
}

template <class Real>
const Array<Real>& Domain::brick_metric(int k) const {
  auto& entry = std::get<Tables<Real>>(tables_).brick_metric[k];
  if (entry) return *entry;
  const int components = components_of(k);
  if constexpr (std::is_same_v<Real, double>) {
    Pack<double>* out = packs(entry.emplace("brick metric", cells_.size() * components).data());
    const Pack<double>* at_points = packs(metric<double>(k).data());
    for (int batch = 0; batch < batches<double>(); ++batch, at_points += points() * metric_entries(k)) {
      for (int c = 0; c < components; ++c) *out++ = at_points[c] / weights_.front();
    }
  } else {
    narrow_batches(brick_metric<double>(k), components, entry.emplace());
  }
  return *entry;
}

template <class Real>
const BrickMass<Real>& Domain::brick_mass(int k) const {
  auto& entry = std::get<Tables<Real>>(tables_).brick_mass[k];
  if (!entry) entry.emplace(k, discretization_->degrees(), patches_.front().tables, discretization_->rules());
  return *entry;
}

Array<double> Domain::make_metric(int k) const {
  const int n = points();
  const int entries = metric_entries(k);
  const int components = components_of(k);
  const double per_unit = 1 / metric_unit(*discretization_, k);
  Array<double> result("metric", cells_.size() * n * entries);
  for_each_index("cartan::metric", batches<double>(), [&](int batch) {
    constexpr std::array<int, 6> first = {0, 1, 2, 0, 0, 1};
    constexpr std::array<int, 6> second = {0, 1, 2, 1, 2, 2};
    Pack<double>* shape = scratch<double>(static_cast<std::size_t>(geometry::size) * n);
    geometry(batch, shape);
    const Pack<double>* push = shape + geometry::push_forward[k] * n;
    Pack<double>* out = packs(result.data()) + static_cast<std::size_t>(batch) * n * entries;
    for (int p = 0; p < n; ++p) {
      for (int entry = 0; entry < entries; ++entry) {
        Pack<double> sum{};
        for (int i = 0; i < components; ++i) {
          sum +=
              push[(components * i + first[entry]) * n + p] * push[(components * i + second[entry]) * n + p];
        }
        out[p * entries + entry] = sum * shape[geometry::measure * n + p] * per_unit;
      }
    }
  });
  return result;
}

Array<double> Domain::sample(const std::shared_ptr<const SamplerFactory>& field, int components,
                             double time) const {
  if (positions_.empty()) return {};
  if (!is_pure(*field)) {
    Array<double> values("samples", components * positions_.size());
    (*field)(positions_)(time, values.data());
    return values;
  }
  samples_.remove_if([](const Samples& samples) { return samples.field.expired(); });
  auto samples = std::find_if(samples_.begin(), samples_.end(),
                              [&](const Samples& entry) { return entry.field.lock() == field; });
  if (samples == samples_.end()) samples = samples_.insert(samples, {field, (*field)(positions_), {}});

  auto& recent = samples->recent;
  for (const auto& [then, values] : recent) {
    if (then == time) return values;
  }
  Array<double> values;
  if (recent.size() == 2) {
    if (recent.front().second.use_count() == 1) values = recent.front().second;
    recent.pop_front();
  }
  if (values.size() == 0) values = Array<double>("samples", components * positions_.size());
  samples->sampler(time, values.data());
  recent.emplace_back(time, values);
  return values;
}

Array<double> Domain::sample(const FieldPieces& pieces, double time) const {
  if (&pieces.mesh.data() != &discretization_->mesh().data())
    throw Error("a region or a coefficient belongs to another mesh than the forms");
  constexpr std::size_t width = lanes<double>;
  std::map<int, std::vector<std::size_t>> points_of_field;
  for (std::size_t n = 0; n < positions_.size(); ++n)
    points_of_field[pieces.field_of_cell[cells_[n / (width * points()) * width + n % width]]].push_back(n);
  Array<double> values("samples", positions_.size());
  for (const auto& [field, places] : points_of_field) {
    std::vector<Vector> own(places.size());
    for (std::size_t i = 0; i < own.size(); ++i) own[i] = positions_[places[i]];
    const std::vector<double> samples = pieces.fields[field].sample(own, time);
    for (std::size_t i = 0; i < own.size(); ++i) values(places[i]) = samples[i];
  }
  return values;
}

template const Gather<float>& Domain::gather(int) const;
template const Gather<double>& Domain::gather(int) const;
template const Transform<float>& Domain::transform(int, int) const;
template const Transform<double>& Domain::transform(int, int) const;
template const Array<float>& Domain::metric(int) const;
template const Array<double>& Domain::metric(int) const;
template const Array<float>& Domain::brick_metric(int) const;
template const Array<double>& Domain::brick_metric(int) const;
template const BrickMass<float>& Domain::brick_mass(int) const;
template const BrickMass<double>& Domain::brick_mass(int) const;

const Domain& cell_domain(const Discretization& discretization) {
  return *discretization.cached<CellDomain>().domain;
}

Domains domains_of(const Discretization& discretization, const std::optional<Boundary>& boundary) {
  if (!boundary) return {discretization.cached<CellDomain>().domain};
  boundary->require_on(discretization.mesh());
  auto& entries = discretization.cached<BoundaryDomains>().entries;
  const auto found = std::find_if(entries.begin(), entries.end(), [&](const auto& entry) {
    return &entry.first.local_faces() == &boundary->local_faces() ||
           entry.first.local_faces() == boundary->local_faces();
  });
  if (found != entries.end()) {
    entries.splice(entries.begin(), entries, found);
  } else {
    if (entries.size() == BoundaryDomains::capacity) entries.pop_back();
    entries.emplace_front(*boundary, split_by_side(discretization, *boundary));
  }
  return entries.front().second;
}

}  // namespace cartan::detail
