#include "assembly.hpp"

#include <algorithm>

#include <cartan/runtime/parallel.hpp>

#include "cell_kernel.hpp"
#include "neighbour_operator.hpp"

namespace cartan::detail {
namespace {

/// Calls visit(row, column, value), with entries of the layout, for each non-zero of the cell matrices of
/// these rows and one unknown. It finds them by applying the cell kernel to unit vectors.
template <class Visitor>
void visit_cell_matrices(const LinearSystem& system, Range rows, int column, const Visitor& visit) {
  const Layout& layout = system.layout();
  const Numbering& trial = layout.numbering(column);
  for (const DomainCouplings& part : system.domains()) {
    const std::vector<Coupling> couplings = couplings_within(part, rows, Range::only(column));
    if (couplings.empty()) continue;
    const Domain& domain = *part.domain;
    const CellKernel<double> kernel(layout, domain, couplings, rows, Range::only(column));
    Pack<double>* work = scratch<double>(kernel.work_size());
    Pack<double>* unit = work + kernel.trials().coefficients_of(column);

    const auto visit_column = [&](int row, int batch, int j) {
      const Numbering& test = layout.numbering(row);
      const Pack<double>* result = kernel.test_work(work) + kernel.tests().coefficients_of(row);
      for (int lane = 0; lane < std::min(lanes<double>, domain.used_lanes() - batch * lanes<double>);
           ++lane) {
        const std::size_t cell = domain.cells()[batch * lanes<double> + lane];
        const std::size_t n = cell * trial.per_cell + j;
        for (int i = 0; i < test.per_cell; ++i) {
          const std::size_t m = cell * test.per_cell + i;
          const double value = test.sign[m] * trial.sign[n] * result[i][lane];
          if (value != 0)
            visit(layout.offset(row) + test.index[m], layout.offset(column) + trial.index[n], value);
        }
      }
    };
    for (int batch = 0; batch * lanes<double> < domain.used_lanes(); ++batch) {
      for (int j = 0; j < trial.per_cell; ++j) {
        std::fill_n(unit, trial.per_cell, Pack<double>{});
        unit[j] += 1;
        kernel.apply(batch, work);
        for (int row = rows.first; row < rows.last; ++row) {
          if (kernel.tests().coefficients_of(row) >= 0) visit_column(row, batch, j);
        }
      }
    }
  }
}

double cell_matrix_entries(const LinearSystem& system, Range rows, Range columns) {
  const Layout& layout = system.layout();
  double per_cell = 0;
  for (int row = rows.first; row < rows.last; ++row) {
    for (int column = columns.first; column < columns.last; ++column) {
      // The faces add a matrix for the cell itself, and one for each neighbour.
      const auto joins = [&](const DomainCouplings& part) {
        return std::any_of(part.across.begin(), part.across.end(),
                           [&](const Coupling& c) { return c.row == row && c.column == column; });
      };
      const bool on_faces = std::any_of(system.domains().begin(), system.domains().end(), joins);
      const int matrices = on_faces ? 2 + 2 * layout.discretization().degrees().dimension()
                           : system.couples(row, column) ? 1
                                                         : 0;
      per_cell += 1.0 * matrices * layout.numbering(row).per_cell * layout.numbering(column).per_cell;
    }
  }
  return per_cell * cell_domain(layout.discretization()).used_lanes();
}

/// The global numbers of the owned coefficients of some unknowns, rank after rank.
struct GlobalIds {
  GlobalIds(const Layout& layout, Range unknowns) : of_entry(layout.size(), -1) {
    for (int i = unknowns.first; i < unknowns.last; ++i) owned += layout.numbering(i).owned;
    std::int64_t next = sum_below(layout.comm(), owned);
    for (int i = unknowns.first; i < unknowns.last; ++i) {
      const Numbering& numbering = layout.numbering(i);
      double* ids = of_entry.data() + layout.offset(i);
      for (int n = 0; n < numbering.owned; ++n) ids[n] = static_cast<double>(next++);
      numbering.halo.fill_ghosts(ids);
      for (const int n : *layout.space(i).constrained) {
        if (n < numbering.owned) constrained.push_back(static_cast<std::int64_t>(ids[n]));
        ids[n] = -1;
      }
    }
  }

  int owned = 0;
  std::vector<double> of_entry;  ///< Exact, and the halo carries it. -1 where constrained.
  std::vector<std::int64_t> constrained;
};

}  // namespace

Array<double> diagonal(const LinearSystem& system, int unknown) {
  const Layout& layout = system.layout();
  Array<double> result("diagonal", layout.size(Range::only(unknown)));
  visit_cell_matrices(system, Range::only(unknown), unknown, [&](int row, int column, double value) {
    if (row == column) result(row - layout.offset(unknown)) += value;
  });
  // Neighbours share coefficients, and across a periodic seam a cell may be its own neighbour.
  const NeighbourOperator<double> neighbours(system, Range::only(unknown), Range::only(unknown));
  if (!neighbours.empty()) {
    const std::vector<std::int64_t>& ids = layout.numbering(unknown).global;
    const std::vector<double> labels(ids.begin(), ids.end());
    neighbours.visit_entries(labels.data(), [&](int row, std::int64_t column, double value) {
      if (ids[row - layout.offset(unknown)] == column) result(row - layout.offset(unknown)) += value;
    });
  }
  layout.numbering(unknown).halo.sum_into_owners(result.data());
  layout.numbering(unknown).halo.fill_ghosts(result.data());
  return result;
}

std::vector<int> owned_entries(const Layout& layout) {
  std::vector<int> entries;
  for (int i = 0; i < layout.count(); ++i) {
    for (int n = 0; n < layout.numbering(i).owned; ++n) entries.push_back(layout.offset(i) + n);
  }
  return entries;
}

double assembly_bytes(const LinearSystem& system) {
  return 2 * sizeof(SparseMatrix::Entry) *
         cell_matrix_entries(system, system.layout().all(), system.layout().all());
}

Rows assemble_block(const LinearSystem& system, Range rows, Range columns, const std::vector<Shift>& shifts) {
  const Layout& layout = system.layout();
  const GlobalIds row_ids(layout, rows);
  const GlobalIds column_ids(layout, columns);
  std::vector<SparseMatrix::Entry> entries;
  entries.reserve(static_cast<std::size_t>(cell_matrix_entries(system, rows, columns)) +
                  row_ids.constrained.size() + shifts.size());
  const auto add_to = [&](int row, std::int64_t column, double value) {
    const auto id = static_cast<std::int64_t>(row_ids.of_entry[row]);
    if (id >= 0 && column >= 0) entries.push_back({id, column, value});
  };
  const auto add = [&](int row, int column, double value) {
    add_to(row, static_cast<std::int64_t>(column_ids.of_entry[column]), value);
  };

  if (rows.first == columns.first) {
    for (const std::int64_t id : row_ids.constrained) entries.push_back({id, id, 1});
  }
  for (const Shift& shift : shifts) add(shift.entry, shift.entry, shift.value);
  for (int column = columns.first; column < columns.last; ++column) {
    visit_cell_matrices(system, rows, column, add);
    NeighbourOperator<double>(system, rows, Range::only(column))
        .visit_entries(column_ids.of_entry.data() + layout.offset(column), add_to);
  }
  return summed_rows(layout.comm(), row_ids.owned, column_ids.owned, std::move(entries));
}

SparseMatrix assemble(const LinearSystem& system, const std::vector<Shift>& shifts) {
  return SparseMatrix(assemble_block(system, system.layout().all(), system.layout().all(), shifts));
}

}  // namespace cartan::detail
