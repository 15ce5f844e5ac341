#include "simulation/simulation.hpp"

#include <fmt/format.h>
#include <sys/resource.h>

#include <algorithm>
#include <cmath>
#include <fstream>

#include <cartan/mesh/quality.hpp>
#include <cartan/runtime/memory.hpp>
#include <cartan/runtime/parallel.hpp>

#include "output/console.hpp"

namespace cartan::driver {
namespace {

double peak_kilobytes() {
  // getrusage comes second, since on Linux it counts the peak of the process that started this one.
  std::ifstream status("/proc/self/status");
  double kilobytes = 0;
  for (std::string word; status >> word;) {
    if (word == "VmHWM:" && status >> kilobytes) return kilobytes;
  }
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<double>(usage.ru_maxrss);
}

void require_free(double bytes, const std::string& cells) {
  const double free = sum_over(MPI_COMM_WORLD, free_memory_per_rank(MPI_COMM_WORLD));
  if (bytes <= free) return;
  throw InputError(fmt::format("{} need about {} of memory, and {} is free; use fewer cells or more nodes",
                               cells, memory_text(bytes), memory_text(free)));
}

}  // namespace

MeshSize planned_size(const MeshSource& mesh) {
  if (mesh.is_box()) return *mesh.box_size();
  const MeshSize size = size_of(mesh.unrefined().build());
  const double cells = std::ldexp(static_cast<double>(size.cells), size.dimensions * mesh.options.refine);
  return {static_cast<std::int64_t>(std::min(cells, 1e18)), size.dimensions};
}

std::string memory_description(const Case& input, const MeshSize& size) {
  const int ranks = cartan::size_of(MPI_COMM_WORLD);
  const auto [bytes, factor_bytes] = input.model->memory(input, size);
  if (bytes == 0) return "";
  return fmt::format(
      "{} on {} rank{}{}", memory_text(bytes), ranks, ranks == 1 ? "" : "s",
      factor_bytes > 0 ? ", or " + memory_text(bytes + factor_bytes) + " if it keeps factors" : "");
}

void require_memory_to_run(const Case& input, const MeshSize& size) {
  const double bytes = input.model->memory(input, size).bytes;
  require_free(bytes > 0 ? bytes : bytes_to_build_a_cell() * static_cast<double>(size.cells),
               fmt::format("{}: {} cells of degree {}", input.mesh.place.str(), size.cells, input.degree));
}

void require_memory_to_mesh(const MeshSource& mesh) {
  if (!is_size_known_early(mesh)) return;
  const std::int64_t cells = planned_size(mesh).cells;
  require_free(
      bytes_to_build_a_cell(mesh.is_box() ? mesh.box.geometry_degree : 1) * static_cast<double>(cells),
      fmt::format("{}: {} cells", mesh.place.str(), cells));
}

double peak_memory() { return 1024 * sum_over(MPI_COMM_WORLD, peak_kilobytes()); }

}  // namespace cartan::driver
