#include "muelu.hpp"

#include <MueLu_Hierarchy.hpp>
#include <MueLu_ParameterListInterpreter.hpp>

#include <cartan/runtime/parallel.hpp>

#include "xpetra.hpp"

namespace cartan::detail {
namespace {

using Hierarchy = Instance<MueLu::Hierarchy>;

/// A level that keeps more than this share of the rows above it is not worth having.
constexpr double stalled_coarsening = 0.8;

Teuchos::ParameterList aggregation_options(MPI_Comm comm) {
  Teuchos::ParameterList options;
  options.set("verbosity", "none");
  options.set("use kokkos refactor", false);
  options.set("multigrid algorithm", "sa");
  options.set("max levels", 14);
  // Aggregates follow the strong couplings of stretched cells and of materials.
  options.set("aggregation: drop tol", 0.02);
  if (size_of(comm) > 1) repartition_by_default(options);
  return options;
}

/// With 1 in the place of a zero on the diagonal.
Teuchos::RCP<XpetraMatrix> regular_matrix(Rows rows) {
  for (int row = 0; row < rows.size(); ++row) {
    for (auto n = rows.start[row]; n < rows.start[row + 1]; ++n) {
      if (rows.column[n] == row && rows.value[n] == 0) rows.value[n] = 1;
    }
  }
  return wrapped(tpetra_matrix_of(std::move(rows)));
}

Teuchos::RCP<Hierarchy> hierarchy_of(const Teuchos::RCP<XpetraMatrix>& matrix,
                                     Teuchos::ParameterList options) {
  const Instance<MueLu::ParameterListInterpreter> builder(options, matrix->getRowMap()->getComm());
  auto hierarchy = Teuchos::rcp(new Hierarchy());
  hierarchy->setlib(Xpetra::UseTpetra);
  hierarchy->GetLevel(0)->Set("A", matrix);
  builder.SetupHierarchy(*hierarchy);
  return hierarchy;
}

}  // namespace

std::vector<CoarseLevel> aggregated_levels(const Rows& matrix, int coarsest_size) {
  MPI_Comm comm = matrix.comm;
  if (sum_over(comm, std::int64_t{matrix.size()}) <= coarsest_size) return {};
  Teuchos::ParameterList options = aggregation_options(comm);
  options.set("coarse: max size", coarsest_size);
  options.set("smoother: pre or post", "none");
  options.set("coarse: type", "none");
  options.set("repartition: rebalance P and R", true);
  options.set("repartition: use subcommunicators", false);
  const Teuchos::RCP<Hierarchy> hierarchy = hierarchy_of(regular_matrix(matrix), options);

  const auto stored = [&](int level, const char* name) {
    return unwrapped(*hierarchy->GetLevel(level)->Get<Teuchos::RCP<XpetraMatrix>>(name));
  };
  std::vector<CoarseLevel> levels;
  for (int level = 1; level < hierarchy->GetNumLevels(); ++level) {
    const auto fine = stored(level - 1, "A")->getRowMap();
    const auto coarse = stored(level, "A")->getRowMap();
    const auto rows = static_cast<double>(coarse->getGlobalNumElements());
    if (rows == 0 || rows > stalled_coarsening * static_cast<double>(fine->getGlobalNumElements())) break;
    levels.push_back({rows_of(comm, *stored(level, "P"), fine, coarse),
                      rows_of(comm, *stored(level, "A"), coarse, coarse)});
  }
  return levels;
}

}  // namespace cartan::detail
