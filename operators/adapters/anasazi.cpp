#include "anasazi.hpp"

#include <AnasaziBasicEigenproblem.hpp>
#include <AnasaziBasicOrthoManager.hpp>
#include <AnasaziBlockKrylovSchurSolMgr.hpp>
#include <AnasaziTpetraAdapter.hpp>
#include <Teuchos_oblackholestream.hpp>
#include <algorithm>
#include <tuple>

#include <cartan/runtime/error.hpp>

#include "linalg/tpetra.hpp"

// Teuchos wraps it only in a Trilinos with complex numbers. The last two are the lengths of the strings.
extern "C" void zgeev_(const char* left, const char* right, const int* size, std::complex<double>* matrix,
                       const int* stride, std::complex<double>* values, std::complex<double>* left_vectors,
                       const int* left_stride, std::complex<double>* right_vectors, const int* right_stride,
                       std::complex<double>* work, const int* work_size, double* real_work, int* info,
                       std::size_t, std::size_t);

namespace cartan::detail {
namespace {

using Vectors = Tpetra::MultiVector<double>;
using Operator = Tpetra::Operator<double>;
using Problem = Anasazi::BasicEigenproblem<double, Vectors, Operator>;
using Manager = Anasazi::BlockKrylovSchurSolMgr<double, Vectors, Operator>;
using Complex = std::complex<double>;

/// The sort is stable, so that a conjugate pair stays together.
class ByMerit : public Anasazi::SortManager<double> {
 public:
  explicit ByMerit(std::function<double(Complex)> merit) : merit_(std::move(merit)) {}

  void sort(std::vector<double>& real, Teuchos::RCP<std::vector<int>> order, int count) const override {
    std::vector<double> imaginary(real.size());
    sort(real, imaginary, order, count);
  }

  void sort(std::vector<double>& real, std::vector<double>& imaginary, Teuchos::RCP<std::vector<int>> order,
            int count) const override {
    if (count < 0) count = static_cast<int>(real.size());
    std::vector<std::tuple<double, int, Complex>> ranked;
    ranked.reserve(count);
    for (int i = 0; i < count; ++i)
      ranked.emplace_back(merit_({real[i], imaginary[i]}), i, Complex(real[i], imaginary[i]));
    std::stable_sort(ranked.begin(), ranked.end(),
                     [](const auto& a, const auto& b) { return std::get<0>(a) > std::get<0>(b); });
    for (int i = 0; i < count; ++i) {
      real[i] = std::get<2>(ranked[i]).real();
      imaginary[i] = std::get<2>(ranked[i]).imag();
      if (!order.is_null()) (*order)[i] = std::get<1>(ranked[i]);
    }
  }

