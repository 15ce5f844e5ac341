#include "stock.hpp"

#include <Ifpack2_Factory.hpp>
#include <Ifpack2_Parameters.hpp>
#include <TpetraExt_MatrixMatrix.hpp>

#include <cartan/runtime/error.hpp>

#include "linalg/tpetra.hpp"
#include "parameters.hpp"

namespace cartan::detail {
namespace {

/// Ifpack2's own list lacks these names, which are in its manual and which its preconditioners read.
Teuchos::ParameterList ifpack2_parameters() {
  Teuchos::ParameterList valid;
  Ifpack2::getValidParameters(valid);
  for (const std::string prefix : {"", "schwarz: "}) {
    for (const char* inner : {"inner preconditioner", "subdomain solver"}) {
      valid.set(prefix + inner + " name", "");
      valid.sublist(prefix + inner + " parameters");
    }
  }
  for (const char* name :
       {"schwarz: num iterations", "schwarz: zero starting solution",
        "chebyshev: assume matrix does not change", "chebyshev: compute max residual norm",
        "chebyshev: eigenvalue max iterations", "chebyshev: eigenvalue normalization frequency",
        "chebyshev: textbook algorithm", "trisolver: type", "trisolver: block size", "trisolver: reverse U",
        "fact: type", "partitioner: PDE equations", "partitioner: maintain sparsity",
        "block relaxation: decouple dofs"}) {
    valid.set(name, "");
  }
  for (const char* name : {"schwarz: update damping", "chebyshev: boost factor",
                           "chebyshev: eigenvalue relative tolerance", "fact: iluk overalloc"})
    valid.set(name, 0.0);
  return valid;
}

/// Most of its preconditioners pass over a name that they do not know.
void require_known_names(const Teuchos::ParameterList& options, const Teuchos::ParameterList& valid) {
  for (const auto& entry : options) {
    const std::string& name = entry.first;
    if (!valid.isParameter(name) && name.rfind("relaxation: ", 0) != 0)
      throw InputError("Ifpack2 has no parameter \"" + name + '"');
    if (entry.second.isList() && name != "schwarz: reordering list")
      require_known_names(options.sublist(name), valid);
  }
}

}  // namespace

LinearMap<double> ifpack2_inverse(Rows matrix, const SolverParameters& parameters) {
  const Teuchos::RCP<const Tpetra::RowMatrix<double>> rows = tpetra_matrix_of(std::move(matrix));
  Teuchos::RCP<Ifpack2::Preconditioner<double>> inverse;
  try {
    const Teuchos::ParameterList valid = ifpack2_parameters();
    Teuchos::ParameterList options;
    set_parameters(options, parameters, "ifpack2", valid);
    const std::string type = options.get("type", "RELAXATION");
    options.remove("type");
    require_known_names(options, valid);
    inverse = Ifpack2::Factory::create(type, rows);
    inverse->setParameters(options);
  } catch (const std::logic_error& error) {
    throw InputError("Ifpack2 refuses its parameters: " + gist_of(error));
  }
  inverse->initialize();
  inverse->compute();
  return on_arrays(inverse);
}

Rows product_of(Rows left, Rows right) {
  MPI_Comm comm = left.comm;
  const auto first = tpetra_matrix_of(std::move(left));
  const auto second = tpetra_matrix_of(std::move(right));
  TpetraMatrix product(first->getRowMap(), 0);
  Tpetra::MatrixMatrix::Multiply(*first, false, *second, false, product);
  return rows_of(comm, product, first->getRowMap(), second->getDomainMap());
}

}  // namespace cartan::detail
