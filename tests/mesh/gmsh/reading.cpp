// The files are those that Gmsh itself writes in make_meshes.sh.
#include <cmath>
#include <random>

#include <cartan/mesh/periods.hpp>
#include <cartan/mesh/quality.hpp>
#include <cartan/mesh/read.hpp>
#include <cartan/runtime/parallel.hpp>

#include "../exodus/checks.hpp"

namespace cartan::test {
namespace {

using boost::test_tools::tolerance;

const double pi = std::acos(-1.0);
const std::vector<std::string> formats = {"-22", "-22-bin", "-41", "-41-bin"};

std::filesystem::path made(const std::string& name) {
  return std::filesystem::path(CARTAN_GMSH_MESHES) / (name + ".msh");
}

void check_pipe(const Mesh& mesh) {
  BOOST_TEST(joined(mesh.warnings()) == "");
  BOOST_TEST(mesh.volume() == 1.5 * pi * pi, tolerance(2e-3));
  BOOST_REQUIRE(mesh.blocks().size() == 1U && mesh.side_sets().size() == 3U);
  BOOST_TEST(mesh.blocks()[0].label() == "block 7 \"métal liquide\"");
  const std::array<std::string, 3> labels = {"11 \"entrée\"", "12 \"far end\"", "40 \"Wand außen\""};
  for (int set = 0; set < 3; ++set) {
    BOOST_TEST(mesh.side_sets()[set].label() == "side set " + labels[set]);
    BOOST_TEST(mesh.side_sets()[set].area == (set < 2 ? pi : 3 * pi * pi), tolerance(2e-3));
  }
  BOOST_TEST((mesh.boundary() - mesh.boundary({11, "far end", "Wand außen"})).empty());
}

void check_plate(const Mesh& mesh, double accuracy = 2e-3) {
  BOOST_TEST(mesh.invariant_axes()[2]);
  BOOST_TEST(mesh.volume() == 2, tolerance(1e-12));
  BOOST_TEST(mesh.side_sets().at(mesh.find_side_set("rim")).area == pi / 2, tolerance(accuracy));
  BOOST_TEST(mesh.side_sets().at(mesh.find_side_set("floor")).area == 2, tolerance(1e-12));
  BOOST_TEST((mesh.boundary() - mesh.boundary({"walls"})).empty());
  BOOST_TEST(periods(mesh).at(0)[0] == 2, tolerance(1e-9));
  BOOST_TEST(mesh.region({"disc"}).boundary().size() == 24);
  BOOST_TEST(mesh.warnings().size() == 1U);
  check_mentions(joined(mesh.warnings()), {"block 1 \"plate\" loses", "block 2 \"disc\""});
}

std::string replaced(std::string bytes, const std::string& old_part, const std::string& new_part) {
  for (std::size_t at = 0; (at = bytes.find(old_part, at)) != std::string::npos; at += new_part.size())
    bytes.replace(at, old_part.size(), new_part);
  return bytes;
}

const std::string square =
    "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n1 1 \"caf\xe9\"\n$EndPhysicalNames\n"
    "$Nodes\n4\n10 0 0 0\n2 +1 0 0\n3 1 1 0\n4 0 1e0 0\n$EndNodes\n"
    "$Elements\n2\n1 1 2 1 1 10 2\n5 3 2 2 1 10 2 3 4\n$EndElements\n";

struct GmshFiles : MeshFiles {
  Mesh read_bytes(const std::string& bytes) const {
    write_bytes(file, bytes);
    return read_mesh(file);
  }
  std::string refusal_of(const std::string& bytes) const {
    return failure_of<InputError>([&] { read_bytes(bytes); });
  }
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(gmsh, GmshFiles)

BOOST_AUTO_TEST_CASE(a_curved_pipe_is_the_same_in_each_format_and_as_exodus) {
  const Mesh first = read_mesh(made("pipe-22"));
  check_pipe(first);
  for (const std::string& format : formats) check_same_mesh(read_mesh(made("pipe" + format)), first);
  check_pipe(read_mesh(made("pipe-parts")));
  write_exodus(first, file);
  check_same_mesh(read_mesh(file), first);
}

BOOST_AUTO_TEST_CASE(wedges_and_hexahedra_have_their_nodes_in_place) {
  for (const char* name : {"wedges", "hexahedra", "incomplete"}) {
    BOOST_TEST_CONTEXT(name) {
      const Mesh mesh = read_mesh(made(std::string("pipe-") + name));
      check_pipe(mesh);
      BOOST_TEST(mesh.has_split_cells() == (name[0] != 'h'));
    }
  }
}

BOOST_AUTO_TEST_CASE(a_planar_mesh_has_its_groups_and_its_period) {
  for (const std::string& format : formats) check_plate(read_mesh(made("plate" + format)));
  for (const char* name : {"plate-mixed", "plate-parametric-22", "plate-parametric-41"})
    check_plate(read_mesh(made(name)));
  check_plate(read_mesh(made("plate-straight")), 0.02);
  const Mesh ungrouped = read_mesh(made("plate-ungrouped"));
  BOOST_TEST((ungrouped.blocks().size() == 2U && ungrouped.side_sets().size() == 6U));
  BOOST_TEST(ungrouped.side_sets().at(ungrouped.find_side_set(4)).periodic);
  check_mentions(joined(ungrouped.warnings()), {"no element is in a physical group"});
}

BOOST_AUTO_TEST_CASE(periodic_surfaces_are_glued_unless_the_options_choose) {
  for (const std::string& format : formats) {
    const Mesh mesh = read_mesh(made("cube" + format), {1, format == "-41" ? 1 : 0, {}, {}});
    BOOST_TEST(periods(mesh).size() == 2U);
    BOOST_TEST(mesh.side_sets().at(1).periodic);
    BOOST_TEST(mesh.boundary().size() == mesh.boundary({"walls"}).size());
    BOOST_TEST(mesh.count(0) - mesh.count(1) + mesh.count(2) - mesh.count(3) == 0);
    BOOST_TEST(joined(mesh.warnings()) == "");
  }
  BOOST_TEST(periods(read_mesh(made("cube-41"), {1, 0, {true, false, false}, {}})).size() == 1U);
  const Mesh turned = read_mesh(made("cube-turned"));
  BOOST_TEST(periods(turned).empty());
  check_mentions(joined(turned.warnings()), {"surface 1 and surface 3", "90 degrees", "stay boundaries"});
}

BOOST_AUTO_TEST_CASE(text_may_come_from_windows_or_from_a_hand) {
  for (const std::string& bytes : {square, "\xef\xbb\xbf" + replaced(square, "\n", " \r\n"),
                                   "$Comments\n$Nodes\n$EndComments\n" + square}) {
    const Mesh mesh = read_bytes(bytes);
    BOOST_TEST(mesh.volume() == 1, tolerance(1e-14));
    BOOST_TEST(mesh.boundary({"café"}).size() == 1);
  }
  check_mentions(joined(read_bytes(replaced(square, "1 1 10 2", "1 1 10 3")).warnings()),
                 {"loses 1 of its faces"});
}

BOOST_AUTO_TEST_CASE(a_refusal_names_the_place_and_the_cause) {
  check_mentions(refusal_of(replaced(square, "2 3 4", "2 3 9")),
                 {file.string(), "line 18", "element 5", "node 9"});
  check_mentions(refusal_of(replaced(square, "3 1 1 0", "2 1 1 0")), {"node 2 is listed twice"});
  check_mentions(refusal_of(replaced(square, "3 1 1 0", "3 1 nan 0")), {"node 3", "not finite"});
  check_mentions(refusal_of(replaced(square, "3 1 1 0", "3 1 1,5 0")), {"line 12, in $Nodes", "\"1,5\""});
  check_mentions(refusal_of(replaced(square, "$Nodes\n4", "$Nodes\n4000000000000")),
                 {"less than its counts"});
  check_mentions(refusal_of(replaced(square, "$Nodes\n4", "$Nodes\n3")), {"more than its counts"});
  check_mentions(refusal_of(replaced(square, "5 3 2", "5 7 2")), {"pyramids"});
  check_mentions(refusal_of(replaced(square, "5 3 2 2 1 10 2 3 4", "5 1 2 2 1 2 3")), {"Physical Surface"});
  check_mentions(refusal_of(replaced(square, "3 1 1 0", "3 1 1 1")), {"Physical Volume"});
  check_mentions(refusal_of(bytes_of(made("plate-cubic"))), {"-order 2"});
  check_mentions(refusal_of(bytes_of(made("plate-40"))), {"format 4", "msh41"});
  check_mentions(failure_of<InputError>([] { read_exodus(made("plate-41")); }), {"Gmsh", "read_mesh"});
}

BOOST_AUTO_TEST_CASE(a_file_that_is_cut_short_or_damaged_is_refused_or_read_but_never_crashes) {
  std::mt19937 random(1);
  for (const std::string& format : formats) {
    const std::string bytes = bytes_of(made("plate" + format));
    const std::size_t elements_end = bytes.find("$EndElements");
    for (int trial = 0; trial < 40; ++trial)
      check_mentions(refusal_of(bytes.substr(0, 12 + random() % (elements_end - 1))), {"truncated"});
    for (int trial = 0; trial < 150; ++trial) {
      std::string damaged = bytes;
      const std::size_t at = random() % (trial % 2 == 0 ? bytes.size() : 900);
      const std::size_t length = random() % 3 == 0 ? random() % 9 : 1;
      damaged.replace(at, length, 1,
                      trial % 3 == 0 ? static_cast<char>(random()) : "0123456789-. \n$"[random() % 15]);
      BOOST_CHECK_NO_THROW(refusal_of(damaged));
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace cartan::test
