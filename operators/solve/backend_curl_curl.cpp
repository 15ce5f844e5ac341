// Hiptmair and Xu's auxiliary-space preconditioner for the edge elements of the Gauss-Lobatto sub-grid:
//
//   w / diag(A) + d (d^T M d)^-1 d^T + R (mass + stiffness Laplacian)^-1 R^T,
//
// where R reduces a nodal vector field to the edges, and each inverse is a V-cycle. The terms are added,
// not applied in turn as in MueLu's RefMaxwell: above degree 1 that takes no more iterations, since
// the sub-grid is only a model of the true operator, and it needs no product with A, which is most of the
// cost.
#include <cartan/operators/solve/detail/backends.hpp>

#include <cmath>
#include <utility>

#include <cartan/mesh/detail/vectors.hpp>

#include "backend_sliced.hpp"
#include "backend_sub_grid.hpp"

namespace cartan::detail {
namespace {

using Entries = std::vector<SparseMatrix::Entry>;

constexpr double jacobi_weight = 0.5;
/// Raises the diagonal for the potentials. That fixes the constant, which has no gradient, if no side does.
constexpr double potential_shift = 1e-9;

std::vector<bool> free_coefficients(const AnySpace& space) {
  std::vector<bool> is_free(space.discretization->numbering(space.k).local, true);
  for (const int i : *space.constrained) is_free[i] = false;
  return is_free;
}

/// An edge of the sub-grid.
struct Edge {
  std::int64_t id = 0;
  bool is_free = true;
  std::array<int, 2> ends = {};  ///< Local nodes, from tail to head.
  Vector span = {};              ///< From tail to head, in space.
  double lumped_mass = 0;
  double diagonal = 0;  ///< Of A = M + stiffness d^T M d.
};

std::vector<Edge> owned_edges(const AnySpace& space, double stiffness) {
  const Numbering& numbering = space.discretization->numbering(1);
  std::vector<Edge> edges(numbering.local);
  std::vector<double> lumped_mass(numbering.local);
  std::vector<double> diagonal(numbering.local);
  for_each_sub_element(*space.discretization, [&](const SubElement& element) {
    for (int i = 0; i < 12; ++i) {
      const int index = element.edges[i];
      auto [tail, head] = SubElement::ends(i);
      if (element.reversed[i]) std::swap(tail, head);
      edges[index].ends = {element.nodes[tail], element.nodes[head]};
      for (int c = 0; c < 3; ++c) edges[index].span[c] = element.corners[head][c] - element.corners[tail][c];
      lumped_mass[index] += element.lumped_mass(i);
      diagonal[index] += element.diagonal(i, stiffness);
    }
  });
  numbering.halo.sum_into_owners(lumped_mass.data());
  numbering.halo.sum_into_owners(diagonal.data());

  const std::vector<bool> is_free = free_coefficients(space);
  edges.resize(numbering.owned);
  for (int i = 0; i < numbering.owned; ++i) {
    edges[i].id = numbering.global[i];
    edges[i].is_free = is_free[i];
    edges[i].lumped_mass = lumped_mass[i];
    edges[i].diagonal = diagonal[i];
  }
  return edges;
}

/// T B T^T, where T takes a nodal space of `size` owned entries to the edges, and B acts on that space.
class AuxiliarySpace {
 public:
  AuxiliarySpace(MPI_Comm comm, std::size_t edges, int size, Entries transfer, LinearMap<float> inverse)
      : inverse_(std::move(inverse)), to_edges_(summed_rows(comm, static_cast<int>(edges), size, transfer)) {
    for (auto& entry : transfer) std::swap(entry.row, entry.column);
    from_edges_ = SlicedMatrix(summed_rows(comm, size, static_cast<int>(edges), std::move(transfer)));
    on_edges_.resize(from_edges_.columns());
    b_.resize(size);
    x_.resize(to_edges_.columns());
  }

  /// x += T B T^T b.
  void add(const float* b, float* x) {
    std::copy_n(b, to_edges_.rows(), on_edges_.begin());
    from_edges_.multiply(on_edges_.data(), [y = b_.data()](int row, float sum) { y[row] = sum; });
    inverse_(b_.data(), x_.data());
    to_edges_.multiply(x_.data(), [x](int row, float sum) { x[row] += sum; });
  }

