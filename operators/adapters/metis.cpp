#include "metis.hpp"

#ifdef CARTAN_HAS_METIS
#include <metis.h>
#endif

#include <algorithm>
#include <limits>
#include <numeric>
#include <utility>

#include <cartan/runtime/parallel.hpp>

namespace cartan::detail {

std::vector<int> gathered(MPI_Comm comm, const int* values, std::size_t count) {
  const auto own = static_cast<int>(count);
  std::vector<int> counts(size_of(comm), 0);
  MPI_Gather(&own, 1, MPI_INT, counts.data(), 1, MPI_INT, 0, comm);
  std::vector<int> starts(counts.size() + 1, 0);
  std::partial_sum(counts.begin(), counts.end(), starts.begin() + 1);
  std::vector<int> all(starts.back());
  MPI_Gatherv(values, own, MPI_INT, all.data(), counts.data(), starts.data(), MPI_INT, 0, comm);
  return all;
}

#ifdef CARTAN_HAS_METIS
namespace {

/// Without loops or repeated edges, and counted from 0.
struct Graph {
  Graph(int size, const std::vector<int>& rows, const std::vector<int>& columns) : start(size + 1, 0) {
    for (std::size_t n = 0; n < rows.size(); ++n) {
      ++start[rows[n]];
      ++start[columns[n]];
    }
    std::partial_sum(start.begin(), start.end(), start.begin());
    neighbours.resize(start.back());
    std::vector<idx_t> end = start;
    for (std::size_t n = 0; n < rows.size(); ++n) {
      neighbours[end[rows[n] - 1]++] = columns[n] - 1;
      neighbours[end[columns[n] - 1]++] = rows[n] - 1;
    }
    std::vector<int> last_seen_by(size, -1);
    idx_t kept = 0;
    for (int vertex = 0; vertex < size; ++vertex) {
      last_seen_by[vertex] = vertex;
      for (idx_t n = std::exchange(start[vertex], kept); n < end[vertex]; ++n) {
        if (std::exchange(last_seen_by[neighbours[n]], vertex) != vertex) neighbours[kept++] = neighbours[n];
      }
    }
    start.back() = kept;
  }

  std::vector<idx_t> start;
  std::vector<idx_t> neighbours;
};

}  // namespace

std::vector<int> nested_dissection(MPI_Comm comm, int size, const int* rows, const int* columns,
                                   std::int64_t entries) {
  if (sum_over(comm, entries) >= std::numeric_limits<int>::max() / 2) return {};
  std::vector<int> all_rows = gathered(comm, rows, entries);
  std::vector<int> all_columns = gathered(comm, columns, entries);
  std::vector<int> order;
  collectively(comm, [&] {
    if (rank_of(comm) != 0) return;
    Graph graph(size, std::exchange(all_rows, {}), std::exchange(all_columns, {}));
    idx_t vertices = size;
    std::vector<idx_t> sequence(size);
    std::vector<idx_t> places(size);
    if (METIS_NodeND(&vertices, graph.start.data(), graph.neighbours.data(), nullptr, nullptr,
                     sequence.data(), places.data()) != METIS_OK)
      return;
    for (const idx_t place : places) order.push_back(static_cast<int>(place + 1));
  });
  return order;
}
#else
std::vector<int> nested_dissection(MPI_Comm /*comm*/, int /*size*/, const int* /*rows*/,
                                   const int* /*columns*/, std::int64_t /*entries*/) {
  return {};
}
#endif

}  // namespace cartan::detail
