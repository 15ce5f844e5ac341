#include <boost/test/unit_test.hpp>
#include <cmath>

#include <cartan/mesh/detail/mesh_data.hpp>

#include "inspect.hpp"
#include "support/meshes.hpp"

using namespace cartan;
using namespace cartan::test;

namespace {

MeshOptions along(const std::array<bool, 3>& axes) { return {1, 0, axes, {}}; }
MeshOptions between(const std::vector<std::pair<SideName, SideName>>& sides) { return {1, 0, {}, sides}; }

detail::LooseCells moved_box(const Site& cells, const std::function<Vector(const Vector&)>& move) {
  detail::LooseCells box = shuffled_cells({cells});
  for (Vector& node : box.nodes) node = move(node);
  return box;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(periodic)

BOOST_AUTO_TEST_CASE(any_axes_down_to_one_cell) {
  const std::array<Vector, 3> sides = {Vector{2, 0, 0}, Vector{0, 3, 0}, Vector{0, 0, 1}};
  for (const Site cells : {Site{1, 1, 1}, Site{2, 2, 2}, Site{3, 2, 1}, Site{1, 4, 3}}) {
    for (unsigned bits = 1; bits < 8; ++bits) {
      const std::array<bool, 3> axes = {(bits & 1U) != 0, (bits & 2U) != 0, (bits & 4U) != 0};
      const Mesh mesh = shuffled_box({cells, {-1, 0, 2}, {1, 3, 3}, 0.05}, along(axes), bits);
      std::vector<Vector> periods;
      std::int64_t open_faces = 0;
      for (int axis = 0; axis < 3; ++axis) {
        const SideSet& side = mesh.side_sets()[2 * axis + 1];
        BOOST_TEST(side.periodic == axes[axis]);
        BOOST_TEST(side.interior_faces == (axes[axis] ? side.faces : 0));
        if (axes[axis]) periods.push_back(sides[axis]);
        if (!axes[axis]) open_faces += 2 * side.faces;
      }
      check_complex(mesh, grid_counts(cells, axes), periods);
      BOOST_TEST(mesh.boundary().size() == open_faces);
      BOOST_TEST(mesh.data().unglued_counts == grid_counts(cells));
    }
  }
}

BOOST_AUTO_TEST_CASE(pairs_of_sides_of_a_sheared_box) {
  const auto sheared = moved_box({2, 1, 3}, [](const Vector& x) {
    return Vector{x[0] + 0.5 * x[1], x[1] + 0.25 * x[2], x[2] + 0.2 * x[0]};
  });
  MeshOptions options = between({{1, 2}, {"ymax", "ymin"}, {"5", 6}});
  const std::vector<Vector> periods = {{1, 0, 0.2}, {0.5, 1, 0}, {0, 0.25, 1}};
  check_complex(built(sheared, options), grid_counts({2, 1, 3}, {true, true, true}), periods);
  options.refine = 1;
  check_complex(built(sheared, options), grid_counts({4, 2, 6}, {true, true, true}), periods);
  check_refused([&] { built(sheared, along({true, false, false})); }, {"periodic in x", "pair of side sets"});
}

BOOST_AUTO_TEST_CASE(a_direction_given_twice_is_glued_once) {
  const Mesh mesh = shuffled_box({{2, 2, 1}}, {1, 0, {true, false, false}, {{2, 1}}});
  check_complex(mesh, grid_counts({2, 2, 1}, {true, false, false}), {{1, 0, 0}});
}

BOOST_AUTO_TEST_CASE(single_precision_coordinates_match_at_any_scale) {
  for (const double scale : {1e-8, 1.0, 1e8}) {
    const auto rounded = moved_box({3, 3, 3}, [&](const Vector& x) {
      const auto round = [&](double value) { return static_cast<float>(scale * (value + 1000)); };
      return Vector{round(x[0] + x[1] / 7), round(x[1] + x[0] / 11), round(x[2])};
    });
    BOOST_TEST(built(rounded, {1, 0, {false, false, true}, {{1, 2}, {3, 4}}}).count(0) == 27);
  }
}

BOOST_AUTO_TEST_CASE(gluing_joins_components) {
  const auto ends = cubes_at({{0, 0, 0}, {2, 0, 0}});
  BOOST_TEST(built(ends).components() == 2);
  BOOST_TEST(built(ends, along({true, false, false})).components() == 1);
}

BOOST_AUTO_TEST_CASE(sides_that_do_not_match_are_named) {
  const auto graded = moved_box({1, 3, 2}, [](const Vector& x) {
    return Vector{x[0], x[1] + 0.01 * x[0] * x[1] * (1 - x[1]), x[2]};
  });
  check_refused([&] { built(graded, between({{1, 2}})); }, {"xmin", "xmax", "do not match", "element"});
  check_refused([&] { built(graded, along({true, false, false})); }, {"x = 0", "x = 1", "do not match"});
  const auto step = cubes_at({{0, 0, 0}, {1, 0, 0}, {0, 1, 0}});
  check_refused([&] { built(step, along({true, false, false})); }, {"one has 2 and the other 1"});
  check_refused([&] { built(graded, between({{1, "xmin"}})); }, {"xmin", "itself"});
  check_refused([&] { built(graded, between({{1, 9}})); }, {"unknown side 9"});
}

BOOST_AUTO_TEST_CASE(a_rotated_pair_is_named) {
  const auto sector = moved_box({2, 2, 2}, [](const Vector& x) {
    const double angle = x[1] * std::asin(0.5);
    return Vector{(1 + x[0]) * std::cos(angle), (1 + x[0]) * std::sin(angle), x[2]};
  });
  check_refused([&] { built(sector, between({{3, 4}})); }, {"ymin", "ymax", "rotated", "30 degrees"});
}

BOOST_AUTO_TEST_SUITE_END()
