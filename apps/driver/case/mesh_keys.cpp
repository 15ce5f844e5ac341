#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include <cartan/mesh/quality.hpp>
#include <cartan/mesh/read.hpp>

#include "case/case.hpp"
#include "text/text.hpp"

namespace cartan::driver {
namespace {

constexpr std::int64_t most_cells = 1000000000;
/// The distortion's Jacobian determinant is least at 1 - 2 pi |c| / sqrt(3).
constexpr double max_distortion = 0.2756;

std::array<int, 3> cell_counts(const Value& value) {
  const auto count = [&](std::size_t axis) {
    return static_cast<int>(whole(1, most_cells)(three(value, "numbers of cells")[axis]));
  };
  return {count(0), count(1), count(2)};
}

double distortion(const Value& value) {
  const double size = real(value);
  if (std::abs(size) > max_distortion)
    value.expected(fmt::format("a size of at most {}, past which the box is folded", max_distortion));
  return size;
}

/// It must not fall anywhere, and must rise from each vertex to the next.
void require_rising(const Expression& stretch, std::size_t axis, int cells) {
  const auto f = stretch.function_of(Graph::s);
  constexpr int samples = 1024;
  for (const int parts : {samples, std::min(cells, 1 << 20)}) {
    const double slack = parts == cells ? 0 : 1e-12 * std::abs(f(1) - f(0));
    double before = 0;
    for (int i = 0; i <= parts; ++i) {
      const double s = static_cast<double>(i) / parts;
      const double value = f(s);
      if (!std::isfinite(value)) {
        stretch.place.fail(fmt::format("the function for {} is not finite at s = {:g}", "xyz"[axis], s));
      }
      if (i > 0 && (value < before - slack || (parts == cells && value == before))) {
        stretch.place.fail(fmt::format(
            "the function for {} does not rise: it goes from {:.9g} at s = {:g} to {:.9g} at s = {:g}",
            "xyz"[axis], before, s - 1.0 / parts, value, s));
      }
      before = value;
    }
  }
}

void read_stretch(const Value& stretch, Box& box) {
  const std::vector<Value>& functions = three(stretch, "expressions in s");
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const Expression function = stretch.scope->expression(functions[axis], only(Graph::s));
    if (const Place* definition = stretch.scope->definition_of("s")) {
      function.place.fail(
          fmt::format("the function cannot rise with s, since that name is defined at {}; rename it there",
                      definition->origin));
    }
    require_rising(function, axis, box.cells[axis]);
    if (function.term != Graph::s) box.stretch[axis] = function.function_of(Graph::s);
  }
}

std::function<Vector(const Vector&)> point_map(const Value& value) {
  const auto earlier_uses = value.scope->axis_uses;
  std::vector<std::function<double(const Vector&)>> place;
  for (const Value& coordinate : three(value, "expressions in x, y and z"))
    place.push_back(value.scope->expression(coordinate, Graph::position).function_of_position());
  value.scope->axis_uses = earlier_uses;  // The map carries an invariant axis too.
  return [place](const Vector& x) { return Vector{place[0](x), place[1](x), place[2](x)}; };
}

std::vector<NewBlock> new_blocks(const Value& table) {
  if (table.kind != Value::Kind::table) table.expected(R"(a table such as {wall = "abs(y) > 1"})");
  std::vector<NewBlock> blocks;
  blocks.reserve(table.items.size());
  for (const Value& entry : table.items)
    blocks.push_back({entry.name, entry.scope->expression(entry, Graph::position).function_of_position()});
  return blocks;
}

/// case.toml has a list, with the axes first and in their order.
void save_as_list(const Value& value, const std::array<bool, 3>& axes, const Words& others = {}) {
  Words items = axis_names(axes);
  std::transform(items.begin(), items.end(), items.begin(), toml_string);
  items.insert(items.end(), others.begin(), others.end());
  value.resolved = fmt::format("[{}]", fmt::join(items, ", "));
}

std::array<bool, 3> invariant_axes(const Value& value) {
  std::array<bool, 3> axes = {};
  for (const Value* item : value.one_or_many()) axes[one_of({"x", "y", "z"})(*item)] = true;
  if (axes[0] && axes[1] && axes[2]) value.expected("one axis or two");
  save_as_list(value, axes);
  return axes;
}

void read_periodic(const Value& value, MeshOptions& options) {
  Words pairs;
  for (const Value* item : value.one_or_many()) {
    if (item->kind == Value::Kind::text) {
      options.periodic_axes[one_of({"x", "y", "z"})(*item)] = true;
    } else if (item->kind == Value::Kind::array && item->items.size() == 2) {
      options.periodic_sides.emplace_back(id_or_name(item->items[0], "a side set"),
                                          id_or_name(item->items[1], "a side set"));
      pairs.push_back(item->toml());
    } else {
      value.expected(R"(axes such as ["x", "z"], or pairs of side sets such as [[1, 2]])");
    }
  }
  save_as_list(value, options.periodic_axes, pairs);
}

int dimensions_beside(const std::array<bool, 3>& invariant) {
  return static_cast<int>(std::count(invariant.begin(), invariant.end(), false));
}

}  // namespace

