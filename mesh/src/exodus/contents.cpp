#include "contents.hpp"

#include <algorithm>
#include <array>
#include <initializer_list>
#include <map>
#include <numeric>
#include <optional>
#include <set>

#include "../slices.hpp"

namespace cartan::detail {
namespace {

constexpr std::array<const char*, 3> coordinate_names = {"coordx", "coordy", "coordz"};
constexpr const char* element_ids = "elem_num_map";

struct ElementType {
  CellShape solid;
  int nodes;
  int used_nodes;
};

// Cubit's other types add face and centre nodes to a standard one.
constexpr std::array<ElementType, 24> element_types = {
    {{CellShape::hexahedron, 8, 8},    {CellShape::hexahedron, 9, 8},    {CellShape::hexahedron, 20, 20},
     {CellShape::hexahedron, 27, 27},  {CellShape::tetrahedron, 4, 4},   {CellShape::tetrahedron, 8, 4},
     {CellShape::tetrahedron, 10, 10}, {CellShape::tetrahedron, 11, 10}, {CellShape::tetrahedron, 14, 10},
     {CellShape::tetrahedron, 15, 10}, {CellShape::wedge, 6, 6},         {CellShape::wedge, 15, 15},
     {CellShape::wedge, 16, 15},       {CellShape::wedge, 18, 18},       {CellShape::wedge, 20, 15},
     {CellShape::wedge, 21, 15},       {CellShape::quadrilateral, 4, 4}, {CellShape::quadrilateral, 5, 4},
     {CellShape::quadrilateral, 8, 8}, {CellShape::quadrilateral, 9, 9}, {CellShape::triangle, 3, 3},
     {CellShape::triangle, 4, 3},      {CellShape::triangle, 6, 6},      {CellShape::triangle, 7, 6}}};

bool mentions(std::string type, std::initializer_list<const char*> words) {
  for (char& letter : type)
    letter = letter >= 'a' && letter <= 'z' ? static_cast<char>(letter - 'a' + 'A') : letter;
  return std::any_of(words.begin(), words.end(),
                     [&](const char* word) { return type.find(word) != std::string::npos; });
}

std::optional<CellShape> solid_named(const std::string& type) {
  if (mentions(type, {"HEX", "BRICK"})) return CellShape::hexahedron;
  if (mentions(type, {"TET"})) return CellShape::tetrahedron;
  if (mentions(type, {"WED", "PRISM", "PENTA"})) return CellShape::wedge;
  return std::nullopt;
}

std::optional<CellShape> surface_named(const std::string& type, std::int64_t nodes) {
  if (mentions(type, {"TRI"})) return CellShape::triangle;
  if (mentions(type, {"QUAD"}) || (mentions(type, {"SHELL"}) && nodes >= 4)) return CellShape::quadrilateral;
  return std::nullopt;
}

bool is_without_volume(const std::string& type) {
  return !solid_named(type) && !mentions(type, {"PYR"}) &&
         mentions(type, {"SHELL", "TRI", "QUAD", "NSIDED", "BEAM", "BAR", "TRUSS", "ROD", "EDGE", "LINE",
                         "SPRING", "SPHERE", "CIRCLE", "POINT", "NODE", "VERTEX", "PARTICLE"});
}

/// The names under which a file lists its blocks or sets.
struct ListNames {
  std::string kind;
  std::string prefix;
  std::string count;
  std::string size;
};

struct Listed {
  std::int64_t id = 0;
  std::string name;
  std::int64_t number = 0;  ///< From 1; it ends the names of the arrays.
  std::int64_t size = 0;
};

/// Leaves out the empty entries whose id is negative or repeated, which a writer declared and never filled
/// in.
std::vector<Listed> read_list(const NetcdfReader& file, const ListNames& list) {
  const std::int64_t count = file.dimension(list.count);
  if (count == 0) return {};
  file.require(list.prefix + "_prop1", {count});
  const std::vector<std::int64_t> ids = file.integers(list.prefix + "_prop1", {0}, {count});
  const std::vector<std::string> names = file.names(list.prefix + "_names", count);
  std::map<std::int64_t, std::int64_t> uses;
  for (const std::int64_t id : ids) ++uses[id];
  std::set<std::int64_t> taken;
  std::vector<Listed> entries;
  for (std::int64_t i = 0; i < count; ++i) {
    const std::int64_t size = file.dimension(text(list.size, i + 1));
    if (size == 0 && (ids[i] < 0 || uses[ids[i]] > 1)) continue;
    if (!taken.insert(ids[i]).second) file.refuse("two ", list.kind, "s have the id ", ids[i]);
    entries.push_back({ids[i], names[i], i + 1, size});
  }
  return entries;
}

void check_whole(const NetcdfReader& file) {
  const std::int64_t dimensions = file.dimension("num_dim");
  if (dimensions == 0) file.refuse("is a netCDF or HDF5 file, but not an Exodus mesh");
  const std::int64_t pieces = file.dimension("num_processors");
  if (pieces > 1 && file.dimension("num_elems_global") != file.dimension("num_elem")) {
    file.refuse(
        "is one piece of a mesh decomposed into ", pieces,
        "; give the whole mesh, on any number of ranks. To join the pieces, run SEACAS's 'epu -auto' on "
        "the first of them");
  }
  if (dimensions != 2 && dimensions != 3) file.refuse("is a ", dimensions, "D mesh; give a 2D or a 3D one");
}

SolidBlock solid_block(const NetcdfReader& file, const std::string& where, const std::string& type,
                       std::int64_t nodes, bool planar) {
  if (mentions(type, {"PYR"})) {
    file.refuse(where, " holds pyramids (", type,
                "), which cannot be split into hexahedra; mesh it with hexahedra, tetrahedra or wedges");
  }
  for (const ElementType& known : element_types) {
    if (known.solid != (planar ? surface_named(type, nodes) : solid_named(type)) || known.nodes != nodes)
      continue;
    SolidBlock block;
    block.solid = known.solid;
    block.used_nodes = known.used_nodes;
    block.is_shell = mentions(type, {"SHELL"});
    return block;
  }
  file.refuse(where, " holds elements of type '", type, "' with ", nodes, " nodes; use ",
              planar ? "quadrilaterals (4, 8 or 9 nodes) or triangles (3 or 6)"
                     : "hexahedra (8, 20 or 27 nodes), tetrahedra (4 or 10) or wedges (6, 15 or 18)");
}

void read_blocks(const NetcdfReader& file, Contents& contents) {
  const std::vector<Listed> listed = read_list(file, {"block", "eb", "num_el_blk", "num_el_in_blk"});
  const auto type_of = [&](std::int64_t number) {
    return file.attribute(text("connect", number), "elem_type");
  };
  contents.planar =
      contents.dimension == 2 || std::all_of(listed.begin(), listed.end(), [&](const Listed& block) {
        return block.size == 0 || is_without_volume(type_of(block.number));
      });
  std::int64_t first = 0;
  std::string skipped;
  for (const auto& [id, name, number, elements] : listed) {
    const Block block = {id, name};
    const std::int64_t nodes = file.dimension(text("num_nod_per_el", number));
    const std::string where = label("block", block.id, block.name);
    if (elements > contents.elements - first) {
      file.refuse("the header claims more than the file holds: ", where, " goes past the ", contents.elements,
                  " elements of the mesh");
    }
    const std::string connectivity = text("connect", number);
    const std::string type = type_of(number);
    if (elements == 0) {
      contents.blocks.push_back(block);
    } else if (is_without_volume(type) && !(contents.planar && surface_named(type, nodes))) {
      skipped += text(skipped.empty() ? "" : ", ", where, " (", type, ")");
    } else {
      if (file.has(text("facconn", number))) file.refuse(where, " holds polyhedra, which are not supported");
      file.require(connectivity, {elements, nodes});
      SolidBlock solid = solid_block(file, where, type, nodes, contents.planar);
      solid.block = static_cast<int>(contents.blocks.size());
      solid.connectivity = connectivity;
      solid.first_element = first;
      solid.elements = elements;
      if (solid.used_nodes < nodes) {
        contents.warnings.push_back(
            text(where, " takes its shape from the first ", solid.used_nodes, " of its ", nodes, " nodes"));
      }
      contents.blocks.push_back(block);
      contents.solids.push_back(solid);
    }
    first += elements;
  }
  if (first < contents.elements) {
    file.refuse("the header claims more than the file holds: ", contents.elements,
                " elements, of which the blocks have ", first);
  }
  if (contents.solids.empty() && skipped.empty())
    file.refuse("holds no elements; mesh the volumes before exporting");
  if (contents.solids.empty()) {
    file.refuse("has only beams, points or polygons (", skipped,
                "); mesh the volumes or surfaces and put them in a block");
  }
  if (!skipped.empty()) contents.warnings.push_back("skipped the elements that have no volume: " + skipped);
}

void add_set(const NetcdfReader& file, const Listed& listed, const SetArrays& arrays, Contents& contents) {
  SideSet& set = contents.sets.emplace_back();
  set.id = listed.id;
  set.name = listed.name;
  set.from_node_set = arrays.sides.empty();
  contents.set_arrays.push_back(arrays);
  if (arrays.size > 0) file.require(arrays.entries, {arrays.size});
  if (arrays.size > 0 && !set.from_node_set) file.require(arrays.sides, {arrays.size});
}

void read_sets(const NetcdfReader& file, Contents& contents) {
  const std::vector<Listed> side_sets = read_list(file, {"side set", "ss", "num_side_sets", "num_side_ss"});
  for (const Listed& set : side_sets) {
    add_set(file, set, {text("elem_ss", set.number), text("side_ss", set.number), set.size}, contents);
  }
  if (std::any_of(side_sets.begin(), side_sets.end(), [](const Listed& set) { return set.size > 0; })) return;

  for (const Listed& set : read_list(file, {"node set", "ns", "num_node_sets", "num_nod_ns"})) {
    if (std::any_of(side_sets.begin(), side_sets.end(),
                    [&](const Listed& other) { return other.id == set.id; })) {
      contents.warnings.push_back("skipped " + label("node set", set.id, set.name) +
                                  ", whose id a side set has");
    } else {
      add_set(file, set, {text("node_ns", set.number), "", set.size}, contents);
    }
  }
}

}  // namespace

std::string label(const std::string& kind, std::int64_t id, const std::string& name) {
  return name.empty() ? text(kind, " ", id) : text(kind, " ", id, " (", name, ")");
}

Contents read_contents(const NetcdfReader& file) {
  check_whole(file);
  Contents contents;
  contents.dimension = static_cast<int>(file.dimension("num_dim"));
  contents.nodes = file.dimension("num_nodes");
  contents.elements = file.dimension("num_elem");
  read_blocks(file, contents);
  read_sets(file, contents);
  if (file.has("coord")) {
    file.require("coord", {contents.dimension, contents.nodes});
  } else {
    for (int axis = 0; axis < contents.dimension; ++axis)
      file.require(coordinate_names[axis], {contents.nodes});
  }
  if (file.has(element_ids)) file.require(element_ids, {contents.elements});
  return contents;
}

std::vector<double> read_coordinate(const NetcdfReader& file, int axis, std::int64_t first,
                                    std::int64_t count) {
  return file.has("coord") ? file.reals("coord", {axis, first}, {1, count})
                           : file.reals(coordinate_names[axis], {first}, {count});
}

std::vector<std::int64_t> read_element_ids(const NetcdfReader& file, std::int64_t first, std::int64_t count) {
  if (file.has(element_ids)) return file.integers(element_ids, {first}, {count});
  std::vector<std::int64_t> ids(count);
  std::iota(ids.begin(), ids.end(), first + 1);
  return ids;
}

void read_through(const NetcdfReader& file) {
  const Contents contents = read_contents(file);
  in_pieces(contents.nodes, piece_length, [&](std::int64_t first, std::int64_t count) {
    for (int axis = 0; axis < contents.dimension; ++axis) read_coordinate(file, axis, first, count);
  });
  for (const SolidBlock& block : contents.solids) {
    in_pieces(block.elements, piece_length, [&](std::int64_t first, std::int64_t count) {
      file.integers(block.connectivity, {first, 0}, {count, block.used_nodes});
      read_element_ids(file, block.first_element + first, count);
    });
  }
  for (const SetArrays& set : contents.set_arrays) {
    in_pieces(set.size, piece_length, [&](std::int64_t first, std::int64_t count) {
      file.integers(set.entries, {first}, {count});
      if (!set.sides.empty()) file.integers(set.sides, {first}, {count});
    });
  }
}

}  // namespace cartan::detail