 private:
  LinearMap<float> inverse_;
  SlicedMatrix to_edges_;
  SlicedMatrix from_edges_;
  std::vector<float> on_edges_, b_, x_;
};

/// The potentials that vanish where the tangential trace does.
AuxiliarySpace gradients(const AnySpace& space, const std::vector<Edge>& edges) {
  const Discretization& discretization = *space.discretization;
  const Numbering& nodes = discretization.numbering(0);
  AnySpace potentials;
  potentials.discretization = space.discretization;
  const std::vector<bool> is_free = free_coefficients(with_zero_trace(potentials, space.zero_trace));
  const auto add = [&](Entries& entries, int i, int j, double value) {
    if (i == j) value += potential_shift * std::abs(value);
    if (i == j || (is_free[i] && is_free[j])) entries.push_back({nodes.global[i], nodes.global[j], value});
  };

  // Nothing else acts on gradients, so the smoother gets the exact d^T M d. On stretched cells that has large
  // positive entries, which mislead aggregation, so the coarse levels come from the lumped one.
  Entries entries;
  for_each_sub_element(discretization, [&](const SubElement& element) {
    const auto laplacian = element.laplacian();
    for (int i = 0; i < 8; ++i) {
      for (int j = 0; j < 8; ++j) add(entries, element.nodes[i], element.nodes[j], laplacian[i][j]);
    }
  });
  const Rows exact = summed_rows(discretization.comm(), nodes.owned, nodes.owned, std::move(entries));

  Entries lumped;
  Entries d;
  for (const Edge& edge : edges) {
    for (int i = 0; i < 2; ++i) {
      const int node = edge.ends[i];
      add(lumped, node, node, edge.lumped_mass);
      add(lumped, node, edge.ends[1 - i], -edge.lumped_mass);
      if (is_free[node]) d.push_back({edge.id, nodes.global[node], i == 0 ? -1.0 : 1.0});
    }
  }
  const SparseMatrix coarsened(discretization.comm(), nodes.owned, std::move(lumped));
  return {discretization.comm(), edges.size(), nodes.owned, std::move(d), v_cycle(exact, coarsened)};
}

/// Vector fields, as three Cartesian components at each node. A constrained edge holds them back along its
/// own direction, so the normal component stays free on a wall that faces along an axis.
AuxiliarySpace vector_fields(const Discretization& discretization, const std::vector<Edge>& edges,
                             double stiffness) {
  const Numbering& nodes = discretization.numbering(0);
  Entries entries;
  Entries reduction;
  for (const Edge& edge : edges) {
    const Vector& span = edge.span;
    // lumped_mass |span|^2, summed over both ends of all edges, is about six times the volume.
    const double mass = edge.lumped_mass * dot(span, span) / 6;
    const double link = stiffness * edge.lumped_mass;
    for (int i = 0; i < 2; ++i) {
      for (int c = 0; c < 3; ++c) {
        const std::int64_t here = 3 * nodes.global[edge.ends[i]] + c;
        const std::int64_t there = 3 * nodes.global[edge.ends[1 - i]] + c;
        const double penalty = edge.is_free ? 0 : edge.diagonal * span[c] * span[c];
        entries.push_back({here, here, mass + link + penalty});
        entries.push_back({here, there, -link});
        if (edge.is_free) reduction.push_back({edge.id, here, span[c] / 2});
      }
    }
  }
  const SparseMatrix matrix(discretization.comm(), 3 * nodes.owned, std::move(entries));
  return {discretization.comm(), edges.size(), matrix.owned_rows(), std::move(reduction),
          laplace_multigrid(matrix)};
}

}  // namespace

LinearMap<float> curl_curl_multigrid(const AnySpace& space, double stiffness) {
  const std::vector<Edge> edges = owned_edges(space, stiffness);
  std::vector<float> jacobi;
  jacobi.reserve(edges.size());
  for (const Edge& edge : edges)
    jacobi.push_back(edge.is_free ? static_cast<float>(jacobi_weight / edge.diagonal) : 0);
  const auto spaces = std::make_shared<std::vector<AuxiliarySpace>>();
  spaces->push_back(gradients(space, edges));
  spaces->push_back(vector_fields(*space.discretization, edges, stiffness));

  return [jacobi = std::move(jacobi), spaces](const float* b, float* x) {
    for (std::size_t i = 0; i < jacobi.size(); ++i) x[i] = jacobi[i] > 0 ? jacobi[i] * b[i] : 0;
    for (AuxiliarySpace& auxiliary : *spaces) auxiliary.add(b, x);
  };
}

}  // namespace cartan::detail
