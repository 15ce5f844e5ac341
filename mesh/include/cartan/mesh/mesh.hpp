#pragma once

#include <mpi.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace cartan {

using Vector = std::array<double, 3>;

class InteriorFaces;
class Mesh;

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

/// A set of boundary faces of one mesh. The default is empty. Union, difference and intersection are
/// collective, and throw Error for faces of different meshes.
class Boundary {
 public:
  Boundary() = default;
  Boundary(MPI_Comm comm, std::vector<detail::CellFace> faces);
  Boundary(const detail::MeshData& mesh, std::vector<detail::CellFace> faces);

  /// The number of faces over all ranks.
  std::int64_t size() const { return size_; }
  bool empty() const { return size_ == 0; }

  /// This rank's faces, sorted by cell and face.
  const std::vector<detail::CellFace>& local_faces() const { return *faces_; }
  /// The faces for which `keep`, in the order of local_faces(), is true. Collective.
  Boundary subset(const std::vector<bool>& keep) const;
  /// Throws Error if these are the faces of a mesh with other cells.
  void require_on(const Mesh& mesh) const;

  friend Boundary operator+(const Boundary& a, const Boundary& b);
  friend Boundary operator-(const Boundary& a, const Boundary& b);
  friend Boundary operator&(const Boundary& a, const Boundary& b);

 private:
  Boundary with_faces(std::vector<detail::CellFace> faces, const Boundary& other) const;

  MPI_Comm comm_ = MPI_COMM_NULL;
  std::uint64_t layout_ = 0;  ///< That of its mesh, or 0 if that is not known.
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

/// An element block, by id or by name.
using BlockName = SideName;

struct Block {
  std::int64_t id = 0;
  std::string name;
  std::int64_t cells = 0;

  /// `block 3 "core"`, for messages.
  std::string label() const;
};

/// The cells of some element blocks of one mesh. The default is empty. Union, difference and intersection do
/// not communicate, and throw Error for regions of different meshes.
class Region {
 public:
  Region() = default;

  /// The number of cells over all ranks.
  std::int64_t size() const;
  bool empty() const { return size() == 0; }
  /// Whether it holds every cell of its mesh.
  bool is_whole() const;
  /// Throws Error for the default region, which has none.
  Mesh mesh() const;
  /// Whether it holds the block of this index in Mesh::blocks().
  bool has_block(std::size_t block) const { return block < blocks_.size() && blocks_[block]; }

  /// This rank's cells, in rising order.
  std::vector<int> local_cells() const;
  /// The faces that enclose it, as seen from inside: those on the mesh's boundary, and those towards other
  /// blocks. `& mesh.boundary()` and `- mesh.boundary()` tell the two apart. Collective.
  Boundary boundary() const;

  friend Region operator+(const Region& a, const Region& b);
  friend Region operator-(const Region& a, const Region& b);
  friend Region operator&(const Region& a, const Region& b);
  /// Whether they hold the same cells of the same mesh, or are both empty.
  friend bool operator==(const Region& a, const Region& b);
  friend bool operator!=(const Region& a, const Region& b) { return !(a == b); }

 private:
  friend class Mesh;
  Region(std::shared_ptr<const detail::MeshData> mesh, std::vector<bool> blocks);
  static Region combined(const Region& a, const Region& b, bool (*holds)(bool in_a, bool in_b));

  std::shared_ptr<const detail::MeshData> mesh_;
  std::vector<bool> blocks_;
};

struct SideSet {
  std::int64_t id = 0;
  std::string name;
  std::int64_t faces = 0;           ///< Each face counts once.
  std::int64_t interior_faces = 0;  ///< Those of them with a cell on both sides, periodic faces included.
  double area = 0;
  bool periodic = false;       ///< All its faces are glued to their periodic images.
  bool from_node_set = false;  ///< The boundary faces whose corners all lie in a node set.

  /// `side set 3 "wall"`, for messages.
  std::string label() const;
};

/// What the functions that make or read a mesh do to it afterwards.
struct MeshOptions {
  double scale = 1;  ///< Multiplies the coordinates.
  int refine = 0;    ///< How many times each cell is halved along each axis that is not invariant.
  std::array<bool, 3> periodic_axes = {false, false, false};
  std::vector<std::pair<SideName, SideName>> periodic_sides;  ///< They meet, or differ by a translation.
  /// One axis or two along which nothing varies; see Mesh::invariant_axes(). A box gets one cell there, and a
  /// file must hold one layer of cells swept along it. A planar file needs no such option.
  std::array<bool, 3> invariant_axes = {false, false, false};
};

/// A distributed, oriented complex of curved hexahedra. Copies share one immutable mesh.
class Mesh {
 public:
  explicit Mesh(std::shared_ptr<const detail::MeshData> data);

  /// The communicator that it was made on. Point-to-point messages of the library use library_comm() of it.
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
  /// Along an invariant axis a the mesh is one periodic cell. Every cell's reference axis a runs along +x_a,
  /// with x_a linear in it and the other coordinates independent of it.
  const std::array<bool, 3>& invariant_axes() const;
  /// What the user should know: skipped blocks, unmerged nodes. The same on every rank.
  const std::vector<std::string>& warnings() const;

  /// Every face that has one cell.
  const Boundary& boundary() const;
  /// The faces of these side sets. Throws InputError for an unknown, interior or periodic one; a set that is
  /// periodic only in part gives its other faces. Collective.
  Boundary boundary(const std::vector<SideName>& sides) const;
  /// The boundary faces at whose centre a condition holds. Collective, also in what `condition` throws.
  Boundary boundary_where(const std::function<bool(const Vector& centre)>& condition) const;

  /// The index in side_sets(). Side sets come before node sets, and a name of digits that no set bears is
  /// taken as an id. Throws an InputError that lists the sets if there is none.
  std::size_t find_side_set(const SideName& side) const;
  /// Whether the side set of this index has interior faces other than periodic ones.
  bool passes_inside(std::size_t set) const;
  /// Those faces of the side set of this index that lie on the boundary. Collective.
  Boundary boundary_faces_of(std::size_t set) const;

  /// The index in blocks(). A name of digits that no block bears is taken as an id. Throws an InputError that
  /// lists the blocks if there is none, or if the name is ambiguous.
  std::size_t find_block(const BlockName& block) const;
  /// Every cell.
  Region region() const;
  /// The cells of these blocks. Throws InputError for an unknown one.
  Region region(const std::vector<BlockName>& blocks) const;

  /// Every face with a cell on both sides, periodic ones included. The form language defines it. Collective.
  InteriorFaces interior_faces() const;
  /// The faces with a cell of `first` on one side and a cell of `second` on the other. Collective.
  InteriorFaces faces_between(const Region& first, const Region& second) const;

  const detail::LocalCells& local() const;
  const detail::MeshData& data() const { return *data_; }

 private:
  std::shared_ptr<const detail::MeshData> data_;
};

}  // namespace cartan
