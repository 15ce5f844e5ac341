#include "block_preconditioner.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/vectors.hpp"

namespace cartan::detail {
namespace {

/// Next to a multigrid the orthogonalization costs little, and short cycles double the iterations.
constexpr int restart_with_multigrid = 64;

}  // namespace

template <class Real>
BlockPreconditioner::Sweeps<Real>::Sweeps(const Analysis& analysis, const SweepSettings& settings)
    : inverses(analysis, settings), fill_ghosts(analysis.layout(), FieldExchange<Real>::Mode::fill) {
  for (Array<Real>* array : {&residual, &solution, &rows, &work})
    *array = Array<Real>("block preconditioner", analysis.layout().size());
}

template <class Real>
void BlockPreconditioner::Sweeps<Real>::follow(Analysis& analysis, const std::vector<Range>& groups) {
  of_group.clear();
  from_earlier_groups.clear();
  for (const Range group : groups) {
    of_group.emplace_back(analysis, group, inverses);
    from_earlier_groups.emplace_back(analysis.system(), group, Range{0, group.first}, nullptr, Ghosts::valid);
  }
}

template <class Real>
template <class Solve>
void BlockPreconditioner::Sweeps<Real>::run(const Layout& layout, const double* r, double* x, double scale,
                                            const Solve& solve) {
  convert(layout.size(), 1 / scale, r, residual.data());
  fill_ghosts(residual.data());
  for (std::size_t n = 0; n < of_group.size(); ++n) {
    const int offset = layout.offset(of_group[n].unknowns().first);
    Real* left = residual.data() + offset;
    if (!from_earlier_groups[n].empty()) {
      from_earlier_groups[n].residual(left, solution.data(), rows.data());
      left = rows.data();
    }
    solve(of_group[n], left, solution.data() + offset);
  }
  convert(layout.size(), scale, solution.data(), x);
}

bool BlockPreconditioner::suits(const Analysis& analysis) const {
  for (int i = 0; i < analysis.layout().count(); ++i) {
    if (analysis.roles()[i].kind == Role::Kind::other && settings_.sweep.of_unknown.count(i) == 0)
      return false;
  }
  return true;
}

// A model's own preconditioner need not be linear, which only the outer GMRES allows.
bool BlockPreconditioner::needs_double(const Analysis& analysis) const {
  if (!settings_.sweep.of_unknown.empty()) return true;
  const Discretization& discretization = analysis.layout().discretization();
  return std::any_of(analysis.roles().begin(), analysis.roles().end(), [&](const Role& role) {
    const double contrast = settings_.sweep.is_stiff(discretization, role.mass, role.stiffness)
                                ? role.mass.contrast() * role.stiffness.contrast()
                                : role.conductance.contrast();
    return contrast > settings_.contrast_for_double;
  });
}

void BlockPreconditioner::follow(Analysis& analysis) {
  if (std::exchange(analysis_, &analysis) != &analysis) {
    sweeps_.emplace<std::monostate>();
    gmres_.emplace(analysis.layout().comm());
    weights_version_ = -1;
    grouping_ = {};
    cut_cells_ = {};
    recurrences_.assign(analysis.groups().size(), {});
  }
  const auto follow_in = [&](auto precision) {
    using Kept = Sweeps<decltype(precision)>;
    if (!std::holds_alternative<Kept>(sweeps_)) sweeps_.emplace<Kept>(analysis, settings_.sweep);
    std::get<Kept>(sweeps_).follow(
        analysis, grouping_.merged() ? std::vector{analysis.layout().all()} : analysis.groups());
  };
  needs_double(analysis) ? follow_in(0.0) : follow_in(0.0F);
  if (!iterates() && settings_.allow_factors && settings_.sweep.of_unknown.empty()) {
    cut_cells_.follow(analysis);
  } else {
    cut_cells_ = {};
  }
}

bool BlockPreconditioner::learn(double reduction, double gain) {
  constexpr double cost_with_multigrid = 4;
  const auto& narrow = std::get<Sweeps<float>>(sweeps_);
  std::vector<double> costs;
  for (const BlockSweep<float>& sweep : narrow.of_group) {
    double& cost = costs.emplace_back();
    for (int i = sweep.unknowns().first; i < sweep.unknowns().last; ++i) {
      const bool has_multigrid = analysis_->roles()[i].partner >= 0 || narrow.inverses.is_stiff(i);
      cost += static_cast<double>(analysis_->layout().numbering(i).global_size) *
              (has_multigrid ? cost_with_multigrid : 1);
    }
  }
  if (!grouping_.judge(iterations_, costs, reduction, gain)) return false;
  recurrences_.assign(recurrences_.size(), {});
  follow(*analysis_);
  return true;
}

// Each rank that holds an entry has an equal share of its square, so the vectors of GMRES keep valid ghosts.
void BlockPreconditioner::narrow_weights() {
  if (std::exchange(weights_version_, analysis_->weights_version()) == analysis_->weights_version()) return;
  const Layout& layout = analysis_->layout();
  weights_ = Array<float>("weights", layout.size());
  convert(layout.size(), 1, analysis_->weights(), weights_.data());
  std::get<Sweeps<float>>(sweeps_).fill_ghosts(weights_.data());
  for (int i = 0; i < layout.count(); ++i) {
    const int* holders = holders_of(layout.discretization(), layout.space(i).k).data();
    float* weights = weights_.data() + layout.offset(i);
    for_each_index("cartan::narrow_weights", layout.numbering(i).local,
                   [=](int n) { weights[n] /= std::sqrt(static_cast<float>(holders[n])); });
  }
}

void BlockPreconditioner::correct(const double* r, double* x, const Request& request) {
  const Layout& layout = analysis_->layout();
  if (auto* wide = std::get_if<Sweeps<double>>(&sweeps_)) {
    const auto sweeps = [&](const double* in, double* out) {
      wide->run(layout, in, out, 1, [&](const BlockSweep<double>& sweep, double* rows, double* values) {
        sweep.apply(rows, values, wide->work.data());
      });
    };
    return cut_cells_.empty() ? sweeps(r, x) : cut_cells_.around(sweeps, r, x);
  }
  narrow_weights();
  auto& narrow = std::get<Sweeps<float>>(sweeps_);
  iterations_.clear();
  float* work = narrow.work.data();
  const double tolerance = request.reduction / std::sqrt(static_cast<double>(narrow.of_group.size()));
  narrow.run(layout, r, x, request.norm, [&](const BlockSweep<float>& sweep, float* rows, float* values) {
    const int offset = layout.offset(sweep.unknowns().first);
    InnerGmres::Problem problem{
        layout.size(sweep.unknowns()), [&](float* in, float* out) { sweep.apply_with_matrix(in, out, work); },
        [&](float* in, float* out) { sweep.apply(in, out, work); }, weights_.data() + offset};
    problem.recurrence = &recurrences_[iterations_.size()];
    if (sweep.is_stiff()) problem.shortest_restart = restart_with_multigrid;
    const int before = request.budget->used;
    gmres_->solve(problem, rows, values, tolerance, std::max(settings_.restart, problem.shortest_restart),
                  *request.budget);
    iterations_.push_back(request.budget->used - before);
  });
}

}  // namespace cartan::detail
