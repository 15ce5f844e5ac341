// The formats are those of the chapter "File formats" of Gmsh's manual.
#include "file.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <fstream>
#include <unordered_map>

#include <cartan/runtime/error.hpp>

#include "../encoding.hpp"
#include "cursor.hpp"

namespace cartan::detail {
namespace {

constexpr std::string_view byte_order_mark = "\xef\xbb\xbf";

constexpr std::array<GmshType, 16> known_types = {{{15, 0, 1, 1},
                                                   {1, 1, 2, 2},
                                                   {8, 1, 2, 3},
                                                   {2, 2, 3, 3, CellShape::triangle},
                                                   {9, 2, 3, 6, CellShape::triangle},
                                                   {3, 2, 4, 4, CellShape::quadrilateral},
                                                   {16, 2, 4, 8, CellShape::quadrilateral},
                                                   {10, 2, 4, 9, CellShape::quadrilateral},
                                                   {4, 3, 4, 4, CellShape::tetrahedron},
                                                   {11, 3, 4, 10, CellShape::tetrahedron},
                                                   {6, 3, 6, 6, CellShape::wedge},
                                                   {18, 3, 6, 15, CellShape::wedge},
                                                   {13, 3, 6, 18, CellShape::wedge},
                                                   {5, 3, 8, 8, CellShape::hexahedron},
                                                   {17, 3, 8, 20, CellShape::hexahedron},
                                                   {12, 3, 8, 27, CellShape::hexahedron}}};

class Parser {
 public:
  Parser(const std::string& name, std::string bytes) : in_(name, std::move(bytes)) { file_.name = name; }

  GmshFile run() {
    bool has_elements = false;
    for (std::string section; !(section = in_.open_section()).empty();) {
      if (section == "$NOD") in_.refuse("this is Gmsh's format 1; ", advice_on_formats);
      if (section == "$MeshFormat") {
        read_format();
      } else if (version_ == 0 || !read_section(section)) {
        in_.skip_section();
        continue;
      }
      in_.close_section();
      has_elements = has_elements || section == "$Elements";
    }
    if (!has_elements) in_.refuse("there is no section $Elements: the file is truncated, or holds no mesh");
    return std::move(file_);
  }

 private:
  static constexpr const char* advice_on_formats = "save the mesh with `-format msh41` or `-format msh22`";

  void read_format() {
    const std::string number = line_of(in_.word().substr(0, 12));
    version_ = number == "4.1" ? 4 : (number == "2" || number.rfind("2.", 0) == 0 ? 2 : 0);
    if (version_ == 0) in_.refuse("this is Gmsh's format ", number, "; ", advice_on_formats);
    const bool binary = in_.text_integer() != 0;
    const std::int64_t size_bytes = in_.text_integer();
    if (binary && version_ == 2 && size_bytes != 8) in_.refuse("a binary file needs numbers of 8 bytes");
    if (binary) in_.begin_binary(size_bytes);
  }

  /// False for a section that says nothing of the mesh.
  bool read_section(const std::string& section) {
    const bool is_old = version_ == 2;
    if (section == "$PhysicalNames") {
      read_names();
    } else if (!is_old && (section == "$Entities" || section == "$PartitionedEntities")) {
      read_entities(section == "$PartitionedEntities");
    } else if (section == "$Nodes" || (is_old && section == "$ParametricNodes")) {
      is_old ? read_old_nodes(section == "$ParametricNodes") : read_nodes();
    } else if (section == "$Elements") {
      is_old ? read_old_elements() : read_elements();
    } else if (section == "$Periodic") {
      read_links();
    } else {
      return false;
    }
    return true;
  }

  void read_names() {
    for (std::int64_t left = in_.text_size(); left > 0; --left) {
      const std::int64_t dimension = in_.text_integer();
      const std::int64_t physical = in_.text_integer();
      std::string_view name = in_.rest_of_line();
      const std::size_t open = name.find('"');
      if (open != name.rfind('"')) name = name.substr(open + 1, name.rfind('"') - open - 1);
      file_.names[{dimension, physical}] = line_of(name);
    }
  }

