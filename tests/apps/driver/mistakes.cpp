#include <random>

#include "fixture.hpp"

namespace cartan::hall_mhd::test {
namespace {

struct Mistakes : Folder {
  void edit(const std::string& from, const std::string& to, const Strings& message) const {
    check_refused([&] { read(replaced(plain_case, from, to)); }, message);
  }
  void set(const std::string& setting, const std::string& cause) const {
    check_refused([&] { read(plain_case, {setting}); }, {"--set " + setting.substr(0, 50), cause});
  }
  void expression(const std::string& text, const std::string& cause) const {
    edit("wave - y^2", text, {"a.toml:18: initial.u: ", cause});
  }
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(mistakes, Mistakes)

BOOST_AUTO_TEST_CASE(misspellings_get_the_nearest_word) {
  edit("[discretization]", "[discretisation]", {"a.toml:4:", "did you mean 'discretization'?"});
  edit("\nreynolds", "\nReynold", {"a.toml:7: physics.Reynold", "did you mean 'reynolds'?"});
  edit("step", "dt", {"a.toml:12:", "the keys are step, end"});
  edit("B =", "b =", {"a.toml:19:", "did you mean 'B'?"});
  edit("[discretization]\n", "", {"a.toml:4:", "'degree' belongs in [discretization]"});
  expression("wvae", "unknown name 'wvae'; did you mean 'wave'?");
  expression("sqr(x)", "unknown function 'sqr'; did you mean 'sqrt'?");
  expression("_pi", "did you mean 'pi'?");
  set("solver.method=dirct", "did you mean 'direct'?");
  set("physic.hall=1", "did you mean 'physics'?");
  set("hall=1", "belongs in [physics]");
}

BOOST_AUTO_TEST_CASE(missing_and_conflicting_keys) {
  edit("hall = 0.25\n", "", {"a.toml:6: physics", "'hall' is missing"});
  edit("B = [0, 0, 1]", "", {"a.toml:17: initial", "'B'"});
  edit("B = [0, 0, 1]", "B = 0\nA = 0", {"a.toml:20: initial.A", "not both"});
  edit("end = 0.2", "end = 0.2\nend = 1", {"a.toml:14:", "once"});
  edit("lower = [-1, 0, 0]", "file = 'a.e'", {"a.toml:2: mesh.cells", "only a box"});
  check_refused([&] { read(""); }, {"a.toml: the table [mesh] is missing"});
  set("time.end", "KEY=VALUE");
}

BOOST_AUTO_TEST_CASE(decimal_commas) {
  const std::string advice = "write decimals with a point";
  edit("0.25", "0,25", {"a.toml:10:", "hall", advice});
  edit("0.25", "\"0,25\"", {"a.toml:10: physics.hall", advice});
  edit("[-1, 0, 0]", "[-1,5, 0, 0]", {"a.toml:3: mesh.lower", advice});
  for (const char* text : {"1,5*x", "sin(0,5*x)", "(0,5)", "max(0,5*x, y)"}) expression(text, advice);
  set("time.step=0,01", advice);
}

BOOST_AUTO_TEST_CASE(bad_expressions) {
  expression("", "empty");
  expression("2x", "write products with *");
  expression("2 x", "write products with *");
  expression("2(x)", "write products with *");
  expression("x(1 - x)", "write products with *");
  expression("1d-3", "'1d' is not a number");
  expression("sin x", "parentheses");
  expression("(x", "not closed");
  expression("x)", "has no '('");
  expression("x +", "ends too early");
  expression("+", "an operand is missing");
  expression("sin()", "sin has no argument");
  expression("0 < (x) <= 1", "do not chain");
  expression("0\u00b75", "raised dot");
  expression("x = 1", "cannot assign");
  expression("x += 1", "cannot assign");
  expression("atan2(x)", "takes 2 arguments, not 1");
  expression("x*\u03b1", "no '\u03b1'");
  expression("x > 0 ? 1", "else");
  edit("\"2*pi\"", "2*pi", {"a.toml:16:", "quotes"});
  set("time.step='x'", "a constant");
}

BOOST_AUTO_TEST_CASE(bad_definitions) {
  edit("2*pi", "2*wave", {"a.toml:15: define.wave", "cycle: wave -> k -> wave"});
  set("physics.hall='hall'", "cycle: hall -> hall");
  set("define.unused='1 +'", "ends too early");
  set("define.t=1", "built in");
  set("define.pi=3", "built in");
  set("define.hall=1", "[physics]");
  set("define.sin=1", "a function");
  set("define.a-b=1", "a name has");
  set("define.v=[1,2,3]", "a number or an expression");
}

BOOST_AUTO_TEST_CASE(constants_that_are_not_finite) {
  expression("1/0", "not finite");
  expression("sqrt(-1)", "not finite");
  for (const char* setting :
       {"physics.reynolds=nan", "physics.hall=inf", "time.end=inf", "define.k='log(-1)'"}) {
    set(setting, "not finite");
  }
}

BOOST_AUTO_TEST_CASE(values_out_of_range_or_of_the_wrong_kind) {
  edit("degree = 2", "degree = 2.5",
       {"a.toml:5: discretization.degree", "whole number from 1 to 8, not 2.5"});
  for (const char* setting : {"discretization.degree=0",
                              "discretization.degree=9",
                              "discretization.degree=true",
                              "discretization.quadrature_points=2",
                              "mesh.cells=[0,1,1]",
                              "mesh.cells=[1,1]",
                              "mesh.cells=4",
                              "mesh.distortion=0.3",
                              "mesh.geometry_degree=17",
                              "mesh.refine=-1",
                              "mesh.scale=0",
                              "mesh.periodic=['w']",
                              "mesh.periodic=[1,2]",
                              "mesh.file=3",
                              "physics.reynolds=0",
                              "physics.magnetic_reynolds=-inf",
                              "physics.coupling=-1",
                              "physics.hall=-1",
                              "time.step=0",
                              "time.end=-1",
                              "time=1",
                              "initial.u=1",
                              "exact.P=[1,2,3]",
                              "solver.tolerance=1",
                              "solver.max_iterations=0",
                              "output.fields_every=-1",
                              "output.probes=[[1,2]]",
                              "boundary=[{sides=[]}]",
                              "boundary=[{sides=[1.5]}]",
                              "boundary=[1]"}) {
    set(setting, "expected");
  }
  set("mesh.upper=[1,0,1]", "y runs from 0 to 0");
}

BOOST_AUTO_TEST_CASE(bad_values_of_the_keys_for_a_study) {
  for (const char* setting : {"discretization.scheme=dual",
                              "time.adaptive=1",
                              "time.damped_steps=-1",
                              "time.damped_steps=0.5",
                              "mesh.invariant=['w']",
                              "mesh.invariant=3",
                              "mesh.stretch='s'",
                              "physics.hyper_resistivity=-1",
                              "physics.hyper_resistivity='x'",
                              "physics.resistivity=-1",
                              "output.fields_interval=0",
                              "initial.random_u=1",
                              "initial.random_u={rms=-1}",
                              "initial.random_B={rms=1, wavenumbers=[2, 1]}",
                              "initial.random_B={rms=1, wavenumbers=[1, 2], helicity=2}",
                              "initial.from=1",
                              "solver.parameters=1",
                              "integrals=1",
                              "maxima.a=[1, 2]",
                              "boundary=[{where=[1]}]"}) {
    set(setting, "expected");
  }
  set("mesh.invariant='z'", "mesh.cells gives 2 along z");
  set("mesh={cells=[1, 1, 1], invariant=['x', 'y', 'z']}", "one axis or two");
  set("mesh.stretch=['s', '1 - s', 's']", "for y does not rise");
  set("mesh.stretch=['s', 's', 's + sin(4*pi*s)']", "for z does not rise");
  set("mesh.stretch=['min(s, 0.5)', 's', 's']", "for x does not rise");
  set("mesh.stretch=['log(s)', 's', 's']", "not finite at s = 0");
  set("mesh.stretch=['x', 's', 's']", "cannot depend on x");
  set("physics.resistivity='j_z^2'", "only in [integrals] and [maxima]");
  set("physics.resistivity='1/magnetic_reynolds'", "cannot give its value");
  set("source.force=['block', 0, 0]", "only in physics.hall, physics.resistivity");
  set("boundary=[{where='t > 0'}]", "cannot depend on t");
  set("boundary=[{velocity=0}]", "'sides' is missing");
  set("integrals.courant=1", "a column 'courant' of its own");
  set("integrals.a='vorticty_x'", "did you mean 'vorticity_x'?");
  set(R"(maxima."a\nb"=1)", "no control character");
  set("initial.random_u={rms=1, wavenumber=2}", "did you mean 'wavenumbers'?");
  edit("B = [0, 0, 1]", "from = 'old'", {"a.toml:19: initial.from", "not both"});
  edit("hall = 0.25", "hall = 0.25\nresistivity = 1", {"a.toml:11: physics.resistivity", "not both"});
  edit("[2, 2, 2]", "[1, 2, 2]\ninvariant = ['x']", {"a.toml:19: initial.u", "varies along x"});
  edit("[initial]", "[maxima]\na = 1\n[integrals]\na = 1\n[initial]",
       {"a.toml:18: maxima.a", "twice", "a.toml:20"});
  check_refused(
      [&] {
        read(plain_case, {"define.s=2", "mesh.stretch=['s', 's', 's']"});
      },
      {"mesh.stretch", "define.s=2; rename"});
}

BOOST_AUTO_TEST_CASE(files_that_are_not_cases) {
  check_refused([&] { read_case(folder / "none.toml"); }, {"none.toml: cannot open"});
  check_refused([&] { read(std::string("CDF\1\0\0", 6)); }, {"a.toml: this is a mesh"});
  check_refused([&] { read(std::string("binary\0\1", 8)); }, {"a.toml: not a text file"});
  check_refused([&] { read(std::string("\xff\xfe#\0a", 5)); }, {"damaged UTF-16"});
  check_refused([&] { read_case(folder); }, {"a directory"});
  edit("cells = [2, 2, 2]", "file = 'caf\xe9.e'", {"a.toml:2:", "save the file as UTF-8"});
  edit("cells = [2, 2, 2]", R"(file = "C:\meshes\a.e")", {"a.toml:2:", "write paths with /"});
  set(R"(mesh.file="meshes\torus.e")", "write paths with /");
}

BOOST_AUTO_TEST_CASE(limits) {
  edit("[mesh]", "#" + std::string(1 << 20, 'a'), {"limit of 1 MiB"});
  edit("[2, 2, 2]", std::string(100000, '['), {"a.toml:2:", "limit of 16"});
  edit("[mesh]", "[" + repeated("a.", 100000) + "a]", {"a.toml:1:", "limit of 16"});
  expression(repeated("(", 101) + "x" + repeated(")", 101), "limit of 100");
  expression(repeated("x+", 8000) + "x", "limit of 16000");
  set("mesh.cells=[1000000000,1000000000,1000000000]", "limit of 1000000000");
  edit("0.01", "1e-300", {"a.toml:13: time.end", "limit of 1000000000"});
  BOOST_TEST(read(plain_case, {"time={step=1e-300, adaptive=true}"}).time.adaptive);
  set("output.probes=[" + repeated("[0,0,0],", 10001) + "]", "limit of 10000");

  std::string chain;
  for (int i = 0; i < 997; ++i)
    chain += "a" + std::to_string(i) + " = 'a" + std::to_string(i + 1) + " + 1'\n";
  const std::string longest = replaced(plain_case, "[define]\n", "[define]\n" + chain + "a997 = 'x'\n");
  BOOST_TEST(values_at(exact_P(read(longest, {"exact.P='a0'"})), {1, 0, 0}, 0)[0] == 998);
  check_refused([&] { read(longest, {"define.more=1"}); }, {"limit of 1000"});

  Strings sums;
  for (int i = 0; i < 900; ++i)
    sums.push_back("define.s" + std::to_string(i) + "='" + std::to_string(i) + repeated("+x", 120) + "'");
  check_refused([&] { read(plain_case, sums); }, {"limit of 100000 operations"});
}

BOOST_AUTO_TEST_CASE(seeded_typing_errors_give_a_case_or_a_message) {
  std::mt19937 random(3);
  const std::string keys = "[]{}()\"'=,.#\\\n -+*^?:<&01ext\xe2";
  int refused = 0;
  for (int trial = 0; trial < 500; ++trial) {
    std::string text = plain_case;
    for (int slip = 0; slip <= trial % 3; ++slip) {
      const std::size_t at = random() % text.size();
      const std::size_t dropped = random() % 2;
      text.replace(at, dropped, 1, keys[random() % keys.size()]);
    }
    try {
      BOOST_TEST(read(text).time.steps() > 0);
    } catch (const cartan::InputError& error) {
      BOOST_TEST(std::string(error.what()).find("a.toml:") != std::string::npos);
      ++refused;
    }
  }
  BOOST_TEST(refused > 250);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace cartan::hall_mhd::test
