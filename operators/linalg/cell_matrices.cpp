#include "cell_matrices.hpp"

#include <algorithm>
#include <map>

#include "cell_kernel.hpp"

namespace cartan::detail {
namespace {

/// Applies the cell kernel of one domain to unit vectors.
class DomainMatrices {
 public:
  DomainMatrices(const Layout& layout, const DomainCouplings& part, Range unknowns)
      : domain_(part.domain.get()), unknowns_(unknowns) {
    for (int i = unknowns.first; i < unknowns.last; ++i) {
      starts_.push_back(starts_.back() + layout.numbering(i).per_cell);
      const std::vector<Coupling> couplings = couplings_within(part, unknowns, Range::only(i));
      if (!couplings.empty()) kernels_.try_emplace(i, layout, *domain_, couplings, unknowns, Range::only(i));
    }
    matrices_.resize(area() * lanes<double>);
  }

  std::size_t area() const { return static_cast<std::size_t>(starts_.back()) * starts_.back(); }

  /// Calls visit(cell, matrix), which may change the matrix.
  template <class Visitor>
  void for_each(const Visitor& visit) {
    for (int first = 0; first < domain_->used_lanes(); first += lanes<double>) {
      std::fill(matrices_.begin(), matrices_.end(), 0.0);
      for (const auto& [column, kernel] : kernels_) fill_columns(first / lanes<double>, column, kernel);
      for (int lane = 0; lane < std::min(lanes<double>, domain_->used_lanes() - first); ++lane)
        visit(domain_->cells()[first + lane], matrices_.data() + lane * area());
    }
  }

 private:
  int start(int unknown) const { return starts_[unknown - unknowns_.first]; }

  void fill_columns(int batch, int column, const CellKernel<double>& kernel) {
    Pack<double>* work = scratch<double>(kernel.work_size());
    Pack<double>* unit = work + kernel.trials().coefficients_of(column);
    const int columns = start(column + 1) - start(column);
    const std::size_t stride = area();
    std::fill_n(unit, columns, Pack<double>{});
    for (int j = 0; j < columns; ++j) {
      unit[j] += 1;
      kernel.apply(batch, work);
      unit[j] = Pack<double>{};
      for (int row = unknowns_.first; row < unknowns_.last; ++row) {
        const int place = kernel.tests().coefficients_of(row);
        if (place < 0) continue;
        const Pack<double>* result = kernel.test_work(work) + place;
        double* out =
            matrices_.data() + static_cast<std::size_t>(start(column) + j) * starts_.back() + start(row);
        for (int i = 0, rows = start(row + 1) - start(row); i < rows; ++i) {
          for (int lane = 0; lane < lanes<double>; ++lane) out[lane * stride + i] = result[i][lane];
        }
      }
    }
  }

  const Domain* domain_;
  Range unknowns_;
  std::vector<int> starts_ = {0};
  std::map<int, CellKernel<double>> kernels_;  ///< For the columns of each unknown.
  std::vector<double> matrices_;               ///< Of one batch.
};

}  // namespace

void for_each_cell_matrix(const LinearSystem& system, Range unknowns,
                          const std::function<void(int cell, const double* matrix)>& visit) {
  // The first domain has all the cells. What the others add waits for it.
  std::map<int, std::vector<double>> added;
  for (auto part = system.domains().begin() + 1; part != system.domains().end(); ++part) {
    if (part->joined_faces || couplings_within(*part, unknowns, unknowns).empty()) continue;
    DomainMatrices matrices(system.layout(), *part, unknowns);
    matrices.for_each([&](int cell, const double* matrix) {
      std::vector<double>& sum = added.try_emplace(cell, matrices.area()).first->second;
      for (std::size_t e = 0; e < sum.size(); ++e) sum[e] += matrix[e];
    });
  }
  DomainMatrices(system.layout(), system.domains().front(), unknowns).for_each([&](int cell, double* matrix) {
    if (const auto sum = added.extract(cell)) {
      for (std::size_t e = 0; e < sum.mapped().size(); ++e) matrix[e] += sum.mapped()[e];
    }
    visit(cell, matrix);
  });
}

}  // namespace cartan::detail
