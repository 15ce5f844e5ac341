#include <cartan/forms/probes.hpp>

#include <algorithm>
#include <cmath>
#include <functional>
#include <iomanip>
#include <limits>
#include <numeric>
#include <optional>
#include <string_view>

#include <cartan/forms/detail/basis.hpp>
#include <cartan/forms/detail/discretization.hpp>
#include <cartan/runtime/error.hpp>
#include <cartan/runtime/parallel.hpp>
#include <cartan/runtime/text.hpp>

#include "frame.hpp"
#include "nearest_wall.hpp"
#include "transfer/cell_map.hpp"

namespace cartan {
namespace detail {
namespace {

// How far, in reference coordinates, a point may lie outside a cell: by round-off, or, if no cell holds it
// that well, by the error of float32 coordinates.
constexpr double round_off_margin = 1e-10;
constexpr double wide_margin = 1e-5;
constexpr double newton_margin = 0.01;  ///< The map may fold further out.

constexpr std::int64_t no_claim = std::numeric_limits<std::int64_t>::max();

/// Negative inside.
double distance_outside(const Vector& reference) {
  double distance = -1;
  for (const double r : reference) distance = std::max({distance, -r, r - 1});
  return distance;
}

bool holds(const Bounds& box, const Vector& x) {
  for (int axis = 0; axis < 3; ++axis) {
    if (!(box.lower[axis] <= x[axis] && x[axis] <= box.upper[axis])) return false;
  }
  return true;
}

/// The lowest claim on a point wins: the id of a cell that holds it, and then that of one that nearly does.
struct Claim {
  std::int64_t rank = no_claim;
  int cell = -1;
  Vector reference{};
};

/// Finds this rank's cells that hold a point, through a binary tree of their boxes.
class CellFinder {
 public:
  explicit CellFinder(const Discretization& discretization)
      : local_(discretization.mesh().local()),
        global_cells_(discretization.mesh().count(3)),
        map_(local_.geometry_degree, local_.invariant_axes),
        order_(local_.cells.size()),
        tree_(4 * order_.size()) {
    std::iota(order_.begin(), order_.end(), 0);
    for (const int cell : order_) {
      Bounds& box = boxes_.emplace_back(map_.bounds(nodes_of(cell)));
      const Vector margin = times(3 * wide_margin, minus(box.upper, box.lower));
      box = {minus(box.lower, margin), plus(box.upper, 1, margin)};
    }
    if (!order_.empty()) build(1, 0, order_.size());
  }

  /// `last` is the claim on another point, which is likely to lie near.
  Claim find(const Vector& x, const Claim& last) {
    Claim best;
    if (order_.empty() || !std::isfinite(x[0] + x[1] + x[2])) return best;
    if (last.cell >= 0 && holds(boxes_[last.cell], x) && claim(last.cell, x, last.reference, best))
      return best;
    candidates_.clear();
    collect(x, 1, 0, order_.size());
    for (const int cell : candidates_) {
      if (claim(cell, x, {0.5, 0.5, 0.5}, best)) return best;
    }
    // In a strongly curved cell, Newton's method may need a better start.
    if (best.rank == no_claim) {
      for (const int cell : candidates_) {
        for (const Vector& start : nearest_samples(cell, x)) claim(cell, x, start, best);
      }
    }
    return best;
  }

  MappedPoint map(int cell, const Vector& reference) const {
    MappedPoint point = map_.map(nodes_of(cell), reference);
    // The round-off of one length must not pass for a slope of another, whose units are unrelated.
    for (int axis = 0; axis < 3; ++axis) {
      if (!local_.invariant_axes[axis]) continue;
      for (const int other : {(axis + 1) % 3, (axis + 2) % 3})
        point.jacobian[axis][other] = point.jacobian[other][axis] = 0;
    }
    return point;
  }

 private:
  const Vector* nodes_of(int cell) const {
    const std::size_t n = local_.geometry_degree + 1;
    return &local_.nodes[cell * n * n * n];
  }

