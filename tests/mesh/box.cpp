#include <boost/test/unit_test.hpp>
#include <cmath>

#include <cartan/mesh/detail/mesh_data.hpp>
#include <cartan/mesh/detail/quality.hpp>
#include <cartan/mesh/detail/vectors.hpp>

#include "inspect.hpp"
#include "support/meshes.hpp"

using namespace cartan;
using namespace cartan::test;
using boost::test_tools::tolerance;

BOOST_AUTO_TEST_SUITE(boxes)

BOOST_AUTO_TEST_CASE(distortion_keeps_the_volume_and_the_sides) {
  const std::array<double, 3> areas = {3, 2, 6};
  const std::array<int, 3> faces = {20, 15, 12};
  for (const int degree : {1, 2, 3, 6}) {
    const Mesh mesh = shuffled_box({{3, 4, 5}, {-1, 0, 2}, {1, 3, 3}, 0.1, degree}, {10, 0, {}, {}});
    BOOST_TEST(mesh.volume() == 6000, tolerance(1e-13));
    BOOST_TEST(mesh.blocks().at(0).cells == 60);
    for (int side = 0; side < 6; ++side) {
      const SideSet& set = mesh.side_sets().at(side);
      BOOST_TEST(set.id == side + 1);
      BOOST_TEST(set.faces == faces[side / 2]);
      BOOST_TEST(set.area == 100 * areas[side / 2], tolerance(1e-13));
    }
  }
}

BOOST_AUTO_TEST_CASE(cells_with_the_same_axes_come_row_by_row_whatever_their_ids) {
  detail::LooseCells cells = detail::box_cells({{5, 4, 3}, {0, 0, 0}, {5, 4, 3}}, MPI_COMM_SELF);
  for (detail::LooseCell& cell : cells.cells) cell.id = 7 * cell.id % 60;
  const Mesh mesh = detail::build_mesh(std::move(cells), {}, MPI_COMM_SELF);
  for (std::size_t cell = 0; cell < 60; ++cell) {
    const Vector& corner = mesh.local().nodes[8 * cell];
    BOOST_TEST(std::lround(corner[0] + 5 * corner[1] + 20 * corner[2]) == static_cast<long>(cell));
  }
}

BOOST_AUTO_TEST_CASE(a_box_is_cut_across_its_most_cells_whatever_its_lengths) {
  const Mesh mesh = box_mesh({{2, 36, 1}, {0, 0, 0}, {100, 1, 1}});
  const std::vector<detail::Neighbour>& others = mesh.data().neighbours;
  const int rank = rank_of(mesh.comm());
  BOOST_TEST(std::count_if(others.begin(), others.end(),
                           [&](const auto& other) { return other.rank >= 0 && other.rank != rank; }) <= 4);
}

BOOST_AUTO_TEST_CASE(a_high_geometry_degree_gives_the_analytic_map_and_its_jacobian) {
  const Mesh mesh = box_mesh({{4, 4, 4}, {0, 0, 0}, {1, 1, 1}, 0.2, 12});
  const Vector reference = {0.2, 0.9, 0.55};
  const detail::GridMap grid(mesh.local(), {{{reference[0]}, {reference[1]}, {reference[2]}}});
  const double turn = 8 * std::atan(1.0);
  std::vector<detail::MappedPoint> points;
  for (int cell = 0; cell < static_cast<int>(mesh.local().cells.size()); ++cell) {
    const auto id = static_cast<int>(mesh.local().cells[cell].id);
    const Site site = {id % 4, id / 4 % 4, id / 16};
    Vector unit{};
    Vector sine{};
    for (int a = 0; a < 3; ++a) {
      unit[a] = (site[a] + reference[a]) / 4;
      sine[a] = std::sin(turn * unit[a]);
    }
    grid.map(cell, points);
    const Vector exact = detail::plus(unit, 0.1 * sine[0] * sine[1] * sine[2], {1, 1, 1});
    BOOST_TEST(detail::distance(points[0].position, exact) < 1e-13);
    for (int a = 0; a < 3; ++a) {
      const double slope = 0.1 * turn * std::cos(turn * unit[a]) * sine[(a + 1) % 3] * sine[(a + 2) % 3];
      Vector along = {slope / 4, slope / 4, slope / 4};
      along[a] += 0.25;
      BOOST_TEST(detail::distance(detail::tangent(points[0], a), along) < 1e-12);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_coarse_box_that_folds_only_between_gauss_points_gets_a_warning) {
  const Box box = {{3, 3, 3}, {0, 0, 0}, {1, 1, 1}, 0.25};
  const std::vector<std::string> warnings = box_mesh(box).warnings();
  BOOST_REQUIRE(warnings.size() == 1);
  BOOST_TEST(warnings[0].find("folded") != std::string::npos);
  check_refused([&] { box_mesh(box, {1, 1, {}, {}}); }, {"folded", "Jacobian", "geometry_degree"});
}

BOOST_AUTO_TEST_CASE(quality_of_a_sheared_box) {
  detail::LooseCells cells = shuffled_cells({{2, 1, 4}});
  for (Vector& node : cells.nodes) node[0] += node[1];
  const detail::Quality quality = detail::quality_of(built(cells));
  BOOST_TEST(quality.min_scaled_jacobian == std::sqrt(0.5), tolerance(1e-14));
  BOOST_TEST(quality.mean_scaled_jacobian == std::sqrt(0.5), tolerance(1e-14));
  BOOST_TEST(quality.shortest_edge == 0.25);
  BOOST_TEST(quality.longest_edge == std::sqrt(2.0), tolerance(1e-14));
  BOOST_TEST(quality.max_aspect_ratio == std::sqrt(32.0), tolerance(1e-14));
  BOOST_TEST(quality.mean_aspect_ratio == std::sqrt(32.0), tolerance(1e-14));
  BOOST_TEST((quality.lower == Vector{0, 0, 0} && quality.upper == Vector{2, 1, 1}));
}

/// GCC 12 fails on this in a template, if a member of Box has the wrong kind of default.
template <int cells>
Mesh cube_of_cells(int n = cells) {
  return box_mesh(Box{{n, n, n}});
}

BOOST_AUTO_TEST_CASE(a_box_is_a_literal_aggregate) {
  constexpr Box box = {{2, 1, 3}};
  static_assert(!box.stretch[0]);
  BOOST_TEST(box_mesh(box).count(3) == 6);
  BOOST_TEST(cube_of_cells<2>().count(3) == 8);
}

BOOST_AUTO_TEST_SUITE_END()
