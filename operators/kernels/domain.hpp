#pragma once

#include <array>
#include <list>
#include <memory>
#include <optional>
#include <tuple>
#include <vector>

#include <cartan/forms/detail/basis.hpp>
#include <cartan/forms/detail/discretization.hpp>
#include <cartan/forms/field.hpp>

#include "brick_mass.hpp"
#include "gather.hpp"
#include "language/node.hpp"
#include "transform.hpp"

namespace cartan::detail {

/// Where a batch's geometry lies in the array that Domain::geometry fills, in units of Domain::points().
namespace geometry {
/// The matrix that takes a k-form's reference components to Cartesian ones, row after row:
/// 1, J^-T, J / det J and 1 / det J.
constexpr std::array<int, 4> push_forward = {0, 1, 10, 19};
constexpr int measure = 20;  ///< The quadrature weight times the volume or area element; 0 in a spare lane.
constexpr int normal = 21;   ///< On faces alone.
constexpr int size = 24;
}  // namespace geometry

/// Quadrature points in batches: those inside some cells, or on some of their faces.
/// Its tables are made on first use, so fetch them before a parallel loop.
class Domain {
 public:
  /// A tensor grid among a cell's points.
  struct Patch {
    int face = -1;  ///< 2 axis + end, or -1 for the interior.
    int first = 0;
    int count = 0;
    std::array<std::vector<double>, 3> points;  ///< Their reference coordinates along each axis.
    std::array<AxisTables, 3> tables;
  };

  /// Each cell has a patch for each of `faces`. If `own_faces` is given, it has a bit for each face of each
  /// cell, and the points on the others have no measure.
  Domain(const Discretization& discretization, std::vector<int> cells, const std::vector<int>& faces,
         std::vector<unsigned> own_faces = {}, bool on_nodes = false);
  /// The same cells or faces, with the nodes of the sub-grid as points.
  Domain at_nodes() const;

  const Discretization& discretization() const { return *discretization_; }
  bool on_faces() const { return patches_.front().face >= 0; }
  bool on_nodes() const { return on_nodes_; }
  /// For one cell.
  int points() const { return static_cast<int>(weights_.size()); }
  const std::vector<Patch>& patches() const { return patches_; }
  /// Those of the first patch.
  const std::vector<double>& axis_points(int axis) const { return patches_.front().points[axis]; }
  /// The cell of each lane. Spare lanes at the end repeat the last cell.
  const std::vector<int>& cells() const { return cells_; }
  int used_lanes() const { return used_lanes_; }
  template <class Real>
  int batches() const {
    return static_cast<int>(cells_.size()) / lanes<Real>;
  }

  /// The value of each lane's cell.
  template <class Value>
  Pack<double> of_cells(int batch, const Value& value) const {
    Pack<double> pack{};
    for (int lane = 0; lane < lanes<double>; ++lane) pack[lane] = value(cells_[batch * lanes<double> + lane]);
    return pack;
  }

  void geometry(int batch, Pack<double>* out) const;
  /// Whether the Jacobian is constant in each cell, to round-off.
  bool is_affine() const { return is_affine_; }
  /// If so: the same as if a patch had one point, of weight 1. It then holds at each of its points.
  void affine_geometry(int batch, const Patch& patch, Pack<double>* out) const;
  const std::vector<double>& weights() const { return weights_; }
  /// [component][point]
  void positions(int batch, Pack<double>* out) const;

  template <class Real>
  const Gather<Real>& gather(int k) const;
  /// To the reference components of k-forms, or to their derivatives along an axis that is not invariant.
  template <class Real>
  const Transform<Real>& transform(int k, int axis = -1) const;
  /// The derivative of the Jacobian along a reference axis, [batch][row][column][point].
  const Array<double>& jacobian_derivative(int axis) const;
  /// The inner product of k-forms in reference components, [batch][point][entry], with the one entry of a
  /// scalar or the entries xx, yy, zz, xy, xz, yz. It is in units of metric_unit().
  template <class Real>
  const Array<Real>& metric(int k) const;

  /// Whether these are whole cells, all rectangular to round-off, of a degree that BrickMass serves.
  bool has_bricks() const { return has_bricks_; }
  /// For those: the diagonal of metric(k) over the quadrature weight, [batch][component].
  template <class Real>
  const Array<Real>& brick_metric(int k) const;
  template <class Real>
  const BrickMass<Real>& brick_mass(int k) const;

  /// A field at the points, [component][batch][point]. The last two times of a pure one are remembered.
  Array<double> sample(const std::shared_ptr<const SamplerFactory>& field, int components, double time) const;
  Array<double> sample(const FieldPieces& pieces, double time) const;

 private:
  template <class Real>
  struct Tables {
    std::array<std::optional<Gather<Real>>, 4> gather;
    std::array<std::array<std::optional<Transform<Real>>, 4>, 4> transform;  ///< [axis + 1][k]
    std::array<std::optional<Array<Real>>, 4> metric;
    std::array<std::optional<Array<Real>>, 4> brick_metric;
    std::array<std::optional<BrickMass<Real>>, 4> brick_mass;
  };
  struct Samples {
    std::weak_ptr<const SamplerFactory> field;
    Sampler sampler;
    std::list<std::pair<double, Array<double>>> recent;
  };

  void add_patch(int face);
  void map_cells();
  /// For the first `count` points of a patch. Entry e of point p goes to out[e * stride + p].
  void geometry_at(int batch, const Patch& patch, const double* weights, int count, int stride,
                   Pack<double>* out) const;
  Array<double> make_metric(int k) const;

  const Discretization* discretization_;
  std::vector<int> cells_;
  int used_lanes_;
  std::vector<unsigned> own_faces_;
  bool on_nodes_;
  bool has_bricks_ = false;
  bool is_affine_ = true;
  std::vector<Patch> patches_;
  std::vector<double> weights_;
  std::vector<Vector> positions_;  ///< [batch][point][lane]
  Array<double> jacobian_;         ///< [batch][point][row][column]
  mutable std::array<std::optional<Array<double>>, 3> jacobian_derivatives_;
  mutable std::tuple<Tables<float>, Tables<double>> tables_;
  mutable std::list<Samples> samples_;
};

constexpr int metric_entries(int k) { return components_of(k) == 1 ? 1 : 6; }

const Domain& cell_domain(const Discretization& discretization);

/// The domains that make up an integral: the cells, or one for each side of a cell that `boundary` has here.
/// For interior faces, see FacePairs.
std::vector<std::shared_ptr<const Domain>> domains_of(const Discretization& discretization,
                                                      const std::optional<Boundary>& boundary);

}  // namespace cartan::detail
