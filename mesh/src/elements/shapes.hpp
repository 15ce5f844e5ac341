#pragma once

#include <array>
#include <vector>

#include <cartan/mesh/arrays.hpp>

namespace cartan::detail {

constexpr bool is_planar(CellShape solid) {
  return solid == CellShape::quadrilateral || solid == CellShape::triangle;
}
int corners_of(CellShape solid);
/// Whether make_splitting takes an element of that many nodes.
bool is_known_element(CellShape solid, int nodes);

/// The place i + 3 j + 9 k in a cell of each node of a HEX27 or a QUAD9; a HEX8 or a QUAD4 has the first
/// ones.
std::vector<int> node_places(CellShape solid);
/// The Exodus number of each face 2 axis + end of a cell; the first four also hold for a quadrilateral.
constexpr std::array<int, 6> hexahedron_sides = {4, 2, 1, 3, 5, 6};

/// How the elements of one Exodus type become cells. Nodes and sides are counted from 0.
struct Splitting {
  struct Term {
    int node = 0;
    double weight = 0;
  };

  int corners = 0;
  /// The vertices of the cells, each as the element's corners that it is the middle of.
  std::vector<std::vector<int>> vertices;
  /// Each cell's corners i + 2 j + 4 k, as indices into `vertices`.
  std::vector<std::array<int, 8>> cells;
  /// The geometry nodes of cell after cell, each as a combination of the element's nodes.
  std::vector<std::vector<Term>> geometry;
  std::vector<std::vector<int>> side_corners;
  std::vector<std::vector<CellFace>> side_faces;
};

/// One cell at each corner of the element if `split`, and otherwise the hexahedron or quadrilateral itself.
/// The element is complete to first or second order, or lacks the nodes of faces and interior. If its order
/// is at most `geometry_degree` (1 or 2), the cells reproduce its map exactly. The cells of a planar element
/// have no thickness yet: their vertices and nodes repeat along the third axis.
Splitting make_splitting(CellShape solid, int nodes, bool split, int geometry_degree);

}  // namespace cartan::detail
