#include <MueLu_Hierarchy.hpp>
#include <MueLu_MasterList.hpp>
#include <MueLu_ParameterListInterpreter.hpp>
#include <MueLu_RefMaxwell.hpp>
#include <Xpetra_TpetraMultiVector.hpp>
#include <algorithm>

#include <cartan/runtime/error.hpp>
#include <cartan/runtime/parallel.hpp>

#include "parameters.hpp"
#include "stock.hpp"
#include "xpetra.hpp"

namespace cartan::detail {
namespace {

using Vectors = Instance<Xpetra::MultiVector>;

Teuchos::RCP<Vectors> vectors_of(const Teuchos::RCP<const TpetraMap>& map, const std::vector<double>* columns,
                                 std::size_t count) {
  const auto vectors = Teuchos::rcp(new Tpetra::MultiVector<double>(map, count));
  for (std::size_t c = 0; c < count; ++c)
    std::copy(columns[c].begin(), columns[c].end(), vectors->getDataNonConst(c).get());
  return Teuchos::rcp(new Instance<Xpetra::TpetraMultiVector>(vectors));
}

/// A cycle on MueLu's vectors, which starts from zero.
template <class Cycle>
LinearMap<double> from_zero(const Teuchos::RCP<const TpetraMap>& map, int size, Cycle cycle) {
  const std::vector<double> zeros(size);
  return [cycle, size, in = vectors_of(map, &zeros, 1), out = vectors_of(map, &zeros, 1)](const double* b,
                                                                                          double* x) {
    std::copy_n(b, size, in->getDataNonConst(0).get());
    out->putScalar(0);
    cycle(*in, *out);
    std::copy_n(out->getData(0).get(), size, x);
  };
}

/// Gives a list a Chebyshev polynomial as its `part`, unless the user has chosen another type.
void default_to_chebyshev(Teuchos::ParameterList& list, const std::string& part, int degree, double ratio) {
  if (list.isParameter(part + ": pre type") || list.isParameter(part + ": post type")) return;
  if (list.get(part + ": type", "CHEBYSHEV") != "CHEBYSHEV") return;
  Teuchos::ParameterList& polynomial = list.sublist(part + ": params");
  polynomial.get("chebyshev: degree", degree);
  polynomial.get("chebyshev: ratio eigenvalue", ratio);
}

/// MueLu checks most values as it sets up, and then throws on all ranks.
template <class SetUp>
auto checked(bool is_tuned, const SetUp& set_up) {
  try {
    return set_up();
  } catch (const std::logic_error& error) {
    if (is_tuned) throw InputError("MueLu refuses its parameters: " + gist_of(error));
    throw Error(gist_of(error));
  }
}

void check_list(const Teuchos::ParameterList& list) {
  const auto master = MueLu::MasterList::List();
  for (const auto& item : list) {
    const std::string& name = item.first;
    const Teuchos::ParameterEntry& entry = item.second;
    const bool holds_list =
        name.rfind("level ", 0) == 0 || name == "refmaxwell: 11list" || name == "refmaxwell: 22list";
    if (holds_list && entry.isList()) {
      check_list(list.sublist(name));
    } else if (master->isParameter(name)) {
      const Teuchos::any& wanted = master->getEntry(name).getAny();
      if (wanted.type() == entry.getAny().type()) continue;
      throw InputError("MueLu's parameter \"" + name + "\" must be of type " + wanted.typeName());
    } else if (name.rfind("refmaxwell: ", 0) != 0) {  // The master list lacks some of those.
      throw InputError("MueLu has no parameter \"" + name + '"');
    }
  }
}

Teuchos::ParameterList list_of(const SolverParameters& parameters, const std::string& name) {
  Teuchos::ParameterList list;
  set_parameters(list, parameters, name, *MueLu::MasterList::List());
  check_list(list);
  return list;
}

void set_defaults(Teuchos::ParameterList& list) {
  list.get("verbosity", "none");
  list.get("use kokkos refactor", false);
  list.get("coarse: max size", 300);
}

}  // namespace

LinearMap<double> muelu_cycle(Rows matrix, const std::vector<double>& smoothest,
                              const SolverParameters& parameters) {
  Teuchos::ParameterList options = list_of(parameters, "muelu");
  const bool is_tuned = options.numParams() > 0;
  set_defaults(options);
  default_to_chebyshev(options, "smoother", 2, 7);
  // The factors of a coarsest level that lies on several ranks are wrong in Trilinos 13.2, and not symmetric.
  if (size_of(matrix.comm) > 1) {
    repartition_by_default(options);
    const auto rows = sum_over(matrix.comm, std::int64_t{matrix.size()});
    if (rows <= options.get<int>("coarse: max size") && !options.isParameter("coarse: type")) {
      options.set("coarse: type", "RELAXATION");
      Teuchos::ParameterList& sweeps = options.sublist("coarse: params");
      sweeps.get("relaxation: type", "Symmetric Gauss-Seidel");
      sweeps.get("relaxation: use l1", true);
      sweeps.get("relaxation: sweeps", 4);
    }
  }

  const int size = matrix.size();
  const auto finest = tpetra_matrix_of(std::move(matrix));
  const auto hierarchy = Teuchos::rcp(new Instance<MueLu::Hierarchy>());
  hierarchy->setlib(Xpetra::UseTpetra);
  hierarchy->GetLevel(0)->Set("A", wrapped(finest));
  hierarchy->GetLevel(0)->Set("Nullspace", vectors_of(finest->getRowMap(), &smoothest, 1));
  checked(is_tuned, [&] {
    Instance<MueLu::ParameterListInterpreter>(options, finest->getComm()).SetupHierarchy(*hierarchy);
  });
  return from_zero(finest->getRowMap(), size,
                   [hierarchy](const Vectors& b, Vectors& x) { hierarchy->Iterate(b, x, 1, true); });
}

LinearMap<double> refmaxwell_cycle(MaxwellMatrices matrices, const SolverParameters& parameters) {
  Teuchos::ParameterList options = list_of(parameters, "refmaxwell");
  const bool is_tuned = options.numParams() > 0;
  options.get("verbosity", "none");
  options.get("use kokkos refactor", false);
  options.get("refmaxwell: use as preconditioner", true);
  for (const char* name : {"refmaxwell: 11list", "refmaxwell: 22list"}) {
    set_defaults(options.sublist(name));
    // Without walls the coarsest matrices are singular, and have no factors.
    default_to_chebyshev(options.sublist(name), "coarse", 12, 100);
  }

  const int size = matrices.curl_curl.size();
  const auto matrix = tpetra_matrix_of(std::move(matrices.curl_curl));
  const auto gradient = tpetra_matrix_of(std::move(matrices.gradient));
  const auto cycle = checked(is_tuned, [&] {
    return std::make_shared<Instance<MueLu::RefMaxwell>>(
        wrapped(matrix), wrapped(gradient), wrapped(tpetra_matrix_of(std::move(matrices.mass))),
        vectors_of(matrix->getRowMap(), matrices.spans.data(), 3),
        vectors_of(gradient->getDomainMap(), matrices.positions.data(), 3), options, true);
  });
  return from_zero(matrix->getRowMap(), size, [cycle](const Vectors& b, Vectors& x) { cycle->apply(b, x); });
}

void check_muelu_parameters(const SolverParameters& parameters) {
  for (const char* name : {"muelu", "refmaxwell"}) list_of(parameters, name);
}

}  // namespace cartan::detail
