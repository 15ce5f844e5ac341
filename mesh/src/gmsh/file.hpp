#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include <cartan/mesh/arrays.hpp>

namespace cartan::detail {

/// An element of first or second order.
struct GmshType {
  int number = 0;
  int dimension = 0;
  int corners = 0;
  int nodes = 0;
  CellShape shape = CellShape::hexahedron;  ///< Of no meaning below two dimensions.
};

/// What a Gmsh file holds. Nodes are named by their indices into `points`.
struct GmshFile {
  /// The elements of one type and one physical group.
  struct Elements {
    GmshType type;
    std::vector<std::int64_t> ids;
    std::vector<std::int64_t> nodes;  ///< In Gmsh's order.
  };

  struct Key {
    std::int64_t physical = 0;  ///< 0 for elements in no group.
    std::int64_t entity = 0;    ///< The curve, surface or volume of such elements, and else 0.
    int type = 0;

    bool operator<(const Key& other) const {
      return std::tie(physical, entity, type) < std::tie(other.physical, other.entity, other.type);
    }
  };

  /// A curve or a surface whose mesh is a copy of another's.
  struct PeriodicLink {
    std::int64_t dimension = 0;
    std::int64_t entity = 0;
    std::int64_t original = 0;
    std::vector<std::int64_t> nodes = {};
    std::vector<std::int64_t> original_nodes = {};
  };

  std::string name;
  std::vector<Vector> points;
  std::map<std::pair<std::int64_t, std::int64_t>, std::string> names;  ///< By dimension and physical group.
  std::map<Key, Elements> elements;  ///< One that is in several groups is listed in each.
  std::vector<PeriodicLink> links;
  bool has_volumes = false;  ///< Among the entities of the geometry, which only format 4 lists.
};

/// Whether it is a regular file that begins as Gmsh's meshes do.
bool is_gmsh(const std::filesystem::path& file);

/// Throws InputError. Does not communicate.
GmshFile read_gmsh_file(const std::filesystem::path& file);

}  // namespace cartan::detail
