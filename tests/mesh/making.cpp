// Meshes from arrays and from maps, and new blocks.
#include <boost/test/unit_test.hpp>
#include <cmath>

#include <cartan/mesh/arrays.hpp>
#include <cartan/mesh/blocks.hpp>
#include <cartan/mesh/interior_faces.hpp>
#include <cartan/mesh/periods.hpp>
#include <cartan/mesh/points.hpp>
#include <cartan/runtime/error.hpp>
#include <cartan/runtime/parallel.hpp>

#include "inspect.hpp"

using namespace cartan;
using namespace cartan::test;
using boost::test_tools::tolerance;

namespace {

const double pi = std::acos(-1.0);

Vector polar(const Vector& p) { return {p[0] * std::cos(p[1]), p[0] * std::sin(p[1]), p[2]}; }
Box ring(const Site& cells, int degree, double angle = 2 * pi) {
  return {cells, {1, 0, 0}, {2, angle, 3}, 0, degree};
}
const MeshOptions round_and_up = {1, 0, {false, true, true}, {}};

/// The unit cube, and a wedge against its side x = 1.
MeshArrays cube_and_wedge() {
  return {{{0, 0, 0},
           {1, 0, 0},
           {1, 1, 0},
           {0, 1, 0},
           {0, 0, 1},
           {1, 0, 1},
           {1, 1, 1},
           {0, 1, 1},
           {2, 0, 0},
           {2, 0, 1}},
          {{4, "cube", CellShape::hexahedron, 8, {0, 1, 2, 3, 4, 5, 6, 7}},
           {9, "wedge", CellShape::wedge, 6, {1, 8, 2, 5, 9, 6}}},
          {{3, "floor", 4, {0, 2, 1, 3}}, {3, "", 3, {8, 1, 2}}, {5, "joint", 4, {1, 2, 5, 6}}}};
}

}  // namespace

BOOST_AUTO_TEST_SUITE(making)

BOOST_AUTO_TEST_CASE(an_annulus_closes_on_itself) {
  for (const int around : {2, 3, 8}) {
    const Mesh mesh = mapped_box_mesh(ring({2, around, 2}, 12), polar, round_and_up);
    check_complex(mesh, grid_counts({2, around, 2}, {false, true, true}), {{0, 0, 3}});
    BOOST_TEST(mesh.warnings().empty());
    BOOST_TEST(mesh.volume() == 9 * pi, tolerance(1e-9));
    BOOST_TEST(mesh.side_sets().at(mesh.find_side_set("xmax")).area == 12 * pi, tolerance(1e-9));
    BOOST_TEST((mesh.boundary() - mesh.boundary({"xmin", "xmax"})).empty());
    BOOST_REQUIRE(periods(mesh).size() == 1);
    BOOST_TEST(periods(mesh)[0][2] == 3, tolerance(1e-12));
  }
  const std::vector<std::string> warnings = mapped_box_mesh(ring({1, 8, 1}, 2), polar).warnings();
  BOOST_REQUIRE(warnings.size() == 1);
  BOOST_TEST(warnings[0].find("make their axis periodic") != std::string::npos);
}

BOOST_AUTO_TEST_CASE(refined_cells_follow_the_map_of_a_stretched_and_invariant_box) {
  Box box = ring({2, 6, 1}, 2);
  box.stretch[0] = [](double s) { return s * s; };
  const Mesh mesh = mapped_box_mesh(box, polar, {2, 2, {false, true, false}, {}, {false, false, true}});
  const Mesh fine = mapped_box_mesh(ring({1, 24, 1}, 2), polar, {2, 0, {false, true, false}, {}});
  BOOST_TEST(mesh.count(3) == 8 * 24);
  BOOST_TEST(mesh.volume() == fine.volume(), tolerance(1e-13));
  const auto is_thin = [](const Vector& x) { return std::hypot(x[0], x[1]) < 2 * 1.25; };
  BOOST_TEST(with_blocks(mesh, {{"thin", is_thin}}).region({"thin"}).size() == 4 * 24);
}

BOOST_AUTO_TEST_CASE(a_map_may_reverse_the_box_or_shear_its_periodic_sides) {
  const auto mirrored = [](const Vector& p) {
    return Vector{-p[0] + p[1] / 2, p[1] + std::sin(2 * pi * p[0]) / 9, p[2]};
  };
  for (const bool planar : {false, true}) {
    const Mesh mesh =
        mapped_box_mesh({{3, 2, 1}}, mirrored, {1, 0, {true, false, false}, {}, {false, false, planar}});
    BOOST_TEST(mesh.volume() == 1, tolerance(1e-13));
    BOOST_TEST(periods(mesh).at(0)[0] == 1, tolerance(1e-13));
  }
  const Mesh mesh = mapped_box_mesh({{3, 2, 2}}, mirrored);
  for (const Vector& x : points_on_faces(mesh, mesh.boundary({"xmax"})))
    BOOST_TEST(x[0] - x[1] / 2 == -1, tolerance(1e-13));
}

BOOST_AUTO_TEST_CASE(maps_that_make_no_mesh_are_refused) {
  check_refused(
      [] {
        mapped_box_mesh(ring({1, 4, 1}, 2, pi / 2), polar, round_and_up);
      },
      {"ymin", "ymax", "90 degrees", "must meet or differ by a translation"});
  check_refused([] { mapped_box_mesh({{2, 2, 1}}, polar); }, {"flat", "r = 0"});
  check_refused(
      [] {
        mapped_box_mesh({{2, 2, 1}}, [](const Vector& p) { return Vector{std::log(p[0]), p[1], p[2]}; });
      },
      {"the map takes (0, ", "not finite"});
  check_refused(
      [] {
        mapped_box_mesh(ring({2, 1, 2}, 2, 1), polar, {1, 0, {}, {}, {false, true, false}});
      },
      {"invariant along y", "the map"});
}

