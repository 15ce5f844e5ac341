#pragma once

#include <optional>
#include <variant>
#include <vector>

#include "block_sweep.hpp"
#include "built_in.hpp"
#include "cut_cells.hpp"
#include "grouping.hpp"

namespace cartan::detail {

/// An approximate inverse of a system, matrix-free: block Gauss-Seidel over the groups.
///
/// As a rule it works in single precision, and solves for each group by an inner GMRES around its BlockSweep,
/// or for all at once; see Grouping. For a high contrast, or with a preconditioner of the model's, it is one
/// sweep in double precision.
class BlockPreconditioner : public BuiltIn {
 public:
  struct Settings {
    std::string name;
    int restart = 0;
    double contrast_for_double = 0;
    bool allow_factors = false;  ///< For CutCells.
    SweepSettings sweep;
  };

  explicit BlockPreconditioner(Settings settings) : settings_(std::move(settings)) {}

  std::string name() const override {
    return settings_.name + (cut_cells_.empty() ? "" : " and factors of the cut cells");
  }
  bool suits(const Analysis& analysis) const override;
  void follow(Analysis& analysis) override;
  bool iterates() const override { return !std::holds_alternative<Sweeps<double>>(sweeps_); }
  bool splits_groups() const override { return analysis_->groups().size() > 1 && !grouping_.merged(); }
  bool learn(double reduction, double gain) override;
  void correct(const double* r, double* x, const Request& request) override;

 private:
  template <class Real>
  struct Sweeps {
    Sweeps(const Analysis& analysis, const SweepSettings& settings);
    void follow(Analysis& analysis, const std::vector<Range>& groups);
    /// Calls solve(sweep, rows, values) for each group, with r / scale.
    template <class Solve>
    void run(const Layout& layout, const double* r, double* x, double scale, const Solve& solve);

    BlockInverses<Real> inverses;
    std::vector<BlockSweep<Real>> of_group;
    std::vector<BlockOperator<Real>> from_earlier_groups;
    FieldExchange<Real> fill_ghosts;
    Array<Real> residual, solution, rows, work;
  };

  bool needs_double(const Analysis& analysis) const;
  void narrow_weights();

  Settings settings_;
  Analysis* analysis_ = nullptr;
  std::variant<std::monostate, Sweeps<float>, Sweeps<double>> sweeps_;
  CutCells cut_cells_;
  Grouping grouping_;
  std::vector<int> iterations_;  ///< Of each GMRES, in the last correction.
  std::vector<Recurrence> recurrences_;
  std::optional<InnerGmres> gmres_;
  int weights_version_ = -1;
  Array<float> weights_;
};

}  // namespace cartan::detail
