#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include <cartan/mesh/mesh.hpp>

namespace cartan {

/// The last two are planar, and stand for the solids that they sweep.
enum class CellShape { hexahedron, tetrahedron, wedge, quadrilateral, triangle };

/// Cells of one shape and one block. Several arrays may share a block's id.
struct CellArray {
  std::int64_t block = 1;
  std::string name;
  CellShape shape = CellShape::hexahedron;
  /// 8, 20 or 27 for hexahedra; 4 or 10 for tetrahedra; 6, 15 or 18 for wedges; 4, 8 or 9 for quadrilaterals;
  /// 3 or 6 for triangles.
  int points_per_cell = 8;
  /// For cell after cell, its indices into MeshArrays::points, from 0 and in the order of Exodus.
  std::vector<std::int64_t> points;
  /// What messages call the cells. Without ids they are counted from 0, through all the arrays.
  std::vector<std::int64_t> ids = {};
};

/// Faces of one side set. Several arrays may share a set's id.
struct SideArray {
  std::int64_t id = 1;
  std::string name;
  int corners_per_face = 4;  ///< 4 or 3, and 2 for the edges of a planar mesh.
  /// For face after face, the indices of its corners into MeshArrays::points, in any order.
  std::vector<std::int64_t> corners;
};

struct MeshArrays {
  std::vector<Vector> points;
  std::vector<CellArray> cells;
  std::vector<SideArray> sides = {};
  std::string source = "arrays";  ///< What messages call the mesh.
};

/// The mesh of the arrays that rank 0 passes; those of the other ranks are ignored, and may be empty. Cells
/// are split, and planar ones swept, as by read_exodus. Throws InputError. Collective.
Mesh mesh_from_arrays(const MeshArrays& arrays, const MeshOptions& options = {},
                      MPI_Comm comm = MPI_COMM_WORLD);

}  // namespace cartan
