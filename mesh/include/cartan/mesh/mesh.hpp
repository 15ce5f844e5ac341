#pragma once

#include <mpi.h>

#include <array>
#include <cstdint>
#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace cartan {

using Vector = std::array<double, 3>;

namespace detail {
struct LocalCells;
struct MeshData;

/// A face of a local cell: face = 2 axis + end.
struct CellFace {
  int cell = 0;
  int face = 0;

  friend bool operator==(CellFace a, CellFace b) { return a.cell == b.cell && a.face == b.face; }
  friend bool operator<(CellFace a, CellFace b) {
    return a.cell != b.cell ? a.cell < b.cell : a.face < b.face;
  }
};
}  // namespace detail

/// A set of boundary faces. The default is empty; union, difference and intersection are collective.
class Boundary {
 public:
  Boundary() = default;
  Boundary(MPI_Comm comm, std::vector<detail::CellFace> faces);

  /// The number of faces over all ranks.
  std::int64_t size() const { return size_; }
  bool empty() const { return size_ == 0; }

  /// This rank's faces, sorted by cell and face.
  const std::vector<detail::CellFace>& local_faces() const { return *faces_; }

  friend Boundary operator+(const Boundary& a, const Boundary& b);
  friend Boundary operator-(const Boundary& a, const Boundary& b);
  friend Boundary operator&(const Boundary& a, const Boundary& b);

 private:
  MPI_Comm comm_ = MPI_COMM_NULL;
  std::int64_t size_ = 0;
  std::shared_ptr<const std::vector<detail::CellFace>> faces_ =
      std::make_shared<const std::vector<detail::CellFace>>();
};

/// A side set, or a node set that stands for one, by id or by name.
struct SideName {
  SideName(int set_id) : id(set_id) {}
  SideName(std::int64_t set_id) : id(set_id) {}
  SideName(std::string set_name) : name(std::move(set_name)) {}
  SideName(const char* set_name) : name(set_name) {}

  std::int64_t id = 0;
  std::string name;  ///< Used instead of the id unless empty.
};

struct Block {
  std::int64_t id = 0;
  std::string name;
  std::int64_t cells = 0;
};

struct SideSet {
  std::int64_t id = 0;
  std::string name;
  std::int64_t faces = 0;           ///< Each face counts once.
  std::int64_t interior_faces = 0;  ///< Those of them with a cell on both sides, periodic faces included.
  double area = 0;
  bool periodic = false;       ///< All its faces are glued to their periodic images.
  bool from_node_set = false;  ///< The boundary faces whose corners all lie in a node set.
};

/// What box_mesh and read_exodus do to a mesh after making it.
struct MeshOptions {
  double scale = 1;  ///< Multiplies the coordinates.
  int refine = 0;    ///< How many times each cell is split into eight.
  std::array<bool, 3> periodic_axes = {false, false, false};
  std::vector<std::pair<SideName, SideName>> periodic_sides;  ///< Pairs that differ by a translation.
};

/// A distributed, oriented complex of curved hexahedra. Copies share one immutable mesh.
class Mesh {
 public:
  explicit Mesh(std::shared_ptr<const detail::MeshData> data);

  MPI_Comm comm() const;
  /// The global number of vertices (0), edges (1), faces (2) or cells (3).
  std::int64_t count(int dimension) const;
  /// The number of connected parts.
  int components() const;
  double volume() const;
  const std::vector<Block>& blocks() const;
  const std::vector<SideSet>& side_sets() const;
  /// Whether the cells come from split tetrahedra or wedges, on which degree 1 does not converge.
  bool has_split_cells() const;
  /// What the user should know: skipped blocks, unmerged nodes. The same on every rank.
  const std::vector<std::string>& warnings() const;

  /// Every face that has one cell.
  const Boundary& boundary() const;
  /// The faces of these side sets. Throws InputError for an unknown, interior or periodic one; a set that is
  /// periodic only in part gives its other faces. Collective.
  Boundary boundary(const std::vector<SideName>& sides) const;

  const detail::LocalCells& local() const;
  const detail::MeshData& data() const { return *data_; }

 private:
  std::shared_ptr<const detail::MeshData> data_;
};

}  // namespace cartan
