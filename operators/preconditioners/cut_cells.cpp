#include "cut_cells.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "adapters/mumps.hpp"
#include "linalg/cell_matrices.hpp"
#include "linalg/vectors.hpp"
#include "sub_grid.hpp"

namespace cartan::detail {
namespace {

/// A coefficient jumps in a cell if its values there differ by this factor.
constexpr double jump = 100;
/// A layer has at most so many times the cells of one side of a cube of all the cells.
constexpr double most_sides = 8;
/// Raises the diagonal, relative to it, for the gradients in a layer without conductivity.
constexpr double shift = 1e-12;

/// Marks the cells where the trace of a coupling over that of the metric jumps.
void mark_jumps(const Domain& domain, const Coupling& coupling, std::vector<bool>& is_cut) {
  constexpr std::size_t width = lanes<double>;
  const int k = coupling.test.k();
  const std::size_t components = components_of(k);
  const double* metric = domain.metric<double>(k).data();
  const double* dense = coupling.dense->read<double>();
  for (std::size_t cell = 0; cell < is_cut.size(); ++cell) {
    double least = std::numeric_limits<double>::infinity();
    double most = 0;
    for (std::size_t p = cell / width * domain.points(); p < (cell / width + 1) * domain.points(); ++p) {
      double ratio = 0;
      for (std::size_t c = 0; c < components; ++c) {
        ratio += coupling.metric + dense[((p * components + c) * components + c) * width + cell % width] /
                                       metric[(p * metric_entries(k) + c) * width + cell % width];
      }
      least = std::min(least, std::abs(ratio));
      most = std::max(most, std::abs(ratio));
    }
    if (most > jump * least) is_cut[cell] = true;
  }
}

/// Positive at the owned k-cells of the layer. Edges and faces reach out, so that it holds d of its
/// potentials.
GridValues layer_of(const Discretization& discretization, int k, const std::vector<bool>& is_cut) {
  const int below = k == 1 || k == 2 ? k - 1 : k;
  const Numbering& numbering = discretization.numbering(below);
  GridValues marks(numbering.local);
  for (std::size_t n = 0; n < numbering.index.size(); ++n) {
    if (is_cut[n / numbering.per_cell]) marks[numbering.index[n]] = 1;
  }
  numbering.halo.sum_into_owners(marks.data());
  numbering.halo.fill_ghosts(marks.data());
  return below == k ? marks : lumped_above(discretization, below, marks);
}

std::vector<int> entries_of_layer(const Analysis& analysis) {
  const Layout& layout = analysis.layout();
  const Discretization& discretization = layout.discretization();
  const Domain& domain = cell_domain(discretization);
  std::vector<bool> is_cut(domain.used_lanes());
  for (const Coupling& c : analysis.system().cell_couplings()) {
    if (c.dense && c.row == c.column && c.test.k() == c.trial.k() && analysis.roles()[c.row].varies())
      mark_jumps(domain, c, is_cut);
  }
  const auto cut = static_cast<double>(
      sum_over(layout.comm(), std::int64_t{std::count(is_cut.begin(), is_cut.end(), true)}));
  const double side = std::pow(static_cast<double>(discretization.mesh().count(3)),
                               1 - 1.0 / discretization.degrees().dimension());
  std::vector<int> entries;
  if (cut == 0 || cut > most_sides * side || analysis.system().joins_cells()) return entries;
  for (int i = 0; i < layout.count(); ++i) {
    GridValues marks = layer_of(discretization, layout.space(i).k, is_cut);
    layout.zero_constrained(i, marks.data());
    for (int n = 0; n < layout.numbering(i).owned; ++n) {
      if (marks[n] > 0) entries.push_back(layout.offset(i) + n);
    }
  }
  return entries;
}

}  // namespace

bool CutCells::still_serves(const Analysis& analysis, const std::vector<int>& entries) const {
  MPI_Comm comm = analysis.layout().comm();
  const auto same = [&](const Role& a, const Role& b) {
    return similar(comm, a.mass, 1, b.mass, 1) && similar(comm, a.stiffness, 1, b.stiffness, 1);
  };
  return !any_over(comm, entries != entries_) &&
         std::equal(roles_.begin(), roles_.end(), analysis.roles().begin(), analysis.roles().end(), same);
}

void CutCells::follow(const Analysis& analysis) {
  const Layout& layout = analysis.layout();
  std::vector<int> entries = entries_of_layer(analysis);
  if (!still_serves(analysis, entries)) {
    entries_ = std::move(entries);
    roles_ = analysis.roles();
    inverse_ = nullptr;
    if (any_over(layout.comm(), !entries_.empty())) factorize(analysis.system());
  }
  if (empty()) return;
  matrix_.emplace(analysis.system(), layout.all(), layout.all());
  for (Array<double>* array : {&residual_, &change_}) *array = Array<double>("cut cells", layout.size());
}

void CutCells::factorize(const LinearSystem& system) {
  const Layout& layout = system.layout();
  const auto first =
      static_cast<double>(sum_below(layout.comm(), static_cast<std::int64_t>(entries_.size())));
  std::vector<double> ids(layout.size(), -1);  // Exact, and the halo carries them.
  for (std::size_t n = 0; n < entries_.size(); ++n) ids[entries_[n]] = first + static_cast<double>(n);
  for (int i = 0; i < layout.count(); ++i)
    layout.numbering(i).halo.fill_ghosts(ids.data() + layout.offset(i));

  struct Member {
    std::size_t place;
    std::int64_t id;
    int sign;
  };
  Entries entries;
  std::vector<Member> members;
  for_each_cell_matrix(system, layout.all(), [&](int cell, const double* matrix) {
    members.clear();
    std::size_t size = 0;
    for (int i = 0; i < layout.count(); ++i) {
      const Numbering& numbering = layout.numbering(i);
      for (int j = 0; j < numbering.per_cell; ++j, ++size) {
        const std::size_t n = static_cast<std::size_t>(cell) * numbering.per_cell + j;
        const auto id = static_cast<std::int64_t>(ids[layout.offset(i) + numbering.index[n]]);
        if (id >= 0) members.push_back({size, id, numbering.sign[n]});
      }
    }
    for (const Member& column : members) {
      for (const Member& row : members) {
        const double value = row.sign * column.sign * matrix[column.place * size + row.place];
        if (value != 0)
          entries.push_back({row.id, column.id, row.place == column.place ? (1 + shift) * value : value});
      }
    }
  });
  try {
    inverse_ =
        direct_inverse(SparseMatrix(layout.comm(), static_cast<int>(entries_.size()), std::move(entries)));
  } catch (const Error& error) {
    report(layout.comm(),
           std::string("note: the cells in which a coefficient jumps are left to the iterations: ") +
               error.what());
  }
}

void CutCells::add_solution(const double* r, double* x) {
  std::vector<double> rows(entries_.size());
  std::vector<double> values(entries_.size());
  for (std::size_t n = 0; n < entries_.size(); ++n) rows[n] = r[entries_[n]];
  inverse_(rows.data(), values.data());
  for (std::size_t n = 0; n < entries_.size(); ++n) x[entries_[n]] += values[n];
}

void CutCells::around(const LinearMap<double>& sweep, const double* r, double* x) {
  const auto size = static_cast<int>(residual_.size());
  fill(size, 0.0, x);
  add_solution(r, x);
  matrix_->residual(r, x, residual_.data());
  sweep(residual_.data(), change_.data());
  combine(size, 1.0, change_.data(), 1.0, x);
  matrix_->residual(r, x, residual_.data());
  add_solution(residual_.data(), x);
}

}  // namespace cartan::detail