BOOST_AUTO_TEST_CASE(new_blocks_know_their_neighbours_across_ranks) {
  const Mesh box = box_mesh({{6, 3, 2}, {0, 0, 0}, {6, 1, 1}}, {1, 0, {true, false, false}, {}});
  const auto left = [](const Vector& x) { return x[0] < 3; };
  const auto right = [](const Vector& x) { return x[0] > 5; };
  const Mesh mesh = with_blocks(box, {{"left", left}, {"right", right}});
  BOOST_TEST(box.blocks().size() == 1);
  BOOST_TEST(mesh.region({"box"}).size() == 12);
  BOOST_TEST((mesh.region({"left"}) == mesh.region({2}) && mesh.region({3}).size() == 6));
  BOOST_TEST(mesh.faces_between(mesh.region({"left"}), mesh.region({"box"})).size() == 6);
  BOOST_TEST(mesh.faces_between(mesh.region({"left"}), mesh.region({"right"})).size() == 6);
  BOOST_TEST((mesh.boundary() - box.boundary()).empty());
  check_refused([&] { with_blocks(mesh, {{"left", right}}); }, {"block 2 \"left\""});
  check_refused([&] { with_blocks(box, {{"a", left}, {"b", left}}); }, {"\"a\" and \"b\"", "the cell at"});
  check_refused([&] { with_blocks(box, {{"a", [](const Vector&) { return false; }}}); }, {"\"a\" is empty"});
}

BOOST_AUTO_TEST_CASE(a_boundary_serves_only_meshes_with_its_cells) {
  const Mesh mesh = box_mesh({{3, 2, 2}});
  const Boundary foreign = box_mesh({{2, 3, 2}}).boundary({"xmin"});
  BOOST_CHECK_THROW(foreign + mesh.boundary(), Error);
  BOOST_CHECK_THROW(mesh.boundary() - foreign, Error);
  BOOST_CHECK_THROW(points_on_faces(mesh, foreign & foreign), Error);
  BOOST_TEST((mesh.boundary() & box_mesh({{3, 2, 2}}).boundary({"xmin"})).size() == 4);
}

BOOST_AUTO_TEST_CASE(arrays_of_mixed_solids_come_from_rank_0) {
  const Mesh mesh = mesh_from_arrays(rank_of(MPI_COMM_WORLD) == 0 ? cube_and_wedge() : MeshArrays());
  BOOST_TEST(mesh.volume() == 1.5, tolerance(1e-14));
  BOOST_TEST(mesh.components() == 1);
  BOOST_TEST((mesh.region({"cube"}).size() == 8 && mesh.region({9}).size() == 6));
  BOOST_TEST(mesh.side_sets().at(mesh.find_side_set("floor")).area == 1.5, tolerance(1e-14));
  BOOST_TEST(mesh.side_sets().at(mesh.find_side_set(5)).interior_faces == 4);
}

BOOST_AUTO_TEST_CASE(planar_arrays_are_swept_and_may_be_curved) {
  // A parabola adds 2/3 of its height times its chord.
  const MeshArrays arrays = {
      {{0, 0, 0}, {0.5, -2, 0}, {1, 0, 0}, {0.25, -1, 0}, {0.75, -1, 0}, {0.5, 0.25, 0}},
      {{1, "", CellShape::triangle, 6, {0, 1, 2, 3, 4, 5}}},
      {{1, "slope", 2, {1, 0}}}};
  const Mesh mesh = mesh_from_arrays(arrays);
  BOOST_TEST(mesh.invariant_axes()[2]);
  BOOST_TEST(mesh.volume() == 1 + 0.25 * 2 / 3, tolerance(1e-14));
  BOOST_TEST(mesh.side_sets().at(0).area == std::hypot(0.5, 2), tolerance(1e-14));
}

BOOST_AUTO_TEST_CASE(bad_arrays_are_refused) {
  const auto refused = [](const std::function<void(MeshArrays&)>& spoil,
                          const std::vector<std::string>& parts) {
    MeshArrays arrays = cube_and_wedge();
    spoil(arrays);
    check_refused([&] { mesh_from_arrays(arrays); }, parts);
  };
  refused([](MeshArrays& a) { a.cells[1].points[2] = 10; }, {"block 9", "point 10", "0 to 9"});
  refused([](MeshArrays& a) { a.cells[1].points.pop_back(); }, {"block 9", "no multiple of 6"});
  refused([](MeshArrays& a) { a.cells[1].points_per_cell = 0; }, {"block 9", "0 points"});
  refused([](MeshArrays& a) { a.cells[1].shape = CellShape::triangle; }, {"planar and solid"});
  refused([](MeshArrays& a) { a.cells[1].block = 4; }, {"block 4 \"cube\"", "wedge"});
  refused([](MeshArrays& a) { a.cells[1].points = {5, 9, 6, 1, 8, 2}; },
          {"element 1 of block 9", "inverted"});
  refused([](MeshArrays& a) { a.sides[1].corners[1] = 0; }, {"side set 3", "face of no cell"});
  refused([](MeshArrays& a) { a.points[8][1] = NAN; }, {"not finite"});
  refused([](MeshArrays& a) { a.cells.clear(); }, {"no cells"});
}

BOOST_AUTO_TEST_SUITE_END()