  /// Node n has the children 2 n and 2 n + 1, which halve its range of order_ along its longest side.
  void build(std::size_t node, std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      tree_[node].include(boxes_[order_[i]].lower);
      tree_[node].include(boxes_[order_[i]].upper);
    }
    if (end - begin == 1) return;
    const Vector extent = map_.gap(tree_[node].upper, tree_[node].lower);
    const auto axis = std::max_element(extent.begin(), extent.end()) - extent.begin();
    const std::size_t middle = (begin + end) / 2;
    std::nth_element(&order_[begin], &order_[middle], order_.data() + end,
                     [&](int a, int b) { return boxes_[a].upper[axis] < boxes_[b].upper[axis]; });
    build(2 * node, begin, middle);
    build(2 * node + 1, middle, end);
  }

  void collect(const Vector& x, std::size_t node, std::size_t begin, std::size_t end) {
    if (!holds(tree_[node], x)) return;
    if (end - begin == 1) return candidates_.push_back(order_[begin]);
    collect(x, 2 * node, begin, (begin + end) / 2);
    collect(x, 2 * node + 1, (begin + end) / 2, end);
  }

  /// Improves `best` if the cell can. Returns whether the point lies so deep in it that no other one could.
  bool claim(int cell, const Vector& x, const Vector& start, Claim& best) const {
    Place place = map_.find(nodes_of(cell), x, newton_margin, start);
    for (int axis = 0; axis < 3; ++axis) {
      if (local_.invariant_axes[axis]) place.reference[axis] = 0.5;
    }
    const double outside = distance_outside(place.reference);
    if (!place.is_exact || outside > wide_margin) return false;
    const std::int64_t rank = local_.cells[cell].id + (outside <= round_off_margin ? 0 : global_cells_);
    if (rank < best.rank) best = {rank, cell, place.reference};
    return outside < -wide_margin;
  }

  std::array<Vector, 4> nearest_samples(int cell, const Vector& x) {
    sample_map_.map(cell, samples_);
    std::vector<std::pair<double, std::size_t>> nearest;
    for (std::size_t s = 0; s < samples_.size(); ++s)
      nearest.emplace_back(length(map_.gap(x, samples_[s].position)), s);
    std::array<Vector, 4> starts{};
    std::partial_sort(nearest.begin(), nearest.begin() + starts.size(), nearest.end());
    const std::size_t n = seeds_.size();
    for (std::size_t i = 0; i < starts.size(); ++i) {
      const std::size_t s = nearest[i].second;
      starts[i] = {seeds_[s % n], seeds_[s / n % n], seeds_[s / n / n]};
    }
    return starts;
  }

  const LocalCells& local_;
  std::int64_t global_cells_;
  CellMap map_;
  std::vector<Bounds> boxes_;
  std::vector<int> order_;
  std::vector<Bounds> tree_;
  std::vector<int> candidates_;
  std::vector<double> seeds_ = {0, 0.25, 0.5, 0.75, 1};
  GridMap sample_map_{local_, {seeds_, seeds_, seeds_}};
  std::vector<MappedPoint> samples_;
};

/// The point with each coordinate along an invariant axis put in the middle of the mesh. Collective.
Vector within_the_slab(const Mesh& mesh, Vector point) {
  const std::vector<Vector>& nodes = mesh.local().nodes;
  for (int axis = 0; axis < 3; ++axis) {
    if (!mesh.invariant_axes()[axis] || !std::isfinite(point[axis])) continue;
    point[axis] = min_over(mesh.comm(),
                           nodes.empty() ? Bounds::infinity : (nodes.front()[axis] + nodes.back()[axis]) / 2);
  }
  return point;
}

/// Empty if every rank gives the same points; otherwise those of all ranks, with this one's from `first`.
std::vector<Vector> gathered_if_different(MPI_Comm comm, const std::vector<Vector>& points,
                                          std::size_t& first) {
  const std::string_view bytes(reinterpret_cast<const char*>(points.data()), points.size() * sizeof(Vector));
  const std::string hash = std::to_string(std::hash<std::string_view>()(bytes));
  if (!any_over(comm, text_from(comm, 0, hash) != hash)) return {};
  const auto count = static_cast<std::int64_t>(points.size());
  first = sum_below(comm, count);
  std::vector<Vector> all(sum_over(comm, count), Vector{});
  std::copy(points.begin(), points.end(), all.data() + first);
  sum_over(comm, all.front().data(), static_cast<int>(3 * all.size()));
  return all;
}

/// So many points of one cell are evaluated at once, one in each lane of a vector register.
constexpr std::size_t lanes = 8;
using Lanes = double __attribute__((vector_size(lanes * sizeof(double))));

/// The Lagrange [0] and the edge [1] polynomials of one axis, at a point in each lane.
class AxisBasis {
 public:
  AxisBasis(const Degrees& degrees, int axis)
      : nodes_(degrees.invariant(axis) ? std::vector{0.5} : lobatto_rule(degrees.degree() + 1).points) {
    for (const double node : nodes_) {
      double& scale = scales_.emplace_back(1);
      for (const double other : nodes_) scale /= other == node ? 1 : node - other;
    }
  }

