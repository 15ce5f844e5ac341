#pragma once

#include <Tpetra_CrsMatrix.hpp>
#include <Tpetra_MultiVector.hpp>

#include <cartan/operators/solve/detail/backends.hpp>

#include "backend_rows.hpp"

namespace cartan::detail {

using TpetraMatrix = Tpetra::CrsMatrix<double>;

struct SparseMatrix::Storage {
  MPI_Comm comm = MPI_COMM_NULL;
  Teuchos::RCP<TpetraMatrix> matrix;
  LinearMap<double> product;
};

/// The matrix's row and domain maps must be contiguous. Collective.
Rows rows_of(MPI_Comm comm, const TpetraMatrix& matrix);

/// A square operator, on arrays of its owned entries.
LinearMap<double> on_arrays(const Teuchos::RCP<const Tpetra::Operator<double>>& op);

}  // namespace cartan::detail