  std::vector<std::int64_t> integer_list() {
    std::vector<std::int64_t> list;
    for (std::int64_t left = in_.size(); left > 0; --left) list.push_back(in_.integer());
    return list;
  }

  void skip_reals(std::int64_t count) {
    for (; count > 0; --count) in_.real();
  }

  void read_entities(bool partitioned) {
    if (partitioned) {
      in_.size();
      for (std::int64_t ghosts = in_.size(); ghosts > 0; --ghosts) {
        in_.integer();
        in_.integer();
      }
    }
    const std::array<std::int64_t, 4> counts = {in_.size(), in_.size(), in_.size(), in_.size()};
    file_.has_volumes = file_.has_volumes || counts[3] > 0;
    for (int dimension = 0; dimension <= 3; ++dimension) {
      for (std::int64_t left = counts[dimension]; left > 0; --left) {
        const std::int64_t entity = in_.integer();
        // A cut between partitions bears the groups of the entity that it cuts.
        const bool is_cut = partitioned && in_.integer() != dimension;
        if (partitioned) {
          in_.integer();
          integer_list();
        }
        skip_reals(dimension == 0 ? 3 : 6);
        const std::vector<std::int64_t> groups = integer_list();
        if (!is_cut) groups_[{dimension, entity}] = groups;
        if (dimension > 0) integer_list();
      }
    }
  }

  void read_point(std::int64_t tag) {
    const Vector point = {in_.real(), in_.real(), in_.real()};
    if (!std::isfinite(point[0] + point[1] + point[2]))
      in_.refuse("a coordinate of node ", tag, " is not finite");
    if (!index_of_node_.emplace(tag, file_.points.size()).second)
      in_.refuse("node ", tag, " is listed twice");
    file_.points.push_back(point);
  }

  /// The number of blocks of nodes or of elements. The three numbers that follow it are implied.
  std::int64_t read_block_count() { return std::array{in_.size(), in_.size(), in_.size(), in_.size()}[0]; }

  void read_nodes() {
    for (std::int64_t blocks = read_block_count(); blocks > 0; --blocks) {
      const std::int64_t dimension = in_.integer();
      in_.integer();
      const bool is_parametric = in_.integer() != 0;
      std::vector<std::int64_t> tags;
      for (std::int64_t left = in_.size(); left > 0; --left) tags.push_back(in_.size());
      for (const std::int64_t tag : tags) {
        read_point(tag);
        if (is_parametric) skip_reals(dimension);
      }
    }
  }

  /// In format 2 a count is a line of text, also before binary numbers.
  std::int64_t read_old_count() {
    const std::int64_t count = in_.text_size();
    if (in_.is_binary()) in_.rest_of_line();
    return count;
  }

  std::int64_t old_tag() { return in_.is_binary() ? in_.integer() : in_.text_integer(); }

  void read_old_nodes(bool are_parametric) {
    for (std::int64_t left = read_old_count(); left > 0; --left) {
      read_point(old_tag());
      if (!are_parametric) continue;
      const std::int64_t dimension = in_.integer();
      in_.integer();
      skip_reals(dimension < 3 ? dimension : 0);
    }
  }

  GmshType read_type() {
    const std::int64_t number = in_.integer();
    for (const GmshType& type : known_types) {
      if (type.number == number) return type;
    }
    if (number == 7 || number == 14 || number == 19) {
      in_.refuse(
          "the mesh has pyramids, which cannot be split into hexahedra; Gmsh makes them where tetrahedra "
          "meet quadrilaterals, so do not recombine that surface");
    }
    in_.refuse("the mesh has elements of type ", number,
               "; only the first and the second order are read, so mesh with `-order 2`");
  }

