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
    domain = std::make_shared<const Domain>(discretization, std::move(cells), -1);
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
      domains.push_back(std::make_shared<const Domain>(discretization, cells[face], face));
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

/// Whether a cell's Jacobian is constant and has orthogonal columns, to round-off.
bool is_brick(const std::vector<MappedPoint>& mapped) {
  constexpr double round_off = 16 * std::numeric_limits<double>::epsilon();
  for (int axis = 0; axis < 3; ++axis) {
    const Vector side = tangent(mapped.front(), axis);
    const Vector next = tangent(mapped.front(), (axis + 1) % 3);
    if (!(std::abs(dot(side, next)) <= round_off * length(side) * length(next))) return false;
    for (const MappedPoint& point : mapped) {
      if (!(length(minus(tangent(point, axis), side)) <= round_off * length(side))) return false;
    }
  }
  return true;
}

}  // namespace

Domain::Domain(const Discretization& discretization, std::vector<int> cells, int face)
    : Domain(discretization, std::move(cells), face, false) {}

Domain Domain::at_nodes() const {
  return {*discretization_, {cells_.begin(), cells_.begin() + used_lanes_}, face_, true};
}

Domain::Domain(const Discretization& discretization, std::vector<int> cells, int face, bool on_nodes)
    : discretization_(&discretization),
      cells_(std::move(cells)),
      used_lanes_(static_cast<int>(cells_.size())),
      face_(face) {
  while (cells_.size() % lanes<float> != 0) cells_.push_back(cells_.back());

  std::array<Rule, 3> rules = discretization.rules();
  for (int axis = 0; axis < 3; ++axis) {
    if (on_nodes && !discretization.degrees().invariant(axis))
      rules[axis] = lobatto_rule(discretization.degree() + 1);
    if (on_faces() && axis == face / 2) rules[axis] = {{static_cast<double>(face % 2)}, {1.0}};
    axis_points_[axis] = rules[axis].points;
    axis_tables_[axis] = axis_tables(discretization.degrees(), axis, axis_points_[axis]);
  }
  for (const double z : rules[2].weights) {
    for (const double y : rules[1].weights) {
      for (const double x : rules[0].weights) weights_.push_back(x * y * z);
    }
  }

  constexpr std::size_t width = lanes<double>;
  positions_.resize(cells_.size() * points());
  jacobian_ = Array<double>("jacobian", 9 * positions_.size());
  const GridMap map(discretization.mesh().local(), axis_points_);
  std::vector<MappedPoint> mapped;
  has_bricks_ = !on_faces() && !on_nodes && BrickMass<float>::serves(discretization.degrees());
  for (std::size_t n = 0; n < cells_.size(); ++n) {
    map.map(cells_[n], mapped);
    has_bricks_ = has_bricks_ && is_brick(mapped);
    for (int p = 0; p < points(); ++p) {
      const std::size_t point = n / width * points() + p;
      if (!(determinant(mapped[p]) > 0) && !on_faces() && !on_nodes) {
        throw InputError(text("the mesh is folded: the Jacobian is not positive at the quadrature point ",
                              point_text(mapped[p].position)));
      }
      positions_[point * width + n % width] = mapped[p].position;
      for (int entry = 0; entry < 9; ++entry) {
        jacobian_((9 * point + entry) * width + n % width) = mapped[p].jacobian[entry / 3][entry % 3];
      }
    }
  }
}

void Domain::geometry(int batch, Pack<double>* out) const {
  geometry_at(batch, weights_.data(), points(), out);
}

void Domain::brick_geometry(int batch, Pack<double>* out) const {
  const double weight = 1;
  geometry_at(batch, &weight, 1, out);
}

