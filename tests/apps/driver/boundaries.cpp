#include <sstream>

#include <cartan/mesh/detail/loose_cells.hpp>

#include "fixture.hpp"

namespace cartan::hall_mhd::test {
namespace {

struct Boundaries : Folder {
  /// The first line of `tables` is line 20.
  void refuse(const std::string& tables, const Strings& message, const Strings& settings = {}) const {
    check_refused(
        [&] {
          Case input = read(plain_case + tables, settings);
          make_setup(input, input.mesh.build());
        },
        message);
  }
};

/// Two cells along x. Beside xmin and xmax there are the face between them, and both ends with ymin.
cartan::Mesh mesh_with_odd_sides(const std::string& last_name = "walls") {
  cartan::Box box;
  box.cells = {2, 1, 1};
  cartan::detail::LooseCells cells = cartan::detail::box_cells(box, MPI_COMM_WORLD);
  cells.side_sets.resize(4);
  cells.side_sets[2].name = "baffle";
  cells.side_sets[3].name = last_name;
  cells.sides.clear();
  for (int cell = 0; cell < static_cast<int>(cells.cells.size()); ++cell) {
    const auto end = static_cast<int>(cells.cells[cell].id);
    cells.sides.insert(cells.sides.end(),
                       {{{cell, end}, end}, {{cell, 1 - end}, 2}, {{cell, end}, 3}, {{cell, 2}, 3}});
  }
  return cartan::detail::build_mesh(std::move(cells), {}, MPI_COMM_WORLD);
}

/// Checks that a row of the table starts with these words, however they are spaced.
void check_row(const std::string& table, const std::string& words) {
  std::istringstream rows(table);
  for (std::string row; std::getline(rows, row);) {
    while (row.find("  ") != std::string::npos) row = replaced(row, "  ", " ");
    if (row.rfind(words, 0) == 0) return;
  }
  BOOST_ERROR("no row \"" << words << "\" in\n" << table);
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(boundaries, Boundaries)

BOOST_AUTO_TEST_CASE(conditions_reach_their_faces_and_the_table) {
  Case input = read(plain_case + R"([[boundary]]
sides = ["xmin", 3]
velocity = [0, "t", 0]
tangential_E = [0, 0, 0]
[[boundary]]
sides = "xmax"
pressure = "2*y"
tangential_vorticity = [0, 0, 1]
)",
                    {"mesh.periodic=['z']", "mesh.cells=[1,2,3]", "mesh.refine=1", "mesh.scale=2"});
  const cartan::Mesh mesh = input.mesh.build();
  BOOST_TEST(mesh.count(3) == input.mesh.box_size()->cells);
  BOOST_TEST(mesh.volume() == 16.0, boost::test_tools::tolerance(1e-12));

  const auto parts = make_setup(input, mesh).boundaries;
  BOOST_REQUIRE(parts.size() == 2);
  BOOST_TEST(parts[0].faces.size() == 36);
  BOOST_TEST((parts[0].faces - mesh.boundary({"xmin", "ymin"})).empty());
  BOOST_TEST((parts[0].normal_velocity && parts[0].tangential_velocity && parts[0].tangential_E &&
              !parts[0].pressure));
  BOOST_TEST(values_at(parts[1].pressure.value(), {0, 3, 0}, 0)[0] == 6);
  BOOST_TEST((parts[1].tangential_vorticity && !parts[1].tangential_velocity));

  const std::string table = boundary_table(input, mesh);
  check_row(table, "ymin (3) 12 normal_velocity given tangential_velocity given tangential_E = 0");
  check_row(table, "xmax (2) 24 pressure given tangential_vorticity given tangential_B = 0 (default)");
  check_row(
      table,
      "ymax (4) 12 pressure = 0 (default) tangential_velocity = 0 (default) tangential_B = 0 (default)");
  check_row(table, "zmin (5) 8 periodic");
  BOOST_TEST(table.find("other faces") == std::string::npos);
}

BOOST_AUTO_TEST_CASE(the_table_accounts_for_every_face) {
  const std::string table =
      boundary_table(read(plain_case + "[[boundary]]\nsides = [1]"), mesh_with_odd_sides());
  check_row(table, "baffle (3) 1 interior");
  check_row(table, "rest of walls (4) 3 pressure = 0 (default)");
  check_row(table, "other faces 6 pressure = 0 (default)");
}

BOOST_AUTO_TEST_CASE(the_rest_and_conditions_share_out_the_faces) {
  Case input = read(plain_case, {"boundary=[{sides='rest'}, {sides='rest', where='z > 0.5'}, "
                                 "{sides='ymin', where='x < 0'}, {where='x > 0.99'}]"});
  const auto parts = make_setup(input, input.mesh.build()).boundaries;
  const std::array faces = {9, 9, 2, 4};
  for (std::size_t part = 0; part < faces.size(); ++part)
    BOOST_TEST(parts.at(part).faces.size() == faces[part]);
  check_row(boundary_table(input, input.mesh.build()), "ymin (3) where x < 0 2 pressure");

  Case rest = read(plain_case + "[[boundary]]\nsides = ['rest']");
  BOOST_TEST(make_setup(rest, mesh_with_odd_sides()).boundaries.at(0).faces.size() == 10);
  BOOST_TEST(make_setup(rest, mesh_with_odd_sides("rest")).boundaries.at(0).faces.size() == 4);

  refuse("[[boundary]]\nsides = 'rest'\n[[boundary]]\nsides = 'rest'", {"a.toml:23:", "twice"});
  refuse("[[boundary]]\nsides = 'ymin'\n[[boundary]]\nwhere = 'x < 0'", {"a.toml:23:", "overlaps side ymin"});
  refuse("[[boundary]]\nwhere = 'x > 1'", {"a.toml:21: boundary.where", "no boundary face"});
  refuse("[[boundary]]\nwhere = 'sqrt(x)'", {"a.toml:21: boundary.where", "not finite"});
}

BOOST_AUTO_TEST_CASE(a_mapped_box_keeps_its_sides_and_takes_blocks) {
  const Strings annulus = {
      "mesh={cells=[2, 8, 1], lower=[1, 0, 0], upper=[2, '2*pi', 1], periodic='y', invariant='z'}",
      "mesh.map=['x*cos(y)', 'x*sin(y)', 'z']", "mesh.blocks.rim='hypot(x, y) > 1.5'",
      "discretization.degree=5", "boundary=[{sides='xmax', velocity=0}]"};
  const Case first = read(plain_case, annulus);
  Case input = read(first.keys.saved(folder));
  const cartan::Mesh mesh = input.mesh.build();
  BOOST_TEST(mesh.volume() == 3 * M_PI, boost::test_tools::tolerance(1e-8));
  BOOST_TEST(mesh.region({"rim"}).size() == 8);
  BOOST_TEST(make_setup(input, mesh).boundaries.at(0).faces.size() == 8);

  refuse("", {"mesh.map", "not finite at x = -1"}, {"mesh.map=['sqrt(x)', 'y', 'z']"});
  refuse("", {"mesh.map", "cannot depend on t"}, {"mesh.map=['x', 'y', 'z + t']"});
  refuse("", {"mesh.map", "only a box"}, {"mesh={file='a.e', map=['x', 'y', 'z']}"});
  refuse("", {"mesh.blocks", "far"}, {"mesh.blocks.far='x > 5'"});
  refuse("", {"mesh.blocks", "expected a table"}, {"mesh.blocks='x > 0'"});
}

BOOST_AUTO_TEST_CASE(bad_sides) {
  refuse("[[boundary]]\nsides = ['Xmin']", {"a.toml:21: boundary.sides", "zmax", "did you mean 'xmin'?"});
  refuse("[[boundary]]\nsides = [7]", {"a.toml:21:", "unknown side 7", "zmax"});
  refuse("[[boundary]]\nsides = [1]\n[[boundary]]\nsides = ['xmin']", {"a.toml:23:", "twice", "a.toml:21"});
  refuse("[[boundary]]\nsides = [2, 2]", {"a.toml:21:", "twice"});
  refuse("[[boundary]]\nsides = [2]", {"a.toml:21:", "periodic"}, {"mesh.periodic='x'"});
  const cartan::Mesh mesh = mesh_with_odd_sides();
  check_refused([&] { make_setup(read(plain_case + "[[boundary]]\nsides = ['baffle']"), mesh); },
                {"a.toml:21:", "interior"});
  check_refused([&] { make_setup(read(plain_case + "[[boundary]]\nsides = [1, 'walls']"), mesh); },
                {"a.toml:21:", "walls (4) overlaps side xmin (1)", "in 1 of"});
}

BOOST_AUTO_TEST_CASE(both_keys_of_a_pair) {
  for (const char* keys :
       {"pressure = 0\nnormal_velocity = 0", "tangential_velocity = 0\ntangential_vorticity = 0",
        "tangential_E = 0\ntangential_B = 0", "velocity = 0\npressure = 0",
        "pressure = 0\nstatic_pressure = 0", "velocity = 0\nstatic_pressure = 0",
        "velocity = 0\ntangential_velocity = 0"}) {
    refuse(std::string("[[boundary]]\nsides = [1]\n") + keys, {"a.toml:23:", "not both"});
  }
}

BOOST_AUTO_TEST_CASE(a_mesh_that_cannot_be_read_names_its_line) {
  refuse("", {"--set mesh.file=none.e: mesh.file", "none.e"}, {"mesh.file=none.e"});
}

BOOST_AUTO_TEST_CASE(fields_that_are_not_finite_are_found_before_the_run) {
  refuse("", {"initial.u", "not finite", "x = -0."}, {"initial.u=['sqrt(x)', 0, 0]"});
  refuse("[source]\nforce = [0, 0, 'log(0.1 - t)']", {"a.toml:21: source.force", "t = 0.195"});
  refuse("[[boundary]]\nsides = ['ymin']\npressure = '1/y'", {"a.toml:22: boundary.pressure", "y = 0,"});
  refuse("", {"physics.resistivity", "negative", "x = -0."}, {"physics.resistivity=x"});
  Case input = read(plain_case + "[[boundary]]\nsides = ['ymax']\npressure = '1/y'");
  BOOST_CHECK_NO_THROW(make_setup(input, input.mesh.build()));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace cartan::hall_mhd::test
