#include <clocale>
#include <cmath>
#include <iterator>
#include <locale>
#include <set>

#include "fixture.hpp"

namespace cartan::hall_mhd::test {
namespace {

struct Reading : Folder {
  void check_same(const std::string& bytes, const Strings& settings = {}) const {
    const auto meaning = [&](const Case& input) {
      const std::string saved = input.keys.saved(folder);
      return saved.substr(0, saved.find("[define]")) +
             saved.substr(saved.find("[solver]"), saved.find("[derived]") - saved.find("[solver]")) +
             std::to_string(values_at(setup_of(input).initial_u, {0.1, 0.2, 0.3}, 0)[1]);
    };
    BOOST_TEST(meaning(read(bytes, settings)) == meaning(read(plain_case)));
  }

  /// The saved case, once it is seen to save as the same text.
  Case saved_and_read(const Case& input) const {
    const std::string text = input.keys.saved(folder / "out");
    BOOST_TEST(read_case(write("out/case.toml", text)).keys.saved(folder / "out") == text);
    return read_case(folder / "out/case.toml");
  }
};

std::string widened(const std::u16string& text, int width, bool big_endian) {
  std::string bytes;
  for (const char32_t unit : text) {
    for (int b = 0; b < width; ++b)
      bytes += static_cast<char>(unit >> (8 * (big_endian ? width - 1 - b : b)));
  }
  return bytes;
}

struct DecimalComma : std::numpunct<char> {
  char do_decimal_point() const override { return ','; }
  char do_thousands_sep() const override { return '.'; }
  std::string do_grouping() const override { return "\1"; }
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(reading, Reading)

BOOST_AUTO_TEST_CASE(values_and_defaults) {
  const Case input = read(plain_case);
  BOOST_TEST(
      (input.mesh.box.lower == cartan::Vector{-1, 0, 0} && input.mesh.box.upper == cartan::Vector{1, 1, 1}));
  BOOST_TEST(input.mesh.box.geometry_degree == 1);
  BOOST_TEST(input.quadrature_points == 3);
  BOOST_TEST(setup_of(input).viscosity == 0.02);
  BOOST_TEST(setup_of(input).resistivity == 0);
  BOOST_TEST(setup_of(input).coupling == 0.5);
  BOOST_TEST(*keys_of(input).hall.constant == 0.25);
  BOOST_TEST((setup_of(input).convection == cartan::Convection::extrapolated));
  BOOST_TEST((input.solver.method == cartan::Method::automatic));
  BOOST_TEST(input.time.steps() == 20);
  BOOST_TEST(input.output.directory == "a-output");
  BOOST_TEST(input.output.fields_every == 4);
  BOOST_TEST(input.output.checkpoint_every == 10);
  BOOST_TEST((setup_of(input).force.is_zero() && !input.has_exact() && input.keys.warnings().empty()));
  for (const int degree : {1, 3}) {
    const Case distorted =
        read(plain_case, {"mesh.distortion=0.1", "discretization.degree=" + std::to_string(degree)});
    BOOST_TEST(distorted.mesh.box.geometry_degree == std::max(degree, 2));
  }
}

BOOST_AUTO_TEST_CASE(byte_order_mark_and_line_ends) {
  check_same("\xef\xbb\xbf" + plain_case);
  check_same(replaced(plain_case, "\n", "\r\n"));
  check_same(replaced(plain_case, "\n", "\r"));
  check_same(plain_case + "\x1a");
}

BOOST_AUTO_TEST_CASE(utf16_and_utf32) {
  const std::u16string text = u"# Alfv\u00e9n\r\n" + std::u16string(plain_case.begin(), plain_case.end());
  for (const int width : {2, 4}) {
    for (const bool big_endian : {false, true}) {
      check_same(widened(text, width, big_endian));
      check_same(widened(u"\ufeff" + text, width, big_endian));
    }
  }
}

BOOST_AUTO_TEST_CASE(latin1_in_comments) {
  check_same("# Alfv\xe9n's \"wave\n" + replaced(plain_case, "0.25", "0.25 # 5 \xb5m"));
}

BOOST_AUTO_TEST_CASE(numbers_as_people_type_them) {
  check_same(replaced(plain_case, "degree = 2", "degree = 2.0"));
  check_same(replaced(plain_case, "[2, 2, 2]", "[2., '4/2', 2e0]"));
  check_same(replaced(plain_case, "0.01", "\"1/100\""));
  check_same(replaced(plain_case, "0.01", "1.e-2"));
  check_same(replaced(plain_case, "0.25", ".25"));
  check_same(replaced(plain_case, "y^2", "y**2"));
  BOOST_TEST(setup_of(read(plain_case, {"initial.u='0'"})).initial_u.is_zero());
  check_same(replaced(plain_case, "inf", "\u221e"));
  check_same(replaced(plain_case, "-", "\u2212"));
  check_same(replaced(plain_case, " ", "\u00a0"));
  check_same(replaced(plain_case, "\"2*pi\"", "\u201c2*pi\u201d"));
  check_same(replaced(plain_case, "\"2*pi\"", "\"\"\"2\n  *pi\"\"\""));
}

BOOST_AUTO_TEST_CASE(any_locale) {
  const std::string expected = read(replaced(plain_case, "0.25", "'0.125*2'")).keys.saved(folder);
  const std::locale before = std::locale::global(std::locale(std::locale::classic(), new DecimalComma));
  std::setlocale(LC_ALL, "de_DE.UTF-8");  // Where it is installed.
  const std::string found = read(replaced(plain_case, "0.25", "'0.125*2'")).keys.saved(folder);
  std::locale::global(before);
  BOOST_TEST(found == expected);
}

BOOST_AUTO_TEST_CASE(settings_apply_in_order) {
  check_same(replaced(plain_case, "0.01", "7"), {"time.step = 3", "time.step=1/100"});
  const Case input =
      read(plain_case, {"mesh.cells=[4,5,6]", "discretization.convection=\"lagged\"", "solver.method=direct",
                        "physics.reynolds=inf", "initial.A=[0,'x',0]"});
  BOOST_TEST(input.mesh.box_size()->cells == 120);
  BOOST_TEST((setup_of(input).convection == cartan::Convection::lagged));
  BOOST_TEST((input.solver.method == cartan::Method::direct));
  BOOST_TEST(setup_of(input).viscosity == 0);
  BOOST_TEST((setup_of(input).initial_A && setup_of(input).initial_B.is_zero()));
}

BOOST_AUTO_TEST_CASE(paths_start_from_where_they_are_written) {
  const std::string name = "my m\u00e9shes/a \u2013 #1.e";
  const std::string text =
      replaced(plain_case, "cells = [2, 2, 2]\nlower = [-1, 0, 0]", "file = '" + name + "'");
  BOOST_TEST(read(text).mesh.file == folder / name);
  BOOST_TEST(read(text + "[output]\ndirectory = 'r'").output.directory == folder / "r");
  BOOST_TEST(read(text, {"output.directory=r/1"}).output.directory == "r/1");
  BOOST_TEST(read(plain_case, {"mesh.file='../b.e'"}).mesh.file == "../b.e");
  BOOST_TEST(saved_and_read(read(text)).mesh.file == fs::weakly_canonical(folder / name));
}

BOOST_AUTO_TEST_CASE(an_end_between_steps_is_reported) {
  const Case input = read(replaced(plain_case, "end = 0.2", "end = 0.203"));
  BOOST_TEST(input.time.steps() == 21);
  BOOST_TEST(input.overshoot(0, 0).at(0).find("a.toml:13: time.end: 0.203 is not a multiple") !=
             std::string::npos);
  BOOST_TEST(saved_and_read(input).time.steps() == 21);
  const Case rounded = read(plain_case, {"time.step=0.1", "time.end=0.3"});
  BOOST_TEST((rounded.time.steps() == 3 && rounded.overshoot(0, 0).empty()));
}

BOOST_AUTO_TEST_CASE(the_saved_case_keeps_every_choice) {
  const Case input = saved_and_read(read(
      plain_case, {R"(mesh={file='q"\.e', periodic=['z', [1, 'a"b']], refine=1, scale='1/3'})",
                   "discretization={quadrature_points=5, convection='lagged'}", "initial.A=['-y', -0.0, 0]",
                   "solver={method='iterative', tolerance=1e-9, max_iterations=7}",
                   "output={fields_every=0, checkpoint_every=3, probes=[[0, 0.5, 'pi']]}",
                   R"(boundary=[{sides=["x\ny", 0], velocity=["1\n+t", 0, 0], tangential_E=0}])"}));
  BOOST_TEST(input.mesh.file.filename() == "q\"\\.e");
  BOOST_TEST((input.mesh.options.periodic_axes == std::array{false, false, true}));
  BOOST_TEST(input.mesh.options.periodic_sides.at(0).second.name == "a\"b");
  BOOST_TEST((input.mesh.options.refine == 1 && input.mesh.options.scale == 1.0 / 3));
  BOOST_TEST((input.quadrature_points == 5 && setup_of(input).convection == cartan::Convection::lagged));
  BOOST_TEST(values_at(setup_of(input).initial_A.value(), {0, 2, 0}, 0)[0] == -2);
  const cartan::SolverOptions& solver = input.solver;
  BOOST_TEST(
      (solver.method == cartan::Method::iterative && solver.tolerance == 1e-9 && solver.max_iterations == 7));
  BOOST_TEST((input.output.fields_every == 0 && input.output.checkpoint_every == 3));
  BOOST_TEST(input.output.probes.at(0)[2] == std::acos(-1.0));
  BOOST_TEST(input.output.directory == folder / "out");
  const cartan::HallMhdBoundary& wall = setup_of(input).boundaries.at(0);
  BOOST_TEST(input.boundaries.at(0).sides.names.at(0).name == "x\ny");
  BOOST_TEST(values_at(wall.normal_velocity.value(), {}, 2)[0] == 3);
  BOOST_TEST(values_at(wall.tangential_velocity.value(), {}, 2)[0] == 3);
  BOOST_TEST((wall.tangential_E && !wall.tangential_B));
}

BOOST_AUTO_TEST_CASE(the_saved_case_keeps_the_keys_for_a_study) {
  Case input = saved_and_read(read(
      plain_case,
      {"mesh={cells=[2, 2, 1], invariant='Z', stretch=['s', 's + s^2', 's']}",
       "discretization.scheme=Symmetric", "physics={resistivity='block*(2 + x)', hyper_resistivity='1/8'}",
       "time={adaptive=true, damped_steps=3}",
       "boundary=[{where='x > 0.9', static_pressure='2*y'}, {sides='rest', velocity=0}]",
       "output.fields_interval=0.5", R"(integrals={'a "b"'='u_x*P'})", "maxima.c='resistivity*j_z'"}));
  BOOST_TEST((input.mesh.options.invariant_axes == std::array{false, false, true}));
  BOOST_TEST((!input.mesh.box.stretch[0] && input.mesh.box.stretch[1](0.5) == 0.75));
  BOOST_TEST((setup_of(input).scheme == cartan::HallMhdScheme::symmetric &&
              setup_of(input).hyper_resistivity == 0.125));
  BOOST_TEST(
      (input.time.adaptive && setup_of(input).damped_steps == 3 && input.output.fields_interval == 0.5));
  BOOST_TEST((input.measures.at(0).column == "a \"b\"" && input.measures.at(1).is_maximum));
  const cartan::HallMhdSetup setup = make_setup(input, input.mesh.build());
  BOOST_TEST(values_at(setup.block_resistivity.at(1), {0.5, 0, 0}, 0)[0] == 2.5);
  BOOST_TEST(values_at(setup.boundaries.at(0).static_pressure.value(), {0, 3, 0}, 0)[0] == 6);
  BOOST_TEST((setup.boundaries.at(0).faces.size() == 2 && setup.boundaries.at(1).faces.size() == 6));
}

BOOST_AUTO_TEST_CASE(a_saved_value_follows_the_case_until_it_is_edited) {
  const std::string saved = read(plain_case, {"physics.hall='k'"}).keys.saved(folder);
  const Case changed = read(replaced(saved, "\ndegree = 2", "\ndegree = 4"), {"define.k=3"});
  BOOST_TEST((changed.quadrature_points == 5 && *keys_of(changed).hall.constant == 3));
  const Case edited =
      read(replaced(replaced(saved, "points = 3", "points = 7"), "\nhall = 6", "\nhall = 7"), {"define.k=3"});
  BOOST_TEST((edited.quadrature_points == 7 && *keys_of(edited).hall.constant > 7));
  const std::string chosen = read(plain_case, {"discretization.quadrature_points=3"}).keys.saved(folder);
  BOOST_TEST(read(chosen, {"discretization.degree=1"}).quadrature_points == 3);
}

BOOST_AUTO_TEST_CASE(a_definition_keeps_its_meaning) {
  const Case input =
      read(plain_case, {"define={s=1, block=2, u_x=4, P=8, resistivity=16, hyper_resistivity=32}",
                        "physics={resistivity='block + resistivity', hyper_resistivity=0.5}",
                        "integrals.sum='s + block + u_x + P + resistivity + hyper_resistivity'"});
  BOOST_TEST(input.measures.at(0).expression.constant().value() == 63);
  BOOST_TEST((keys_of(input).resistivity.constant == 18 && setup_of(input).hyper_resistivity == 0.5));
}

BOOST_AUTO_TEST_CASE(shipped_cases_read_and_save) {
  std::set<fs::path> files;  // In the same order on every rank.
  for (const auto& entry : fs::directory_iterator(SOURCE_DIR "/apps/hall_mhd/cases")) {
    if (entry.path().extension() == ".toml") files.insert(entry.path());
  }
  BOOST_TEST(!files.empty());
  for (const fs::path& file : files) {
    const Case input = read_case(file);
    const Case again = saved_and_read(input);
    BOOST_TEST((input.keys.warnings().empty() && input.overshoot(0, 0).empty() &&
                again.time.steps() == input.time.steps()),
               file);
    for (const auto field : {&cartan::HallMhdSetup::initial_u, &cartan::HallMhdSetup::initial_B,
                             &cartan::HallMhdSetup::force, &cartan::HallMhdSetup::emf}) {
      BOOST_TEST(values_at(setup_of(input).*field, {0.1, 0.2, 0.3}, 0.4) ==
                 values_at(setup_of(again).*field, {0.1, 0.2, 0.3}, 0.4));
    }
  }
}

BOOST_AUTO_TEST_CASE(the_manual_starts_with_a_valid_case) {
  std::ifstream stream(SOURCE_DIR "/docs/case-file.md");
  const std::string page(std::istreambuf_iterator<char>(stream), {});
  const std::size_t start = page.find("[mesh]");
  Case input = read(page.substr(start, page.find("```", start) - start));
  BOOST_TEST(make_setup(input, input.mesh.build()).initial_A.has_value());
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace cartan::hall_mhd::test
