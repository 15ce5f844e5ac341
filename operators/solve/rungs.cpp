// Which preconditioners each method tries, in order.
#include "adapters/ifpack2.hpp"
#include "adapters/mumps.hpp"
#include "policy.hpp"
#include "preconditioners/block_preconditioner.hpp"
#include "preconditioners/condensed_factors.hpp"
#include "preconditioners/factors.hpp"
#include "preconditioners/stock.hpp"
#include "thresholds.hpp"

namespace cartan::detail {
namespace {

using Make = std::function<std::shared_ptr<BuiltIn>()>;

Make blocks(const Policy::Setup& setup, bool strong) {
  BlockPreconditioner::Settings settings;
  settings.name = strong ? "the block preconditioner with long recurrences" : "the block preconditioner";
  settings.restart = strong ? thresholds::long_restart : thresholds::short_restart;
  settings.contrast_for_double = thresholds::contrast_for_double;
  settings.allow_factors = setup.options.method == Method::automatic;
  settings.sweep.allow_stokes = !strong;
  settings.sweep.typical_stiffness = thresholds::stiffness_for_multigrid;
  settings.sweep.largest_stiffness = thresholds::local_stiffness_for_multigrid;
  settings.sweep.of_unknown = setup.of_unknown;
  return [settings] { return std::make_shared<BlockPreconditioner>(settings); };
}

std::shared_ptr<BuiltIn> incomplete() {
  return std::make_shared<Factors>(
      "incomplete factors (Ifpack2)", [](const SparseMatrix& matrix) { return incomplete_factors(matrix); },
      false);
}

std::shared_ptr<BuiltIn> direct() {
  return std::make_shared<Factors>("the direct solver (MUMPS)", &direct_inverse, true);
}

}  // namespace

std::vector<Policy::Rung> rungs_for(const Policy::Setup& setup) {
  const Method method = setup.options.method;
  std::vector<Policy::Rung> rungs;
  if (setup.whole)
    rungs.push_back({[&setup] { return as_built_in(setup.whole); }, method == Method::automatic ? 1.0 : 0});

  // Pricing the factors makes their plan, which the rung takes over.
  const auto planned =
      std::make_shared<std::shared_ptr<CondensedFactors>>(std::make_shared<CondensedFactors>());
  const Policy::Rung condensed = {
      [planned] { return std::exchange(*planned, std::make_shared<CondensedFactors>()); }, 0,
      &CondensedFactors::can_condense};
  const auto price_of_condensed = [planned](const Analysis& analysis) {
    return (*planned)->suits(analysis) ? std::optional((*planned)->price(analysis)) : std::nullopt;
  };
  if (method == Method::direct) rungs.push_back(condensed);

  if (method == Method::automatic) {
    // Incomplete factors break down on the stiff systems that defeat the blocks, so there they come last.
    const auto no_blocks = [make = blocks(setup, false)](const Analysis& analysis) {
      return !make()->suits(analysis);
    };
    rungs.push_back({blocks(setup, false), 1, {}, price_of_condensed});
    rungs.push_back(condensed);
    rungs.push_back({blocks(setup, true), 0.5});
    rungs.push_back({incomplete, 0.5, no_blocks});
  }
  if (method == Method::automatic || method == Method::direct) rungs.push_back({direct});
  if (method == Method::trilinos) {
    rungs.push_back({[&setup] {
      return std::make_shared<StockPreconditioner>(setup.options.parameters.map(), setup.of_unknown);
    }});
  }
  if (method == Method::iterative) rungs.push_back({blocks(setup, false)});
  if (method == Method::automatic || method == Method::iterative) {
    rungs.push_back({blocks(setup, true)});
    rungs.push_back({incomplete});
  }
  return rungs;
}

}  // namespace cartan::detail