  void move_to(const Lanes& x) {
    Lanes edge{};
    for (std::size_t i = 0; i < nodes_.size(); ++i) {
      Lanes slope{};
      Lanes value = slope + scales_[i];
      for (std::size_t j = 0; j < nodes_.size(); ++j) {
        if (j == i) continue;
        slope = slope * (x - nodes_[j]) + value;
        value *= x - nodes_[j];
      }
      edge -= slope;
      values_[0][i] = value;
      values_[1][i] = edge;
    }
    if (nodes_.size() == 1) values_[1][0] = values_[0][0];
  }

  const Lanes* polynomials(bool are_edges) const { return values_[are_edges ? 1 : 0].data(); }

 private:
  std::vector<double> nodes_;
  std::vector<double> scales_;
  std::array<std::array<Lanes, max_degree + 1>, 2> values_{};
};

/// Adds a component in the reference cell. `coefficient` moves past its coefficients.
void add_component(const std::array<AxisBasis, 3>& basis, int k, const Degrees& degrees, int c,
                   const double*& coefficient, Lanes& sum) {
  const auto polynomials = [&](int axis) { return basis[axis].polynomials(uses_edge_basis(k, c, axis)); };
  const Lanes* const along_x = polynomials(0);
  const Lanes* const along_y = polynomials(1);
  const Lanes* const along_z = polynomials(2);
  const std::array extents = {extent_of(k, degrees, c, 0), extent_of(k, degrees, c, 1),
                              extent_of(k, degrees, c, 2)};
  for (int z = 0; z < extents[2]; ++z) {
    for (int y = 0; y < extents[1]; ++y) {
      Lanes line{};
      for (int x = 0; x < extents[0]; ++x) line += *coefficient++ * along_x[x];
      sum += line * along_y[y] * along_z[z];
    }
  }
}

/// The Cartesian proxy: f, J^-T f, J f / det J or f / det J for k = 0, 1, 2 or 3.
Vector pushed_forward(int k, const MappedPoint& point, const Vector& f) {
  if (k == 0) return f;
  Vector sum = k == 3 ? f : Vector{};
  for (int axis = 0; axis < 3 && k < 3; ++axis)
    sum = plus(sum, f[axis], k == 1 ? area_normal(point, axis) : tangent(point, axis));
  return times(1 / determinant(point), sum);
}

}  // namespace
}  // namespace detail

struct Probes::Located {
  std::size_t point;
  int cell;
  Vector reference;
  detail::MappedPoint mapped;
};

