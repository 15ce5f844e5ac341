#include "auxiliary.hpp"

#include <memory>

#include <cartan/forms/detail/incidence.hpp>
#include <cartan/mesh/detail/vectors.hpp>
#include <cartan/runtime/parallel.hpp>

#include "linalg/sliced_matrix.hpp"
#include "multigrid.hpp"

namespace cartan::detail {
namespace {

/// Vector fields join in where the links give a uniform field this many times the energy of the smoothest
/// mode.
constexpr double crooked = 3;

template <class Real>
class AuxiliarySpace {
 public:
  AuxiliarySpace(const Rows& transfer, LinearMap<Real> inverse)
      : inverse_(std::move(inverse)),
        to_forms_(transfer),
        from_forms_(transpose_of(transfer)),
        on_forms_(from_forms_.columns()),
        b_(from_forms_.rows()),
        x_(to_forms_.columns()) {}

  void apply(const Real* b, Real* x) {
    std::copy_n(b, to_forms_.rows(), on_forms_.begin());
    from_forms_.multiply(on_forms_.data(), [y = b_.data()](int row, Real sum) { y[row] = sum; });
    inverse_(b_.data(), x_.data());
    to_forms_.multiply(x_.data(), [x](int row, Real sum) { x[row] = sum; });
  }

 private:
  LinearMap<Real> inverse_;
  SlicedMatrix<Real> to_forms_;
  SlicedMatrix<Real> from_forms_;
  std::vector<Real> on_forms_, b_, x_;
};

}  // namespace

template <class Real>
LinearMap<Real> through(const Rows& transfer, LinearMap<Real> inverse) {
  const auto space = std::make_shared<AuxiliarySpace<Real>>(transfer, std::move(inverse));
  return [space](const Real* b, Real* x) { space->apply(b, x); };
}

template <class Real>
LinearMap<Real> sum_of(int size, std::vector<LinearMap<Real>> maps) {
  if (maps.size() == 1) return maps[0];
  return [maps = std::move(maps), term = std::vector<Real>(size)](const Real* b, Real* x) mutable {
    maps[0](b, x);
    for (std::size_t i = 1; i < maps.size(); ++i) {
      maps[i](b, term.data());
      for (std::size_t n = 0; n < term.size(); ++n) x[n] += term[n];
    }
  };
}

template <class Real>
LinearMap<Real> vector_fields(const GridProblem& problem, const std::vector<GridCell>& cells,
                              const GridValues& links, const GridValues& diagonal,
                              const std::vector<bool>& held) {
  const Discretization& discretization = *problem.discretization;
  const Numbering& nodes = discretization.numbering(0);
  const auto id = [&](int node, int c) { return 3 * nodes.global[node] + c; };
  const IncidenceRows& d = incidence_rows(discretization, 0);
  Entries entries;
  for (std::size_t n = 0; n < d.column.size(); ++n) {
    for (int c = 0; c < 3; ++c) {
      entries.push_back({id(d.column[n], c), id(d.column[n], c), links[n / 2]});
      entries.push_back({id(d.column[n], c), id(d.column[n ^ 1U], c), -links[n / 2]});
    }
  }

  Entries reduction;
  const int corners = 2 * problem.k;
  for (int n = 0; n < problem.numbering().owned; ++n) {
    const Vector& extent = cells[n].extent;
    const double square = dot(extent, extent);
    for (int c = 0; c < 3; ++c) {
      // mass |extent|^2, summed over the cells, is three times the volume.
      double weight = problem.mass[n] * square / (3 * corners);
      if (!problem.free[n]) weight += diagonal[n] * extent[c] * extent[c];
      if (!held.empty() && held[n]) weight += diagonal[n] * (square - extent[c] * extent[c]);
      for (int corner = 0; corner < corners; ++corner) {
        const std::int64_t here = id(cells[n].nodes[corner], c);
        entries.push_back({here, here, weight});
        if (problem.free[n]) reduction.push_back({problem.numbering().global[n], here, extent[c] / corners});
      }
    }
  }
  MPI_Comm comm = discretization.comm();
  LinearMap<Real> cycle =
      v_cycle<Real>(summed_rows(comm, 3 * nodes.owned, 3 * nodes.owned, std::move(entries)));
  return through(summed_rows(comm, problem.numbering().owned, 3 * nodes.owned, std::move(reduction)),
                 std::move(cycle));
}

bool is_crooked(const GridProblem& problem, const std::vector<GridCell>& cells) {
  const IncidenceRows& d = incidence_rows(*problem.discretization, problem.k);
  std::array<double, 2> energies = {};
  for (std::size_t n = 0; n < d.column.size(); n += 2) {
    for (int c = 0; c < 3; ++c) {
      const double difference =
          d.sign[n] * cells[d.column[n]].extent[c] + d.sign[n + 1] * cells[d.column[n + 1]].extent[c];
      energies[0] += problem.stiffness[n / d.width] * difference * difference;
    }
  }
  for (int n = 0; n < problem.numbering().owned; ++n)
    energies[1] += problem.mass[n] * dot(cells[n].extent, cells[n].extent);
  sum_over(problem.discretization->comm(), energies.data(), 2);
  return energies[0] > crooked * energies[1];
}

Rows incidence_matrix(const Discretization& discretization, int k, const std::vector<bool>& free_columns,
                      const std::vector<bool>& free_rows) {
  const IncidenceRows& d = incidence_rows(discretization, k);
  const Numbering& from = discretization.numbering(k);
  const Numbering& to = discretization.numbering(k + 1);
  Entries entries;
  for (std::size_t n = 0; n < d.column.size(); ++n) {
    // Periodic images would leave a stored zero, and RefMaxwell then overruns an array.
    if (d.cancels(n)) continue;
    if (free_rows[n / d.width] && free_columns[d.column[n]])
      entries.push_back({to.global[n / d.width], from.global[d.column[n]], static_cast<double>(d.sign[n])});
  }
  return summed_rows(discretization.comm(), to.owned, from.owned, std::move(entries));
}

template LinearMap<float> through(const Rows&, LinearMap<float>);
template LinearMap<double> through(const Rows&, LinearMap<double>);
template LinearMap<float> sum_of(int, std::vector<LinearMap<float>>);
template LinearMap<double> sum_of(int, std::vector<LinearMap<double>>);
template LinearMap<float> vector_fields(const GridProblem&, const std::vector<GridCell>&, const GridValues&,
                                        const GridValues&, const std::vector<bool>&);
template LinearMap<double> vector_fields(const GridProblem&, const std::vector<GridCell>&, const GridValues&,
                                         const GridValues&, const std::vector<bool>&);

}  // namespace cartan::detail
