#pragma once

#include <mpi.h>

#include <cstdint>
#include <functional>
#include <vector>

#include <cartan/mesh/mesh.hpp>

namespace cartan::detail {

/// An array of `total` records of `width` numbers, each of which one rank can make.
struct Records {
  std::int64_t total = 0;
  int width = 0;
  std::vector<std::int64_t> positions;                   ///< Of this rank's records, in any order.
  std::function<void(int record, double* values)> make;  ///< `record` is an index into `positions`.
};

using TakeRecords =
    std::function<void(std::int64_t first, std::int64_t count, const std::vector<double>& values)>;

/// Hands the records to `take` on rank 0, in order, in pieces of a bounded size. If `make` or `take` throws,
/// every rank does. Collective.
void pass_to_writer(MPI_Comm comm, const Records& records, const TakeRecords& take);

/// Of records that hold `columns` runs of `rows` numbers each, one of those runs from every record.
std::vector<double> column_of(const std::vector<double>& values, int column, int columns, int rows);

/// Where each local cell stands when all are sorted by block and then by id. Collective.
std::vector<std::int64_t> cell_positions(const Mesh& mesh);

}  // namespace cartan::detail