Probes::Probes(const DeRham& complex, std::vector<Vector> points, Outside outside)
    : discretization_(complex.discretization()), points_(std::move(points)) {
  const Mesh& mesh = complex.mesh();
  const std::vector<Vector> gathered = detail::gathered_if_different(mesh.comm(), points_, first_);
  const std::vector<Vector>& sought = gathered.empty() ? points_ : gathered;
  located_ = std::make_shared<const std::vector<Located>>();
  if (sought.empty()) return;

  auto& finder = discretization_->cached<detail::CellFinder>();
  std::vector<detail::Claim> claims(sought.size());
  std::vector<std::int64_t> winners(sought.size());
  for (std::size_t p = 0; p < sought.size(); ++p) {
    claims[p] = finder.find(sought[p], p > 0 ? claims[p - 1] : detail::Claim());
    winners[p] = claims[p].rank;
  }
  MPI_Allreduce(MPI_IN_PLACE, winners.data(), static_cast<int>(winners.size()), MPI_INT64_T, MPI_MIN,
                mesh.comm());

  is_inside_.assign(sought.size(), true);
  std::vector<std::pair<int, std::size_t>> by_cell;
  for (std::size_t p = 0; p < sought.size(); ++p) {
    if (winners[p] == detail::no_claim && outside == Outside::undefined) {
      is_inside_[p] = false;
    } else if (winners[p] == detail::no_claim) {
      const std::string probe = text("probe ", p + 1, " at ", detail::point_text(sought[p]));
      const auto wall = detail::wall_point_for(mesh, detail::within_the_slab(mesh, sought[p]));
      if (!wall) throw InputError(probe + " lies outside the mesh");
      notes_.push_back(text(probe, " lies ", std::setprecision(2), wall->distance,
                            " outside the faces of a curved wall, and is moved onto them"));
      if (p >= first_ && p - first_ < points_.size()) points_[p - first_] = wall->position;
      claims[p] = {detail::no_claim, wall->cell, wall->reference};
    }
    if (claims[p].cell >= 0 && claims[p].rank == winners[p]) by_cell.emplace_back(claims[p].cell, p);
  }
  std::sort(by_cell.begin(), by_cell.end());
  std::vector<Located> located;
  located.reserve(by_cell.size());
  for (const auto& [cell, p] : by_cell)
    located.push_back({p, cell, claims[p].reference, finder.map(cell, claims[p].reference)});
  located_ = std::make_shared<const std::vector<Located>>(std::move(located));
}

std::vector<double> Probes::evaluate(const detail::AnyCochain& cochain) const {
  using detail::lanes;
  if (cochain.discretization() != discretization_) {
    throw Error("cannot probe a cochain of another complex: make both from one DeRham");
  }
  const int k = cochain.k();
  const int components = detail::components_of(k);
  const detail::Degrees& degrees = discretization_->degrees();
  const detail::Numbering& numbering = discretization_->numbering(k);
  const double* const local = cochain.values();
  std::array<detail::AxisBasis, 3> basis = {{{degrees, 0}, {degrees, 1}, {degrees, 2}}};
  std::vector<double> coefficients(numbering.per_cell);
  std::vector<double> values(components * is_inside_.size(), 0.0);

  const std::vector<Located>& located = *located_;
  for (std::size_t first = 0, count = 0; first < located.size(); first += count) {
    const int cell = located[first].cell;
    if (first == 0 || located[first - 1].cell != cell) {
      for (std::size_t i = 0, n = cell * coefficients.size(); i < coefficients.size(); ++i, ++n)
        coefficients[i] = numbering.sign[n] * local[numbering.index[n]];
    }
    std::array<detail::Lanes, 3> references{};
    for (count = 0; count < lanes && first + count < located.size() && located[first + count].cell == cell;
         ++count) {
      for (int axis = 0; axis < 3; ++axis) references[axis][count] = located[first + count].reference[axis];
    }
    for (int axis = 0; axis < 3; ++axis) basis[axis].move_to(references[axis]);
    std::array<detail::Lanes, 3> f{};
    const double* coefficient = coefficients.data();
    for (int c = 0; c < components; ++c) detail::add_component(basis, k, degrees, c, coefficient, f[c]);
    for (std::size_t l = 0; l < count; ++l) {
      const Located& probe = located[first + l];
      const Vector proxy = detail::pushed_forward(k, probe.mapped, {f[0][l], f[1][l], f[2][l]});
      std::copy_n(proxy.begin(), components, &values[components * probe.point]);
    }
  }
  sum_over(discretization_->comm(), values.data(), static_cast<int>(values.size()));
  for (std::size_t p = 0; p < is_inside_.size(); ++p) {
    if (!is_inside_[p]) std::fill_n(&values[components * p], components, NAN);
  }
  values.erase(values.begin(), values.begin() + static_cast<std::ptrdiff_t>(components * first_));
  values.resize(components * points_.size());
  return values;
}

}  // namespace cartan
