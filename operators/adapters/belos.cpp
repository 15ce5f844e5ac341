#include "belos.hpp"

#include <BelosSolverFactory_Tpetra.hpp>
#include <Teuchos_oblackholestream.hpp>
#include <algorithm>
#include <cmath>
#include <numeric>

#include <cartan/runtime/error.hpp>
#include <cartan/runtime/parallel.hpp>

#include "kernels/simd.hpp"
#include "linalg/tpetra.hpp"
#include "parameters.hpp"

namespace cartan::detail {
namespace {

using Vectors = Tpetra::MultiVector<double>;
using Operator = Tpetra::Operator<double>;

/// Tells a Progress of each iteration of GMRES, and never stops it.
class Observer : public Belos::StatusTest<double, Vectors, Operator> {
 public:
  void tell(const Krylov::Progress& progress) { progress_ = progress; }
  Belos::StatusType checkStatus(Belos::Iteration<double, Vectors, Operator>* iteration) override {
    std::vector<double> norms(1);
    if (progress_ && iteration->getNumIters() > 0 && iteration->getNativeResiduals(&norms).is_null())
      progress_(iteration->getNumIters(), norms[0]);
    return getStatus();
  }
  Belos::StatusType getStatus() const override { return Belos::Failed; }
  void reset() override {}
  void print(std::ostream& /*stream*/, int /*indent*/) const override {}

 private:
  Krylov::Progress progress_;
};

}  // namespace

struct Krylov::Storage {
  MPI_Comm comm = MPI_COMM_NULL;
  int size = 0;
  Teuchos::RCP<const TpetraMap> map;
  Array<double> in;
  Array<double> out;
  Teuchos::RCP<Vectors> b;
  Teuchos::RCP<Vectors> x;
  Teuchos::RCP<Belos::SolverManager<double, Vectors, Operator>> manager;
  Teuchos::RCP<Teuchos::ParameterList> options = Teuchos::parameterList();
  Teuchos::RCP<Observer> observer = Teuchos::rcp(new Observer());
};

Krylov::Krylov(MPI_Comm comm, int size, int restart, const SolverParameters& parameters)
    : storage_(std::make_shared<Storage>()) {
  Storage& self = *storage_;
  self.comm = comm;
  self.size = size;
  self.map = contiguous_map(comm, size);
  self.in = Array<double>("krylov", size);
  self.out = Array<double>("krylov", size);
  self.b = Teuchos::rcp(new Vectors(self.map, 1));
  self.x = Teuchos::rcp(new Vectors(self.map, 1));

  const auto named = parameters.find("krylov");
  const bool standard = named == parameters.end();
  if (!standard && !std::holds_alternative<std::string>(named->second))
    throw InputError("the parameter krylov must be the name of a solver of Belos");
  for (const std::string name : {"Convergence Tolerance", "Maximum Iterations"}) {
    if (parameters.count("belos/" + name) > 0)
      throw InputError("Belos's \"" + name + "\" comes from the solver's tolerance and max_iterations");
  }
  try {
    self.manager = Belos::SolverFactory<double, Vectors, Operator>().create(
        standard ? "Block GMRES" : std::get<std::string>(named->second), Teuchos::parameterList());
    // A copy, since the solvers that are native to Tpetra make a new list at each call. They also leave out
    // of it some names that their GMRES takes.
    Teuchos::ParameterList valid = *self.manager->getValidParameters();
    if (valid.name() == "SolverManagerBase") valid.set("Num Blocks", restart).set("Orthogonalization", "");
    Teuchos::ParameterList& options = *self.options;
    if (valid.isParameter("Num Blocks")) options.set("Num Blocks", restart);
    if (valid.isParameter("Maximum Restarts")) options.set("Maximum Restarts", 0);
    if (standard) options.set("Flexible Gmres", true).set("Orthogonalization", "DGKS");
    if (valid.isParameter("Output Stream") && parameters.count("belos/Verbosity") == 0) {
      options.set("Output Stream", Teuchos::RCP<std::ostream>(new Teuchos::oblackholestream()));
    }
    set_parameters(options, parameters, "belos", valid);
    options.validateParameters(valid, 0);
    self.manager->setParameters(self.options);
  } catch (const std::exception& error) {
    throw InputError("Belos refuses its parameters: " + gist_of(error));
  }
  if (standard) self.manager->setDebugStatusTest(self.observer);
}

// Belos solves (W A W) y = W b / |W b|, which is symmetric if A is.
int Krylov::solve(const Problem& problem, const double* b, double* x, double reduction, int limit,
                  const Progress& progress) {
  Storage& self = *storage_;
  const int size = self.size;
  const double* weights = problem.weights;
  const auto weigh = [=](double factor, const double* in, double* out) {
    for (int n = 0; n < size; ++n) out[n] = weights[n] != 0 ? factor * weights[n] * in[n] : 0;
  };
  const auto unweigh = [=](const double* in, double* out) {
    for (int n = 0; n < size; ++n) out[n] = weights[n] != 0 ? in[n] / weights[n] : 0;
  };
  double* in = self.in.data();
  double* out = self.out.data();
  weigh(1, b, in);
  const double norm = std::sqrt(sum_over(self.comm, std::inner_product(in, in + size, in, 0.0)));
  std::fill_n(x, size, 0.0);
  if (!std::isnormal(norm) || limit < 1) return 0;
  weigh(1 / norm, b, self.b->getDataNonConst(0).get());
  self.x->putScalar(0);

  bool started = false;  // Until then Belos only multiplies the zero guess.
  const auto matrix = as_operator(self.map, [&](const double* y, double* product) {
    if (!started) return static_cast<void>(std::fill_n(product, size, 0.0));
    weigh(1, y, in);
    problem.matrix(in, out);
    weigh(1, out, product);
  });
  const auto weighted =
      Teuchos::rcp(new Belos::LinearProblem<double, Vectors, Operator>(matrix, self.x, self.b));
  weighted->setRightPrec(as_operator(self.map, [&](const double* r, double* y) {
    unweigh(r, in);
    problem.preconditioner(in, out);
    unweigh(out, y);
  }));
  weighted->setProblem();
  started = true;

  const auto limits = Teuchos::parameterList(*self.options);
  limits->set("Convergence Tolerance", reduction).set("Maximum Iterations", limit);
  self.manager->setParameters(limits);
  self.manager->setProblem(weighted);
  self.observer->tell(progress);
  try {
    self.manager->solve();
  } catch (const Belos::BelosError&) {
    return 1;  // A vector is not finite.
  }
  weigh(norm, self.x->getData(0).get(), x);
  return self.manager->getNumIters();
}

}  // namespace cartan::detail