  /// Reads the nodes of an element, and lists it in its groups.
  void read_element(std::int64_t id, const GmshType& type, std::int64_t entity,
                    const std::vector<std::int64_t>& groups) {
    std::array<std::int64_t, 27> nodes{};
    for (int i = 0; i < type.nodes; ++i) {
      const std::int64_t tag = version_ == 2 ? old_tag() : in_.size();
      const auto found = index_of_node_.find(tag);
      if (found == index_of_node_.end())
        in_.refuse("element ", id, " names node ", tag, ", which is not in the file");
      nodes[i] = found->second;
    }
    const auto list_in = [&](std::int64_t group) {  // A negative number only turns the element round.
      GmshFile::Elements& list = file_.elements[{std::abs(group), group == 0 ? entity : 0, type.number}];
      list.type = type;
      list.ids.push_back(id);
      list.nodes.insert(list.nodes.end(), nodes.begin(), nodes.begin() + type.nodes);
    };
    if (groups.empty()) list_in(0);
    std::for_each(groups.begin(), groups.end(), list_in);
  }

  void read_elements() {
    for (std::int64_t blocks = read_block_count(); blocks > 0; --blocks) {
      const std::int64_t dimension = in_.integer();
      const std::int64_t entity = in_.integer();
      const GmshType type = read_type();
      const std::vector<std::int64_t>& groups = groups_[{dimension, entity}];
      for (std::int64_t left = in_.size(); left > 0; --left) read_element(in_.size(), type, entity, groups);
    }
  }

  /// As text each element has its type and its number of tags. In binary a run of elements shares them.
  void read_old_elements() {
    GmshType type;
    std::int64_t tags = 0;
    std::int64_t left_in_run = 0;
    for (std::int64_t left = read_old_count(); left > 0; --left, --left_in_run) {
      while (in_.is_binary() && left_in_run <= 0) {
        type = read_type();
        left_in_run = in_.integer();
        tags = in_.integer();
      }
      const std::int64_t id = old_tag();
      if (!in_.is_binary()) {
        type = read_type();
        tags = in_.integer();
      }
      const std::int64_t group = tags > 0 ? in_.integer() : 0;
      const std::int64_t entity = tags > 1 ? in_.integer() : 0;
      for (std::int64_t tag = 2; tag < tags; ++tag) in_.integer();
      read_element(id, type, entity, {group});
    }
  }

  /// In format 2 this section is text in any file.
  void read_links() {
    const auto integer = [&] { return version_ == 2 ? in_.text_integer() : in_.integer(); };
    const auto size = [&] { return version_ == 2 ? in_.text_size() : in_.size(); };
    for (std::int64_t links = size(); links > 0; --links) {
      GmshFile::PeriodicLink link = {integer(), integer(), integer()};
      if (version_ == 4) skip_reals(in_.size());
      if (version_ == 2 && in_.accept("Affine")) in_.rest_of_line();
      for (std::int64_t pairs = size(); pairs > 0; --pairs) {
        // The nodes of an entity that is in no physical group are not saved.
        const auto node = index_of_node_.find(size());
        const auto original = index_of_node_.find(size());
        if (node == index_of_node_.end() || original == index_of_node_.end()) continue;
        link.nodes.push_back(node->second);
        link.original_nodes.push_back(original->second);
      }
      file_.links.push_back(std::move(link));
    }
  }

  GmshCursor in_;
  GmshFile file_;
  int version_ = 0;
  std::unordered_map<std::int64_t, std::int64_t> index_of_node_;
  std::map<std::pair<std::int64_t, std::int64_t>, std::vector<std::int64_t>>
      groups_;  ///< By dimension and entity.
};

}  // namespace

bool is_gmsh(const std::filesystem::path& file) {
  std::error_code unreadable;
  if (!std::filesystem::is_regular_file(file, unreadable)) return false;
  std::string word;
  std::ifstream stream(file, std::ios::binary);
  stream.width(32);
  stream >> word;
  if (word.rfind(byte_order_mark, 0) == 0) word.erase(0, byte_order_mark.size());
  return word == "$MeshFormat" || word == "$Comments" || word == "$NOD";
}

GmshFile read_gmsh_file(const std::filesystem::path& file) {
  std::string bytes(std::filesystem::file_size(file), '\0');
  if (!std::ifstream(file, std::ios::binary).read(bytes.data(), static_cast<std::streamsize>(bytes.size())))
    throw InputError(file.string() + ": cannot be read");
  if (bytes.rfind(byte_order_mark, 0) == 0) bytes.erase(0, byte_order_mark.size());
  return Parser(file.string(), std::move(bytes)).run();
}

}  // namespace cartan::detail
