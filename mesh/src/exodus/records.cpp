#include "records.hpp"

#include <algorithm>
#include <numeric>

#include <cartan/mesh/detail/cells.hpp>

#include "../slices.hpp"

namespace cartan::detail {
namespace {

/// What all ranks send, on rank 0.
std::vector<double> gathered(MPI_Comm comm, const std::vector<double>& own) {
  const auto count = static_cast<int>(own.size());
  std::vector<int> counts(size_of(comm), 0);
  MPI_Gather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, 0, comm);
  std::vector<int> starts(counts.size() + 1, 0);
  std::partial_sum(counts.begin(), counts.end(), starts.begin() + 1);
  std::vector<double> all(starts.back());
  MPI_Gatherv(own.data(), count, MPI_DOUBLE, all.data(), counts.data(), starts.data(), MPI_DOUBLE, 0, comm);
  return all;
}

}  // namespace

void pass_to_writer(MPI_Comm comm, const Records& records, const TakeRecords& take) {
  const std::vector<std::int64_t>& positions = records.positions;
  std::vector<int> order(positions.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](int a, int b) { return positions[a] < positions[b]; });

  // A record travels behind its index in the piece.
  const std::size_t width = records.width;
  auto next = order.begin();
  in_pieces(
      records.total, 1 + piece_length / (records.width + 1), [&](std::int64_t first, std::int64_t count) {
        std::vector<double> own;
        collectively(comm, [&] {
          for (; next != order.end() && positions[*next] < first + count; ++next) {
            own.push_back(static_cast<double>(positions[*next] - first));
            own.resize(own.size() + width);
            records.make(*next, own.data() + own.size() - width);
          }
        });
        const std::vector<double> all = gathered(comm, own);
        collectively(comm, [&] {
          if (rank_of(comm) != 0) return;
          std::vector<double> piece(count * width);
          for (std::size_t i = 0; i < all.size(); i += width + 1) {
            std::copy_n(all.data() + i + 1, width, piece.data() + static_cast<std::size_t>(all[i]) * width);
          }
          take(first, count, piece);
        });
      });
}

std::vector<double> column_of(const std::vector<double>& values, int column, int columns, int rows) {
  const std::size_t length = rows;
  std::vector<double> picked;
  picked.reserve(values.size() / columns);
  for (std::size_t i = column * length; i < values.size(); i += columns * length) {
    picked.insert(picked.end(), values.data() + i, values.data() + i + length);
  }
  return picked;
}

std::vector<std::int64_t> cell_positions(const Mesh& mesh) {
  std::vector<std::int64_t> ids;
  std::vector<int> blocks;
  for (const Cell& cell : mesh.local().cells) {
    ids.push_back(cell.id);
    blocks.push_back(cell.block);
  }
  const Slices slices(mesh.comm(), mesh.count(3));
  const Exchange exchange(mesh.comm(), slices.holders(ids));
  ids = exchange.send(ids);
  blocks = exchange.send(blocks);

  std::vector<std::int64_t> held(mesh.blocks().size(), 0);
  for (const int block : blocks) ++held[block];
  std::vector<std::int64_t> next(held.size());
  MPI_Scan(held.data(), next.data(), static_cast<int>(held.size()), MPI_INT64_T, MPI_SUM, mesh.comm());
  std::int64_t block_start = 0;
  for (std::size_t block = 0; block < held.size(); ++block) {
    next[block] += block_start - held[block];
    block_start += mesh.blocks()[block].cells;
  }

  std::vector<std::size_t> by_id(ids.size());
  for (std::size_t i = 0; i < ids.size(); ++i) by_id[ids[i] - slices.begin()] = i;
  std::vector<std::int64_t> positions(ids.size());
  for (const std::size_t i : by_id) positions[i] = next[blocks[i]]++;
  return exchange.reply(positions);
}

}  // namespace cartan::detail
