#include "factors.hpp"

#include <algorithm>
#include <cmath>

#include <cartan/runtime/memory.hpp>
#include <cartan/runtime/parallel.hpp>
#include <cartan/runtime/text.hpp>

#include "equation_view.hpp"
#include "linalg/assembly.hpp"
#include "linalg/rows.hpp"
#include "mass_inverse.hpp"

namespace cartan::detail {
namespace {

/// The inverse by way of the model's own units. The solver's are a guess, and a poor one for unknowns that
/// are coupled weakly in some cells and strongly in others. No scaling by a direct solver undoes that, and it
/// then takes small pivots for null.
LinearMap<double> inverse_in_own_units(const LinearSystem& system, const SparseMatrix& matrix,
                                       const Factors::Factorize& factorize) {
  std::vector<double> row_units;
  std::vector<double> column_units;
  for (int i = 0; i < system.layout().count(); ++i) {
    row_units.insert(row_units.end(), system.layout().numbering(i).owned, system.units()[i].rows);
    column_units.resize(row_units.size(), system.units()[i].coefficients);
  }
  Rows rows = rows_of(matrix);
  column_units.resize(rows.global.size());
  Halo(rows.comm, rows.owned_columns, rows.global).fill_ghosts(column_units.data());
  for (int row = 0; row < rows.size(); ++row) {
    for (auto n = rows.start[row]; n < rows.start[row + 1]; ++n)
      rows.value[n] *= row_units[row] / column_units[rows.column[n]];
  }
  return [row_units, column_units, inverse = factorize(SparseMatrix(std::move(rows)))](const double* r,
                                                                                       double* x) {
    std::vector<double> b = row_units;
    for (std::size_t n = 0; n < b.size(); ++n) b[n] *= r[n];
    inverse(b.data(), x);
    for (std::size_t n = 0; n < b.size(); ++n) x[n] /= column_units[n];
  };
}

}  // namespace

std::vector<Shift> pin_shifts(const Analysis& analysis) {
  const Layout& layout = analysis.layout();
  std::vector<Shift> shifts;
  for (int i = 0; i < layout.count(); ++i) {
    const Array<double>& mass = mass_inverse(layout.discretization(), layout.space(i).k).mass_diagonal();
    for (const int pin : analysis.floating(i).pins())
      shifts.push_back({layout.offset(i) + pin, analysis.roles()[i].row_scale * mass(pin)});
  }
  return shifts;
}

bool Factors::suits(const Analysis& analysis) const {
  for (int i = 0; i < analysis.layout().count() && !pivots_; ++i) {
    if (!analysis.system().couples(i, i)) return false;
  }
  return true;
}

void Factors::follow(Analysis& analysis) {
  if (std::exchange(analysis_, &analysis) != &analysis) inverse_ = nullptr;
}

bool Factors::renew() {
  if (!inverse_ || version_ == analysis_->version()) return false;
  inverse_ = nullptr;
  return true;
}

void Factors::factorize() {
  MPI_Comm comm = analysis_->layout().comm();
  const double needed = assembly_bytes(analysis_->system());
  const double available = free_memory_per_rank(comm);
  collectively(comm, [&] {
    if (needed > available) {
      throw Error(text("the assembled matrix needs ", std::ceil(needed / 1e6), " MB on one rank, and ",
                       std::floor(available / 1e6), " MB are free"));
    }
  });
  const LinearSystem& system = analysis_->system();
  const SparseMatrix matrix = assemble(system, pin_shifts(*analysis_));
  const auto is_scaled = [](const Units& units) { return units.coefficients != 1 || units.rows != 1; };
  inverse_ = pivots_ && std::any_of(system.units().begin(), system.units().end(), is_scaled)
                 ? inverse_in_own_units(system, matrix, factorize_)
                 : factorize_(matrix);
  version_ = analysis_->version();
}

void Factors::correct(const double* r, double* x, const Request& /*request*/) {
  if (!inverse_) factorize();
  const EquationView view(analysis_->shared_system(), analysis_->layout().all());
  std::vector<double> rows(view.size());
  std::vector<double> values(view.size());
  view.pack(r, rows.data());
  inverse_(rows.data(), values.data());
  view.unpack(values.data(), x);
}

}  // namespace cartan::detail