 private:
  std::function<double(Complex)> merit_;
};

Teuchos::ParameterList quiet_options(double tolerance) {
  Teuchos::ParameterList options;
  options.set("Convergence Tolerance", tolerance)
      .set("Orthogonalization", "DGKS")
      .set("Output Stream", Teuchos::fancyOStream(Teuchos::rcp(new Teuchos::oblackholestream())));
  return options;
}

/// A basis of the eigenvectors that were found.
Columns orthonormal_vectors(const Problem& problem) {
  if (problem.getSolution().numVecs == 0) return {};
  Vectors vectors(*problem.getSolution().Evecs, Teuchos::Copy);
  Anasazi::BasicOrthoManager<double, Vectors, Operator>(problem.getM()).normalize(vectors);
  Columns found(vectors.getNumVectors());
  for (std::size_t j = 0; j < found.size(); ++j) {
    const Teuchos::ArrayRCP<const double> column = vectors.getData(j);
    found[j].assign(column.get(), column.get() + vectors.getLocalLength());
  }
  return found;
}

Teuchos::RCP<Vectors> to_tpetra(const Teuchos::RCP<const TpetraMap>& map, const Columns& columns) {
  auto vectors = Teuchos::rcp(new Vectors(map, columns.size()));
  for (std::size_t j = 0; j < columns.size(); ++j) {
    std::copy(columns[j].begin(), columns[j].end(), vectors->getDataNonConst(j).get());
  }
  return vectors;
}

}  // namespace

Columns largest_eigenvectors(const SymmetricOperator& op, const Columns& start, const Columns& known,
                             int count, int blocks, double tolerance) {
  const auto size = static_cast<int>(start.front().size());
  const Teuchos::RCP<const TpetraMap> map = contiguous_map(op.comm, size);
  const auto problem =
      Teuchos::rcp(new Problem(as_operator(map, op.apply), as_operator(map, op.mass), to_tpetra(map, start)));
  if (!known.empty()) problem->setAuxVecs(to_tpetra(map, known));
  // Round-off turns a multiple eigenvalue into a complex pair, on which a Hermitian restart overruns its
  // arrays.
  problem->setHermitian(false);
  problem->setNEV(count);
  problem->setProblem();

  Teuchos::ParameterList options = quiet_options(tolerance);
  options.set("Which", "LR")
      .set("Block Size", static_cast<int>(start.size()))
      .set("Num Blocks", blocks)
      .set("Step Size", 1)  // A product costs far more than the test for convergence.
      .set("Maximum Restarts", 50);
  if (Manager(problem, options).solve() != Anasazi::Converged) return {};
  Columns found = orthonormal_vectors(*problem);
  found.resize(count);
  return found;
}

InvariantSubspace invariant_subspace(const InvariantSubspaceRequest& request) {
  const Teuchos::RCP<const TpetraMap> map =
      contiguous_map(request.comm, static_cast<int>(request.start.size()));
  // Once the Krylov space holds the whole range of a small operator, Anasazi goes on from the round-off. Some
  // of that must lie outside the range, or the basis does not stay orthogonal.
  const auto apply = [&](const double* x, double* y) {
    request.apply(x, y);
    const std::size_t size = request.start.size();
    for (std::size_t n = 0; n < size; ++n) y[n] += 1e-15 * x[(n + 1) % size];
  };
  const auto problem = Teuchos::rcp(new Problem(as_operator(map, apply), to_tpetra(map, {request.start})));
  const auto room = static_cast<std::int64_t>(map->getGlobalNumElements()) - 2;
  const auto length = static_cast<int>(std::min<std::int64_t>(4 * request.count + 60, room));
  const int kept = (length - request.count - 2) / 3;  // Beside the wanted vectors, at a restart.
  problem->setHermitian(false);
  problem->setNEV(request.count);
  problem->setProblem();

  Teuchos::ParameterList options = quiet_options(request.tolerance);
  options.set("Sort Manager", Teuchos::RCP<Anasazi::SortManager<double>>(new ByMerit(request.merit)))
      .set("Block Size", 1)
      .set("Num Blocks", length)
      .set("Extra NEV Blocks", kept)
      .set("Dynamic Extra NEV", true)          // Without it Anasazi makes no room for the extra vectors.
      .set("Step Size", std::min(length, 10))  // Each test for convergence sorts a Schur form.
      .set("Maximum Restarts", std::max(0, request.max_products - length) / (length - request.count - kept));
  Manager manager(problem, options);
  const bool converged = manager.solve() == Anasazi::Converged;
  std::vector<Complex> estimates;
  for (const Anasazi::Value<double>& value : manager.getRitzValues()) {
    if (static_cast<int>(estimates.size()) < request.count)
      estimates.emplace_back(value.realpart, value.imagpart);
  }
  return {orthonormal_vectors(*problem), converged, std::move(estimates)};
}

std::vector<std::pair<Complex, std::vector<Complex>>> dense_eigenpairs(int size,
                                                                       std::vector<Complex> matrix) {
  if (size == 0) return {};
  std::vector<Complex> values(size);
  std::vector<Complex> vectors(matrix.size());
  const int work_size = 4 * size;
  std::vector<Complex> work(work_size);
  std::vector<double> real_work(work_size);
  int info = 0;
  const int one = 1;
  zgeev_("N", "V", &size, matrix.data(), &size, values.data(), nullptr, &one, vectors.data(), &size,
         work.data(), &work_size, real_work.data(), &info, 1, 1);
  if (info != 0) throw Error("LAPACK did not find the eigenvalues of a small matrix");
  std::vector<std::pair<Complex, std::vector<Complex>>> pairs;
  pairs.reserve(size);
  for (int j = 0; j < size; ++j)
    pairs.emplace_back(values[j], std::vector(vectors.begin() + j * size, vectors.begin() + (j + 1) * size));
  return pairs;
}

}  // namespace cartan::detail
