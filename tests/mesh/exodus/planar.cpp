#include <cmath>

#include <cartan/forms/field_writer.hpp>
#include <cartan/mesh/box.hpp>
#include <cartan/mesh/points.hpp>
#include <cartan/mesh/quality.hpp>

#include "checks.hpp"

namespace cartan::test {
namespace {

using boost::test_tools::tolerance;
using Axes = std::array<bool, 3>;

/// The area becomes 7/6, and the side ymax the parabola y = 1 + x^2 / 2.
Vector arch(const Vector& p) { return {p[0], p[1] * (1 + p[0] * p[0] / 2), 0}; }
/// Quadratic, and keeps the area.
Vector shear(const Vector& p) { return {p[0], p[1] + p[0] * p[0] / 2, 0}; }

/// Checks the slab over a unit square whose x and y run along these axes.
void check_square(const Mesh& mesh, int x = 0, int y = 1) {
  BOOST_TEST(mesh.invariant_axes()[3 - x - y]);
  BOOST_TEST(mesh.volume() == 1, tolerance(1e-13));
  BOOST_TEST(joined(mesh.warnings()) == "");
  BOOST_TEST(mesh.boundary({1, 2, 3, 4}).size() == mesh.boundary().size());
  for (int side = 0; side < 4; ++side) {
    BOOST_TEST(mesh.side_sets()[side].area == 1, tolerance(1e-13));
    for (const Vector& point : points_on_faces(mesh, mesh.boundary({side + 1}))) {
      BOOST_TEST(std::abs(point[side < 2 ? x : y] - side % 2) < 1e-14);
    }
  }
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(planar, MeshFiles)

BOOST_AUTO_TEST_CASE(every_type_becomes_a_slab_with_its_side_sets) {
  for (const std::string type :
       {"QUAD4", "QUAD8", "QUAD9", "TRI3", "TRI6", "SHELL4", "SHELL9", "TRISHELL3"}) {
    BOOST_TEST_CONTEXT(type) {
      FileMesh source = square_of(type, 2, {}, type.find("SHELL") == std::string::npos ? 1 : 3);
      for (source.dimension = 2; source.dimension <= 3; ++source.dimension) {
        const Mesh mesh = read(source);
        check_square(mesh);
        BOOST_TEST(mesh.count(3) == (type[0] == 'T' ? 24 : 4));
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(triangles_in_space_may_number_their_edges_as_shells) {
  FileMesh source = square_of("TRI3", 2, {}, 3);
  source.dimension = 3;
  check_square(read(source));
}

BOOST_AUTO_TEST_CASE(any_plane_normal_to_an_axis_and_either_way_round) {
  for (const auto& [x, y] : {std::pair(1, 0), std::pair(0, 2), std::pair(1, 2)}) {
    FileMesh source = square_of("TRI6", 2, [x = x, y = y](const Vector& p) {
      Vector point = {7, 7, 7};
      point[x] = p[0];
      point[y] = p[1];
      return point;
    });
    source.dimension = 3;
    check_square(read(source), x, y);
  }
  FileMesh mixed = square_of("QUAD4", 2);
  mixed.side_sets.clear();
  std::swap(mixed.blocks[0].connectivity[1], mixed.blocks[0].connectivity[3]);
  BOOST_TEST(read(mixed).boundary().size() == 8);
  mixed.nodes[12] = {1.4, 0.5, 0};
  check_mentions(failure_of<InputError>([&] { read(mixed); }), {"element"});
}

BOOST_AUTO_TEST_CASE(side_numbers_that_fit_both_conventions_are_put_on_the_boundary) {
  for (const int first_edge : {1, 3}) {
    for (const char* type : {"TRI3", "QUAD4"}) {
      FileMesh source = square_of(type, 3, {}, first_edge);
      source.dimension = 3;
      const auto is_three = [](const FileSet& set) { return set.sides.at(0) == 3; };
      source.side_sets = {*std::find_if(source.side_sets.begin(), source.side_sets.end(), is_three)};
      const Mesh mesh = read(source);
      BOOST_TEST(mesh.side_sets().at(0).interior_faces == 0);
      BOOST_TEST(mesh.side_sets().at(0).area == 1, tolerance(1e-13));
      BOOST_TEST(joined(mesh.warnings()) == "");
    }
  }
  FileMesh one_cell = square_of("QUAD4", 1);
  one_cell.dimension = 3;
  one_cell.side_sets = {{1, "", {1}, {3}}};
  check_mentions(joined(read(one_cell).warnings()), {"from 1 or from 3"});
}

BOOST_AUTO_TEST_CASE(curved_cells_keep_their_shape_and_the_depth_is_not_scaled) {
  const double arc = (std::sqrt(2.0) + std::asinh(1.0)) / 2;
  for (const char* type : {"QUAD8", "QUAD9", "TRI6"}) {
    for (const double scale : {1e-20, 1.0, 1e20}) {
      const bool is_triangle = type[0] == 'T';
      const Mesh mesh = read(square_of(type, 2, is_triangle ? shear : arch), {}, {scale, 1, {}, {}});
      BOOST_TEST(mesh.volume() / (scale * scale) == (is_triangle ? 1 : 7.0 / 6), tolerance(1e-13));
      BOOST_TEST(mesh.side_sets()[3].area / scale == arc, tolerance(1e-12));
      BOOST_TEST(quality_of(mesh).upper[2] == 1);
      BOOST_TEST(joined(mesh.warnings()) == "");
    }
  }
}

BOOST_AUTO_TEST_CASE(it_can_be_periodic_or_invariant_along_a_second_axis) {
  BOOST_TEST(read(square_of("TRI3", 2), {}, {1, 0, {true, false, false}, {{3, 4}}}).boundary().empty());
  const Mesh line = read(square_of("QUAD9", 1), {}, {1, 2, {}, {}, {true, false, false}});
  BOOST_TEST((line.invariant_axes() == Axes{true, false, true}));
  BOOST_TEST(line.count(3) == 4);
}

BOOST_AUTO_TEST_CASE(it_is_written_back_as_a_planar_mesh) {
  for (const char* type : {"QUAD4", "TRI6"}) {
    const Mesh mesh = read(square_of(type, 2, shear));
    write_exodus(mesh, folder / "copy.e");
    const Mesh again = read_exodus(folder / "copy.e");
    BOOST_TEST(again.invariant_axes()[2]);
    check_same_mesh(again, mesh);
  }
  const MeshOptions slab = {1, 0, {}, {}, {false, false, true}};
  write_exodus(box_mesh({{2, 2, 1}}, slab), file);
  BOOST_TEST(read_exodus(file).side_sets().size() == 4U);
  check_square(read_exodus(file));
  const Mesh deep = box_mesh({{2, 2, 1}, {0, 0, 0}, {1, 1, 3}}, slab);
  write_exodus(deep, file);
  check_same_mesh(read_exodus(file, slab), deep);
}

BOOST_AUTO_TEST_CASE(fields_are_not_divided_along_invariant_axes) {
  for (const Axes& axes : {Axes{false, false, true}, Axes{true, false, false}, Axes{false, true, true}}) {
    Box box;
    for (int a = 0; a < 3; ++a) box.cells[a] = axes[a] ? 1 : 2;
    const DeRham complex(box_mesh(box, {1, 0, {}, {}, axes}), 3);
    Cochain<1> H(complex.forms<1>());
    FieldWriter(file, complex, {{"H", H}}).write(1, {{"H", H}});
    const Mesh grid = read_exodus(file);
    BOOST_TEST(grid.invariant_axes()[2] == axes[2]);
    BOOST_TEST(grid.count(3) == (axes[1] ? 6 : 36));
    BOOST_TEST(grid.volume() == 1, tolerance(1e-13));
    for (const SideSet& set : grid.side_sets()) BOOST_TEST(set.area == 1, tolerance(1e-13));
    BOOST_TEST(FieldWriter::resume(file, complex, {{"H", H}}, 1).times().size() == 1U);
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace cartan::test
