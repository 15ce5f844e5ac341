#pragma once

#include <mpi.h>

#include <cstdint>
#include <memory>
#include <vector>

namespace cartan::detail {

struct Rows;

/// A square matrix as a sum of entries that may repeat and may lie on any rank. Each rank owns consecutive
/// entries of its vectors, which it divides into blocks whose rows and columns are nearly full or empty
/// alike.
struct BlockEntries {
  MPI_Comm comm = MPI_COMM_NULL;
  std::vector<int> block_sizes;
  std::vector<int> rows;  ///< Global ids.
  std::vector<int> columns;
  std::vector<double> values;
};

/// A square Tpetra::CrsMatrix. Each rank owns consecutive rows, in the order of the ranks.
class SparseMatrix {
 public:
  struct Entry {
    std::int64_t row = 0;
    std::int64_t column = 0;
    double value = 0;
  };

  /// Sums the entries, which may repeat and may lie in other ranks' rows. Collective.
  SparseMatrix(MPI_Comm comm, int owned_rows, std::vector<Entry> entries);
  explicit SparseMatrix(Rows rows);

  /// y = A x, on the owned entries. Collective.
  void apply(const double* x, double* y) const;
  int owned_rows() const;

  struct Storage;
  const Storage& storage() const { return *storage_; }

 private:
  std::shared_ptr<const Storage> storage_;
};

}  // namespace cartan::detail
