// MueLu builds the hierarchy, and the cycle runs here: in float, with SIMD across rows and with each
// smoothing step in one pass, it takes about 40% of the time of MueLu's own, for the same iterations.
#include "multigrid.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include <cartan/runtime/parallel.hpp>

#include "adapters/muelu.hpp"
#include "adapters/stock.hpp"
#include "linalg/dense_inverse.hpp"
#include "smoother.hpp"

namespace cartan::detail {
namespace {

constexpr int coarsest_size = 300;
constexpr int finest_degree = 2;
constexpr double range_per_degree = 3;

/// Adds the rows of the ghosts of `matrix`, so that a correction keeps them valid without an exchange.
Rows with_ghost_rows(const Rows& prolongation, const Rows& matrix) {
  const int local = static_cast<int>(matrix.global.size());
  if (!any_over(matrix.comm, local > matrix.size())) return prolongation;
  const std::int64_t first = sum_below(matrix.comm, local);
  std::vector<SparseMatrix::Entry> copies(local);
  for (int n = 0; n < local; ++n) copies[n] = {first + n, matrix.global[n], 1};
  return product_of(summed_rows(matrix.comm, local, matrix.size(), std::move(copies)), prolongation);
}

/// The inverse of a small matrix, of which each rank keeps its own rows. It is in double because the part
/// for a nearly floating constant would swamp the rest in float.
class DenseInverse {
 public:
  explicit DenseInverse(const Rows& rows) : comm_(rows.comm), owned_(rows.size()) {
    const auto offsets = offsets_of_ranks(comm_, owned_);
    for (std::size_t rank = 0; rank + 1 < offsets.size(); ++rank) {
      offsets_.push_back(static_cast<int>(offsets[rank]));
      counts_.push_back(static_cast<int>(offsets[rank + 1] - offsets[rank]));
    }
    const std::size_t size = offsets.back();
    const std::size_t first = offsets[rank_of(comm_)];
    std::vector<double> dense(size * size);
    for (int row = 0; row < owned_; ++row) {
      for (auto n = rows.start[row]; n < rows.start[row + 1]; ++n) {
        dense[(first + row) * size + rows.global[rows.column[n]]] = rows.value[n];
      }
    }
    sum_over(comm_, dense.data(), static_cast<int>(dense.size()));
    invert_semidefinite(size, dense.data());
    for (std::size_t j = 0; j < size; ++j) {
      columns_.insert(columns_.end(), dense.data() + j * size + first,
                      dense.data() + j * size + first + owned_);
    }
    whole_.resize(size);
    spread_ = *std::max_element(counts_.begin(), counts_.end()) < static_cast<int>(size);
  }

  template <class Real>
  void apply(const Real* b, Real* x) {
    std::copy_n(b, owned_, whole_.begin() + offsets_[rank_of(comm_)]);
    if (spread_) {
      MPI_Allgatherv(MPI_IN_PLACE, 0, MPI_DOUBLE, whole_.data(), counts_.data(), offsets_.data(), MPI_DOUBLE,
                     comm_);
    }
    sums_.assign(owned_, 0);
    const double* column = columns_.data();
    for (const double factor : whole_) {
      for (int row = 0; row < owned_; ++row) sums_[row] += factor * column[row];
      column += owned_;
    }
    std::copy(sums_.begin(), sums_.end(), x);
  }

 private:
  MPI_Comm comm_;
  int owned_;
  std::vector<int> offsets_;
  std::vector<int> counts_;
  std::vector<double> columns_;
  std::vector<double> sums_;
  std::vector<double> whole_;
  bool spread_ = false;  ///< Over several ranks.
};

template <class Real>
class VCycle {
 public:
  VCycle(const Rows& finest, int coarse_degree) {
    const std::vector<CoarseLevel> coarse = aggregated_levels(finest, coarsest_size);
    levels_.emplace_back(finest, finest_degree);
    const Rows* above = &finest;
    for (const CoarseLevel& next : coarse) {
      Level& fine = levels_.back();
      fine.restriction = SlicedMatrix<Real>(transpose_of(next.prolongation));
      fine.prolongation =
          SlicedMatrix<Real>(with_ghost_rows(next.prolongation, *std::exchange(above, &next.matrix)));
      const std::size_t columns = fine.prolongation.columns();
      fine.residual.resize(fine.restriction.columns());
      Level& level = levels_.emplace_back(next.matrix, coarse_degree);
      level.x.resize(std::max(level.x.size(), columns));
    }
    // Aggregation stops early only where the diagonal dominates, and there smoothing is enough.
    const Rows& coarsest = coarse.empty() ? finest : coarse.back().matrix;
    if (sum_over(finest.comm, std::int64_t{coarsest.size()}) <= coarsest_size) coarsest_.emplace(coarsest);
  }

  void apply(const Real* b, Real* x) {
    descend(0, b);
    std::copy_n(levels_[0].x.data(), levels_[0].b.size(), x);
  }

 private:
  struct Level {
    Level(const Rows& rows, int degree)
        : smoother(rows, degree, range_per_degree * degree), b(rows.size()), x(rows.global.size()) {}

    Smoother<Real> smoother;
    SlicedMatrix<Real> restriction;   ///< To the next level.
    SlicedMatrix<Real> prolongation;  ///< From it.
    std::vector<Real> b;
    std::vector<Real> x;
    std::vector<Real> residual;
  };

  void descend(std::size_t depth, const Real* b) {
    Level& level = levels_[depth];
    const bool last = depth + 1 == levels_.size();
    if (last && coarsest_) return coarsest_->apply(b, level.x.data());

    level.smoother.start(b, level.x);
    if (!last) {
      Level& next = levels_[depth + 1];
      level.smoother.residual(b, level.x.data(), level.residual.data());
      level.restriction.multiply(level.residual.data(),
                                 [r = next.b.data()](int row, Real sum) { r[row] = sum; });
      descend(depth + 1, next.b.data());
      level.prolongation.multiply(next.x.data(), [x = level.x.data()](int row, Real sum) { x[row] += sum; });
    }
    level.smoother.improve(b, level.x, !last);
  }

  std::vector<Level> levels_;
  std::optional<DenseInverse> coarsest_;
};

}  // namespace

template <class Real>
LinearMap<Real> v_cycle(const Rows& matrix, int coarse_degree) {
  const auto cycle = std::make_shared<VCycle<Real>>(matrix, coarse_degree);
  return [cycle](const Real* b, Real* x) { cycle->apply(b, x); };
}

template LinearMap<float> v_cycle(const Rows&, int);
template LinearMap<double> v_cycle(const Rows&, int);

}  // namespace cartan::detail
