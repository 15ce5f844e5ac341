#include <boost/test/unit_test.hpp>
#include <cmath>

#include "inspect.hpp"

using namespace cartan;
using namespace cartan::test;

namespace {

/// A row of three cubes, with each node of the last one moved.
detail::LooseCells row_with(const std::function<void(Vector&)>& move) {
  detail::LooseCells cubes = cubes_at({{0, 0, 0}, {1, 0, 0}, {2, 0, 0}});
  for (std::size_t node = 0; node < cubes.nodes.size(); ++node) {
    if (cubes.cells[node / 8].id == 2) move(cubes.nodes[node]);
  }
  return cubes;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(refusals)

BOOST_AUTO_TEST_CASE(inverted_and_flat_cells_at_any_scale) {
  const auto mirrored = row_with([](Vector& x) { x[0] = 4 - x[0]; });
  const auto flat = row_with([](Vector& x) { x[0] = 2; });
  const auto dented = row_with([](Vector& x) { x = x == Vector{3, 1, 1} ? Vector{2.6, 0.6, 0.6} : x; });
  const auto thin = row_with([](Vector& x) { x[0] = 2 + 1e-7 * (x[0] - 2); });
  check_refused([&] { built(mirrored); },
                {"cubes.e", "element 102", "block 7", "(1.5, 0.5, 0.5)", "Jacobian"});
  for (const double scale : {1e-12, 1.0, 1e12}) {
    const MeshOptions scaled = {scale, 0, {}, {}};
    check_refused([&] { built(mirrored, scaled); }, {"element 102", "is inverted"});
    check_refused([&] { built(dented, scaled); }, {"element 102", "is inverted"});
    check_refused([&] { built(flat, scaled); }, {"element 102", "is flat", "Jacobian"});
    BOOST_TEST(built(thin, scaled).warnings().empty());
  }
}

BOOST_AUTO_TEST_CASE(coordinates_that_are_not_finite) {
  check_refused([] { built(row_with([](Vector& x) { x[1] = NAN; })); }, {"element 102", "not finite"});
  check_refused([] { built(row_with([](Vector& x) { x[2] = HUGE_VAL; })); }, {"element 102", "not finite"});
}

BOOST_AUTO_TEST_CASE(duplicated_cells_and_faces_of_three_cells) {
  check_refused(
      [] {
        built(cubes_at({{0, 0, 0}, {5, 0, 0}, {0, 0, 0}}));
      },
      {"elements 100 and 102", "duplicates"});
  detail::LooseCells fork = cubes_at({{0, 0, 0}, {1, 0, 0}, {1, 0, 0}});
  for (detail::LooseCell& cell : fork.cells) {
    for (int corner = 1; corner < 8; corner += 2) cell.corners[corner] += cell.id == 2 ? 500 : 0;
  }
  check_refused([&] { built(fork); }, {"cubes.e", "among 3", "manifold"});
}

BOOST_AUTO_TEST_CASE(impossible_boxes_and_options) {
  check_refused([] { box_mesh({{2, 0, 2}}); }, {"cells", "along y"});
  check_refused([] { box_mesh({{1, 1, 1}, {0, 0, 1}, {1, 1, 1}}); }, {"lower", "z runs"});
  check_refused([] { box_mesh({{2, 2, 2}, {0, 0, 0}, {1, 1, 1}, -0.28}); }, {"folded", "0.2756"});
  check_refused([] { box_mesh({{2, 2, 2}, {0, 0, 0}, {1, 1, 1}, 0, 99}); }, {"geometry_degree"});
  check_refused([] { box_mesh({}, {0, 0, {}, {}}); }, {"scale"});
  check_refused([] { box_mesh({}, {1, -1, {}, {}}); }, {"refine"});
  check_refused([] { built(cubes_at({})); }, {"no cells"});
}

BOOST_AUTO_TEST_CASE(meshes_past_the_limits) {
  check_refused([] { box_mesh({{2000000, 2000000, 2000000}}); }, {"too large", "on each rank"});
  check_refused([] { box_mesh({}, {1, 12, {}, {}}); }, {"68719476736 cells", "too large"});
  check_refused([] { box_mesh({}, {1, 5000, {}, {}}); }, {"too large"});
  check_refused([] { box_mesh({{330, 330, 330}, {0, 0, 0}, {1, 1, 1}, 0, 16}); }, {"GB of memory"});
}

BOOST_AUTO_TEST_SUITE_END()
