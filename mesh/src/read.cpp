#include <cartan/mesh/read.hpp>

#include <cartan/mesh/exodus.hpp>
#include <cartan/runtime/parallel.hpp>

#include "elements/arrays.hpp"
#include "gmsh/file.hpp"
#include "gmsh/groups.hpp"

namespace cartan {
namespace {

detail::LooseCells gmsh_cells(const std::filesystem::path& file, MPI_Comm comm) {
  MeshArrays arrays;
  detail::ArrayExtras extras;
  collectively(comm, [&] {
    if (rank_of(comm) == 0) arrays = detail::arrays_of(detail::read_gmsh_file(file), extras);
  });
  detail::LooseCells cells = detail::array_cells(arrays, extras, comm);
  cells.advice_on_bad_cells =
      "mend the mesh there (in Gmsh, use smaller cells, or `Mesh.HighOrderOptimize = 2;` for curved ones)";
  cells.advice_on_joining = "in Gmsh, run `Coherence;` or `BooleanFragments` before meshing";
  return cells;
}

}  // namespace

Mesh read_mesh(const std::filesystem::path& file, const MeshOptions& options, MPI_Comm comm) {
  if (!any_over(comm, rank_of(comm) == 0 && detail::is_gmsh(file))) return read_exodus(file, options, comm);
  return detail::build_mesh(gmsh_cells(file, comm), options, comm);
}

}  // namespace cartan