void Domain::geometry_at(int batch, const double* weights, int count, Pack<double>* out) const {
  const int n = count;
  Pack<double> used{};
  for (int lane = 0; lane < lanes<double>; ++lane)
    used[lane] = batch * lanes<double> + lane < used_lanes_ ? 1 : 0;
  const Pack<double>* jacobian = packs(jacobian_.data()) + std::size_t{9} * points() * batch;
  for (int p = 0; p < n; ++p, jacobian += 9) {
    const auto J = [jacobian](int row, int column) { return jacobian[3 * (row % 3) + column % 3]; };
    std::array<Pack<double>, 9> cofactor;
    for (int i = 0; i < 3; ++i) {
      for (int a = 0; a < 3; ++a) {
        cofactor[3 * i + a] = J(i + 1, a + 1) * J(i + 2, a + 2) - J(i + 1, a + 2) * J(i + 2, a + 1);
      }
    }
    const Pack<double> volume = J(0, 0) * cofactor[0] + J(0, 1) * cofactor[1] + J(0, 2) * cofactor[2];
    const Pack<double> inverse = 1 / volume;
    out[geometry::push_forward[0] * n + p] = Pack<double>{} + 1;
    out[geometry::push_forward[3] * n + p] = inverse;
    for (int entry = 0; entry < 9; ++entry) {
      out[(geometry::push_forward[1] + entry) * n + p] = cofactor[entry] * inverse;
      out[(geometry::push_forward[2] + entry) * n + p] = jacobian[entry] * inverse;
    }
    Pack<double> element = volume;
    if (on_faces()) {
      // The face's column of the cofactor matrix is n dS, towards the rising axis.
      const Pack<double>* column = cofactor.data() + face_ / 2;
      element = column[0] * column[0] + column[3] * column[3] + column[6] * column[6];
      for (int lane = 0; lane < lanes<double>; ++lane) element[lane] = std::sqrt(element[lane]);
      const Pack<double> outward = (face_ % 2 == 0 ? -1.0 : 1.0) / element;
      for (int i = 0; i < 3; ++i) out[(geometry::normal + i) * n + p] = outward * column[3 * i];
    }
    out[geometry::measure * n + p] = weights[p] * used * element;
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
  std::array<AxisTables, 3> tables = axis_tables_;
  if (axis >= 0) tables[axis] = derivative_tables(discretization_->degrees(), axis, axis_points_[axis]);
  return entry.emplace(k, discretization_->degrees(), tables);
}

// Along the axis the Jacobian is the polynomial through its values at the nodes of the cell's map.
const Array<double>& Domain::jacobian_derivative(int axis) const {
  std::optional<Array<double>>& result = jacobian_derivatives_[axis];
  if (result) return *result;
  const LocalCells& local = discretization_->mesh().local();
  const int nodes = local.geometry_degree + 1;
  const std::vector<double> slopes = lagrange_derivatives(local.geometry_degree, axis_points_[axis]);
  std::array<std::vector<double>, 3> grid = axis_points_;
  grid[axis] = lobatto_rule(nodes).points;
  const auto count = static_cast<int>(axis_points_[axis].size());
  int stride = 1;
  for (int before = 0; before < axis; ++before) stride *= static_cast<int>(grid[before].size());

  constexpr std::size_t width = lanes<double>;
  const Array<double>& change = result.emplace("jacobian derivative", jacobian_.size());
  const GridMap map(local, grid);
  std::vector<MappedPoint> mapped;
  for (std::size_t n = 0; n < cells_.size(); ++n) {
    map.map(cells_[n], mapped);
    for (int p = 0; p < points(); ++p) {
      const int line = p % stride + p / (stride * count) * stride * nodes;
      for (int entry = 0; entry < 9; ++entry) {
        double sum = 0;
        for (int j = 0; j < nodes; ++j)
          sum += slopes[p / stride % count * nodes + j] *
                 mapped[line + j * stride].jacobian[entry / 3][entry % 3];
        change(((n / width * 9 + entry) * points() + p) * width + n % width) = sum;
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
  if (!entry) entry.emplace(k, discretization_->degrees(), axis_tables_, discretization_->rules());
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
