#include <boost/test/unit_test.hpp>

#include "inspect.hpp"
#include "support/meshes.hpp"

using namespace cartan;
using namespace cartan::test;

namespace {

/// Two cubes along x, with a set of each kind.
detail::LooseCells pair_with_sets() {
  detail::LooseCells cubes = cubes_at({{0, 0, 0}, {1, 0, 0}});
  cubes.side_sets = {{0, "ends"}, {20, "one_sided"}, {30, "two_sided"}, {40, ""},
                     {50, "40"},  {50, "nodes"},     {60, ""}};
  cubes.side_sets[5].from_node_set = cubes.side_sets[6].from_node_set = true;
  const std::vector<std::array<int, 3>> sides = {{0, 0, 0}, {0, 1, 1}, {0, 1, 1}, {0, 1, 4},
                                                 {1, 1, 0}, {2, 0, 1}, {2, 1, 0}, {4, 0, 2},
                                                 {5, 0, 1}, {5, 0, 3}, {5, 1, 3}, {6, 0, 5}};
  for (const auto& [set, cube, face] : sides) add_side(cubes, set, cube, face);
  return cubes;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(side_sets)

BOOST_AUTO_TEST_CASE(a_face_counts_once_however_it_is_listed) {
  const std::array<int, 7> faces = {3, 1, 1, 0, 1, 2, 1};
  const std::array<int, 7> interior = {0, 1, 1, 0, 0, 0, 0};
  const Mesh mesh = built(pair_with_sets(), {1, 1, {}, {}});
  for (std::size_t index = 0; index < faces.size(); ++index) {
    const SideSet& set = mesh.side_sets().at(index);
    BOOST_TEST(set.faces == 4 * faces[index]);
    BOOST_TEST(set.interior_faces == 4 * interior[index]);
    BOOST_TEST(std::abs(set.area - faces[index]) < 1e-14);
  }
}

BOOST_AUTO_TEST_CASE(names_come_before_ids_and_side_sets_before_node_sets) {
  const Mesh mesh = built(pair_with_sets());
  BOOST_TEST(mesh.boundary({0}).size() == 3);
  BOOST_TEST(mesh.boundary({"0", "ends"}).size() == 3);
  BOOST_TEST(mesh.boundary({40}).empty());
  BOOST_TEST(mesh.boundary({"40"}).size() == 1);
  BOOST_TEST(mesh.boundary({50}).size() == 1);
  BOOST_TEST(mesh.boundary({"nodes", 60}).size() == 3);
}

BOOST_AUTO_TEST_CASE(only_a_known_set_on_the_boundary_is_a_boundary) {
  const Mesh mesh = built(pair_with_sets());
  check_refused([&] { mesh.boundary({"wall"}); }, {"cubes.e", "\"wall\"", "0 \"ends\"", "node sets are 50"});
  check_refused([&] { mesh.boundary({20}); }, {"one_sided", "interior"});
  check_refused(
      [] {
        box_mesh({}, {1, 0, {false, true, false}, {}}).boundary({"ymax"});
      },
      {"ymax", "periodic"});
  check_refused([] { built(pair_with_sets(), {1, 0, {}, {{20, 50}}}); }, {"one_sided", "interior"});

  detail::LooseCells twins = pair_with_sets();
  twins.side_sets[3].name = "ends";
  check_refused([&] { built(twins).boundary({"ends"}); }, {"side set 0", "side set 40"});
}

BOOST_AUTO_TEST_CASE(a_partly_periodic_set_gives_its_other_faces) {
  BOOST_TEST(built(pair_with_sets(), {1, 0, {true, false, false}, {}}).boundary({"ends"}).size() == 1);
}

BOOST_AUTO_TEST_CASE(boundaries_combine_as_sets) {
  const Mesh mesh = shuffled_box({{2, 3, 4}});
  const Boundary a = mesh.boundary({"xmin", "ymin"});
  const Boundary b = mesh.boundary({"ymin", "zmax"});
  const Boundary none;
  BOOST_TEST((a + b).size() == 12 + 8 + 6);
  BOOST_TEST(((a - b).local_faces() == mesh.boundary({1}).local_faces()));
  BOOST_TEST(((a & b).local_faces() == mesh.boundary({3}).local_faces()));
  for (const Boundary& same : {none + a, a + none, a - none})
    BOOST_TEST((same.local_faces() == a.local_faces()));
  for (const Boundary& nothing : {none - a, none & a, a & none, none + none}) BOOST_TEST(nothing.empty());
}

BOOST_AUTO_TEST_SUITE_END()
