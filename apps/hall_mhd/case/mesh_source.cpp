#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include <cartan/mesh/exodus.hpp>

#include "case/limits.hpp"
#include "case/schema.hpp"
#include "case/tables.hpp"

namespace hall_mhd {
namespace {

/// The distortion's Jacobian determinant is least at 1 - 2 pi |c| / sqrt(3).
constexpr double max_distortion = 0.2756;

cartan::Box read_box(const Value& table, Scope& scope, int degree) {
  cartan::Box box;
  const Value* cells = table.find("cells");
  if (cells == nullptr) table.place.fail("the key 'file', or 'cells' for a box, is missing");
  const auto& counts = three(*cells, "numbers of cells");
  const Value* lower = table.find("lower");
  const Value* upper = table.find("upper");
  if (lower != nullptr) box.lower = scope.point(*lower);
  if (upper != nullptr) box.upper = scope.point(*upper);
  for (std::size_t axis = 0; axis < 3; ++axis) {
    box.cells[axis] = static_cast<int>(scope.integer(counts[axis], 1, limits::cells));
    if (box.lower[axis] >= box.upper[axis]) {
      table.at(upper != nullptr ? "upper" : "lower")
          .place.fail(fmt::format("upper must exceed lower, but {} runs from {} to {}", "xyz"[axis],
                                  box.lower[axis], box.upper[axis]));
    }
  }
  if (const Value* distortion = table.find("distortion")) {
    box.distortion = scope.real(*distortion);
    if (std::abs(box.distortion) > max_distortion) {
      distortion->expected(fmt::format("a size of at most {}, past which the box is folded", max_distortion));
    }
  }
  box.geometry_degree = box.distortion != 0 ? std::max(degree, 2) : 1;
  if (const Value* geometry = table.find("geometry_degree")) {
    box.geometry_degree = static_cast<int>(scope.integer(*geometry, 1, limits::geometry_degree));
  }
  return box;
}

void read_periodic(const Value& periodic, cartan::MeshOptions& options) {
  for (const Value* item : one_or_many(periodic)) {
    if (item->kind == Value::Kind::text) {
      options.periodic_axes[choice(*item, {"x", "y", "z"})] = true;
    } else if (item->kind == Value::Kind::array && item->items.size() == 2) {
      options.periodic_sides.emplace_back(read_side(item->items[0]), read_side(item->items[1]));
    } else {
      periodic.expected(R"(axes such as ["x", "z"], or pairs of side sets such as [[1, 2]])");
    }
  }
}

}  // namespace

MeshSource read_mesh(const Value& table, Scope& scope, const std::filesystem::path& case_file, int degree) {
  MeshSource mesh;
  if (const Value* file = table.find("file")) {
    for (const char* key : {"cells", "lower", "upper", "distortion", "geometry_degree"}) {
      const Value* of_box = table.find(key);
      const bool is_replaced = of_box != nullptr && file->place.is_setting && !of_box->place.is_setting;
      if (of_box != nullptr && !is_replaced) {
        of_box->place.fail(
            "only a box takes this key, but 'file' is given; a file takes periodic, refine and scale");
      }
    }
    mesh.file = read_path(*file, case_file);
    mesh.place = file->place.str();
  } else {
    mesh.box = read_box(table, scope, degree);
    mesh.place = Place{table.at("cells").place.origin, "mesh"}.str();
  }
  if (const Value* periodic = table.find("periodic")) read_periodic(*periodic, mesh.options);
  if (const Value* refine = table.find("refine")) {
    mesh.options.refine = static_cast<int>(scope.integer(*refine, 0, limits::refinements));
  }
  if (const Value* scale = table.find("scale")) mesh.options.scale = scope.positive(*scale);
  return mesh;
}

std::optional<std::int64_t> box_cells(const Case& input) {
  if (!input.mesh.is_box()) return std::nullopt;
  double cells = std::pow(8.0, input.mesh.options.refine);
  for (const int count : input.mesh.box.cells) cells *= count;
  return static_cast<std::int64_t>(std::min(cells, 1e18));
}

cartan::Mesh make_mesh(const Case& input, MPI_Comm comm) {
  check_limits(input);
  const MeshSource& mesh = input.mesh;
  try {
    return mesh.is_box() ? cartan::box_mesh(mesh.box, mesh.options, comm)
                         : cartan::read_exodus(mesh.file, mesh.options, comm);
  } catch (const cartan::InputError& error) {
    Place{mesh.place, ""}.fail(error.what());
  }
}

}  // namespace hall_mhd
