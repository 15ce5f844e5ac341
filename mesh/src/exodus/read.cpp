#include <cartan/mesh/exodus.hpp>

#include <cmath>
#include <optional>

#include <cartan/mesh/detail/loose_cells.hpp>

#include "../slices.hpp"
#include "container.hpp"
#include "elements.hpp"

namespace cartan {
namespace detail {
namespace {

/// Each rank reads a slice of the coordinates, and hands them to those that ask. Collective.
NodeTable read_nodes(const NetcdfReader& file, const Contents& contents, const std::vector<ElementRun>& runs,
                     MPI_Comm comm) {
  NodeTable table(runs);
  const Slices slices(comm, contents.nodes);
  const Exchange exchange(comm, slices.holders(table.nodes));
  const std::vector<std::int64_t> asked = exchange.send(table.nodes);

  std::vector<Vector> answers(asked.size());
  collectively(comm, [&] {
    constexpr double never_written = 9.9692099683868690e36;  // netCDF's fill value.
    for (int axis = 0; axis < contents.dimension; ++axis) {
      const std::vector<double> values = read_coordinate(file, axis, slices.begin(), slices.size());
      for (std::size_t i = 0; i < asked.size(); ++i) {
        answers[i][axis] = values[asked[i] - slices.begin()];
        if (std::isfinite(answers[i][axis]) && answers[i][axis] != never_written) continue;
        file.refuse("the ", "xyz"[axis], " coordinate of node ", asked[i] + 1, " is ", answers[i][axis],
                    ": the file is damaged, or was not written to its end");
      }
    }
  });
  table.positions = exchange.reply(answers);
  return table;
}

LooseCells read_cells(const std::filesystem::path& path, MPI_Comm comm) {
  collectively(comm, [&] {
    if (rank_of(comm) == 0) check_container(path);
  });
  std::optional<NetcdfReader> file;
  Contents contents;
  std::vector<ElementRun> runs;
  LooseCells loose;
  loose.source = path.string();
  collectively(comm, [&] {
    contents = read_contents(file.emplace(path));
    loose.warnings = contents.warnings;
    runs = deal_elements({contents.solids.begin(), contents.solids.end()}, loose, comm);
    read_elements(*file, contents, runs);
  });
  loose.blocks = contents.blocks;
  loose.side_sets = contents.sets;
  read_sides(*file, contents, runs, loose, comm);
  make_cells(runs, read_nodes(*file, contents, runs, comm), contents.nodes, contents.elements, loose, comm);
  return loose;
}

}  // namespace
}  // namespace detail

Mesh read_exodus(const std::filesystem::path& file, const MeshOptions& options, MPI_Comm comm) {
  return detail::build_mesh(detail::read_cells(file, comm), options, comm);
}

}  // namespace cartan