void declare_mesh(Keys& keys, MeshSource& mesh, const int& degree) {
  Box& box = mesh.box;
  MeshOptions& options = mesh.options;
  const Condition is_box = {
      [&mesh] { return mesh.is_box(); },
      "only a box takes this key, but 'file' is given; a file takes periodic, invariant, refine and scale"};
  keys.add("mesh.file", mesh.file, file_path, "An Exodus or a Gmsh mesh, instead of a box.").optional();
  keys.add("mesh.cells", box.cells, cell_counts, "The cells of a box along x, y and z.")
      .if_missing("the key 'file', or 'cells' for a box, is missing");
  keys.add("mesh.lower", box.lower, point, "The lower corner of the box.").otherwise("[0, 0, 0]");
  keys.add("mesh.upper", box.upper, point, "The upper corner of the box.").otherwise("[1, 1, 1]");
  keys.add("mesh.distortion", box.distortion, distortion,
           "The size of a smooth distortion of the box's cells.")
      .otherwise("0");
  keys.add("mesh.map", mesh.map, point_map,
           "Three expressions in the box's own x, y and z, which give each point's place.")
      .optional();
  keys.add("mesh.geometry_degree", box.geometry_degree, whole(1, 16), "The degree of the box's curved cells.")
      .otherwise("1; if curved, degree but at least 2", [&mesh, &degree] {
        return std::to_string(mesh.box.distortion != 0 || mesh.map ? std::max(degree, 2) : 1);
      });
  keys.add("mesh.periodic", "Periodic axes, or pairs of side sets.",
           [&options](const Value& value) { read_periodic(value, options); })
      .otherwise("[]");
  keys.add("mesh.refine", options.refine, whole(0, 9),
           "How many times each cell is halved along each axis that is not invariant.")
      .otherwise("0");
  keys.add("mesh.scale", options.scale, positive,
           "Multiplies the coordinates. Fields and probes use the scaled ones.")
      .otherwise("1");
  keys.add("mesh.invariant", options.invariant_axes, invariant_axes,
           "One axis or two along which nothing varies.")
      .otherwise("[]");
  keys.add("mesh.stretch", "Grades the box: three rising expressions in s.",
           [&box](const Value& value) { read_stretch(value, box); })
      .optional();
  keys.add("mesh.blocks", mesh.blocks, new_blocks,
           "New blocks, each of the cells at whose centre a condition holds.")
      .optional();
  for (const std::string name :
       {"cells", "lower", "upper", "distortion", "map", "geometry_degree", "stretch"})
    keys.at("mesh." + name).only_if(is_box).replaced_by("file");
}

void check_mesh(const Keys& keys, MeshSource& mesh) {
  mesh.place = keys.given(mesh.is_box() ? "mesh.cells" : "mesh.file").value();
  mesh.blocks_place = keys.given("mesh.blocks").value_or(Place());
  if (!mesh.is_box()) return;
  mesh.place.key = "mesh";
  const Box& box = mesh.box;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    if (box.lower[axis] >= box.upper[axis]) {
      keys.given(keys.given("mesh.upper") ? "mesh.upper" : "mesh.lower")
          ->fail(fmt::format("upper must exceed lower, but {} runs from {} to {}", "xyz"[axis],
                             box.lower[axis], box.upper[axis]));
    }
    if (mesh.options.invariant_axes[axis] && box.cells[axis] != 1) {
      keys.given("mesh.invariant")
          ->fail(fmt::format("a box has one cell along an invariant axis, but mesh.cells gives {} along {}",
                             box.cells[axis], "xyz"[axis]));
    }
  }
}

std::optional<MeshSize> MeshSource::box_size() const {
  if (!is_box()) return std::nullopt;
  const int dimensions = dimensions_beside(options.invariant_axes);
  double cells = std::ldexp(1.0, dimensions * options.refine);
  for (const int count : box.cells) cells *= count;
  return MeshSize{static_cast<std::int64_t>(std::min(cells, 1e18)), dimensions};
}

MeshSource MeshSource::unrefined() const {
  MeshSource coarse = *this;
  coarse.options.refine = 0;
  coarse.blocks.clear();  // One may hold no coarse cell.
  return coarse;
}

void MeshSource::check_limit() const {
  if (is_box() && box_size()->cells > most_cells)
    place.fail(fmt::format("the box has more cells than the limit of {}", most_cells));
}

Mesh MeshSource::build() const {
  check_limit();
  const Mesh mesh = place.blame([&] {
    return !is_box() ? read_mesh(file, options)
           : map     ? mapped_box_mesh(box, map, options)
                     : box_mesh(box, options);
  });
  return blocks.empty() ? mesh : blocks_place.blame([&] { return with_blocks(mesh, blocks); });
}

MeshSize size_of(const Mesh& mesh) { return {mesh.count(3), dimensions_beside(mesh.invariant_axes())}; }

double spacing_of(const Mesh& mesh) {
  const MeshQuality quality = quality_of(mesh);
  double size = mesh.volume() / static_cast<double>(mesh.count(3));
  for (std::size_t axis = 0; axis < 3; ++axis) {
    if (mesh.invariant_axes()[axis]) size /= quality.upper[axis] - quality.lower[axis];
  }
  const int dimensions = size_of(mesh).dimensions;
  return dimensions == 3 ? std::cbrt(size) : std::pow(size, 1.0 / dimensions);
}

Words axis_names(const std::array<bool, 3>& axes) {
  Words names;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    if (axes[axis]) names.emplace_back(1, "xyz"[axis]);
  }
  return names;
}

}  // namespace cartan::driver
