#pragma once

#include <map>
#include <optional>
#include <vector>

#include "built_in.hpp"
#include "linalg/block_operator.hpp"

namespace cartan::detail {

/// The preconditioner of Method::trilinos. It takes each unknown in turn from its own rows, and leaves the
/// inverse of each assembled block to Ifpack2 or MueLu. Those serve the later equations too, until the
/// iterations grow.
class StockPreconditioner : public BuiltIn {
 public:
  /// `of_unknown` are the model's own inverses of some blocks.
  StockPreconditioner(SolverParameters parameters, std::map<int, std::shared_ptr<Preconditioner>> of_unknown)
      : parameters_(std::move(parameters)), of_unknown_(std::move(of_unknown)) {}

  std::string name() const override;
  void follow(Analysis& analysis) override;
  void correct(const double* r, double* x, const Request& request) override;
  bool is_fast_when_new() const override { return false; }
  bool renew() override;
  void finished(int iterations) override;

 private:
  /// The diagonal block of one unknown, or its Schur complement.
  struct Block {
    std::string name;
    LinearOperator<double> inverse;
    /// For a multiplier: the earlier unknown that it constrains, and the inverse of that one's diagonal.
    int partner = -1;
    Array<double> partner_inverse = {};
  };

  Block block_of(int unknown) const;

  SolverParameters parameters_;
  std::map<int, std::shared_ptr<Preconditioner>> of_unknown_;
  Analysis* analysis_ = nullptr;
  std::vector<Block> blocks_;
  std::vector<BlockOperator<double>> from_earlier_unknowns_;
  std::vector<std::optional<BlockOperator<double>>> to_partner_;
  Array<double> rows_;
  int version_ = 0;           ///< Of the equation that blocks_ come from.
  int fresh_iterations_ = 0;  ///< What that equation took.
  bool outdated_ = false;
};

/// Throws InputError for a key or a value that Method::trilinos would refuse. It does not communicate.
void check_stock_parameters(const SolverParameters& parameters);

}  // namespace cartan::detail
