#include <boost/test/unit_test.hpp>
#include <cmath>
#include <nlohmann/json.hpp>

#include "app.hpp"

using namespace app;
using Json = nlohmann::json;

namespace {

const std::string manufactured = SHIPPED_CASES "/manufactured.toml";
const std::string whistler = SHIPPED_CASES "/whistler.toml";

Words set(const Words& settings) {
  Words words;
  for (const std::string& setting : settings) words.insert(words.end(), {"--set", setting});
  return words;
}

double number(const Json& json) { return json.get<double>(); }

}  // namespace

BOOST_FIXTURE_TEST_SUITE(commands, Scratch)

BOOST_AUTO_TEST_CASE(usage) {
  BOOST_TEST(count(expect(0, {"--help"}, 2).out, "Usage:") == 1);
  BOOST_TEST(count(expect(0, {"--version"}, 2).out, "hall-mhd") == 1);
  BOOST_TEST(count(expect(0, {"run", "--help"}).out, "--restart") > 0);
  expect_refusal({}, "run, check, mesh or converge");
  expect_refusal({"walk", small_case}, "walk");
  expect_refusal({"run"}, "CASE");
  expect_refusal({"run", small_case, "--restart", "--overwrite"}, "--overwrite");
  expect_refusal({"converge", small_case, "--vary", "degree"}, "degree");
  expect_refusal({"run", "missing.toml"}, "missing.toml", 2);
}

BOOST_AUTO_TEST_CASE(check_describes_a_case_and_writes_nothing) {
  const std::string out =
      expect(0, {"check", "--set", "output.directory='" + fs::absolute("out").string() + "'", small_case})
          .out;
  for (const char* part :
       {"12 cells", "unknowns", "memory estimate", "whistler Courant number", "xmin", "tangential_B"}) {
    BOOST_TEST(count(out, part) > 0, part);
  }
  BOOST_TEST(!fs::exists("out"));
}

BOOST_AUTO_TEST_CASE(bad_input_is_refused_and_leaves_no_directory) {
  const std::vector<std::pair<std::string, std::string>> mistakes = {
      {"physics.hal=1", "hal"},
      {"initial.u=['sqrt(x - 0.5)', 0, 0]", "initial.u"},
      {"source.emf=[0, 'log(y - 0.5)', 0]", "source.emf"},
      {"boundary=[{sides=['xmin'], pressure='1/x'}]", "pressure"},
      {"boundary=[{sides=['left'], pressure=1}]", "left"},
      {"boundary=[{sides=[1, 2, 3, 4, 5, 6], velocity=['x', 0, 0]}]", "flux"},
      {"exact.P='sqrt(-t)'", "exact.P"},
      {"output.probes=[[0.5, 0.5, 1.5]]", "output.probes"},
      {"mesh.cells=[1000, 1000, 1000]", "memory"},
  };
  for (const auto& [setting, cause] : mistakes) {
    expect_refusal({"check", small_case, "--set", setting}, cause);
    expect_refusal(run_small("results/out") + set({setting}), cause);
    BOOST_TEST(!fs::exists("results"));
  }
  // This flux is zero at the start, and only the first step meets it.
  expect_refusal(run_small("out") + set({"boundary=[{sides=[1, 2, 3, 4, 5, 6], velocity=['t*x', 0, 0]}]"}),
                 "flux");
  BOOST_TEST(!fs::exists("out"));
  write("file", "");
  expect_refusal(run_small("file/out"), "file/out");
}

BOOST_AUTO_TEST_CASE(a_run_writes_the_documented_files) {
  const Outcome outcome = expect(0, run_small("r\xe9sultats 1"));
  BOOST_TEST(outcome.out.empty());
  for (const char* part : {"xmin", "step 6/6", " left"}) BOOST_TEST(count(outcome.err, part) > 0, part);
  BOOST_TEST(count(outcome.err, "\r") + count(outcome.err, "\x1b") == 0);

  fs::current_path("r\xe9sultats 1");
  Words names;
  for (const auto& file : snapshot(".")) names.push_back(file.first);
  BOOST_TEST(names ==
             (Words{"case.toml", "checkpoint.nc", "fields.e", "history.csv", "probes.csv", "summary.json"}));
  BOOST_TEST(
      contents("history.csv")
          .find(
              "step,time,kinetic_energy,magnetic_energy,total_energy,dual_magnetic_energy,dissipation,power,"
              "energy_residual,div_u,div_B,div_j,dual_gap,cross_helicity,iterations,seconds,") == 0);
  auto history = read_table("history.csv");
  BOOST_TEST(history["step"] == (std::vector<double>{0, 1, 2, 3, 4, 5, 6}));
  BOOST_TEST(read_table("probes.csv")["time"] == history["time"]);
  BOOST_TEST(read_variable("fields.e", "time_whole") == (std::vector<double>{0, 4 * 0.01, 6 * 0.01}));

  const Json summary = Json::parse(contents("summary.json"));
  BOOST_TEST(number(summary.at("steps")) == 6);
  // Three 1-forms, two 2-forms and a 3-form on a sub-grid of 6 x 4 x 4 cells.
  BOOST_TEST(number(summary.at("unknowns")) == 3 * (6 * 25 + 2 * 7 * 20) + 2 * (7 * 16 + 2 * 6 * 20) + 96);
  BOOST_TEST(number(summary.at("peak_memory_mb")) > 1);
  BOOST_TEST(number(summary.at("timers").at("steps")) < number(summary.at("timers").at("total")));
  BOOST_TEST(!summary.contains("errors"));
  for (const auto& [column, values] : history) {
    const Json& last = summary.at("final").at(column);
    BOOST_TEST((last.is_null() ? std::isnan(values.back()) : number(last) == values.back()), column);
  }
}

BOOST_AUTO_TEST_CASE(errors_and_probes_are_at_their_own_time_levels) {
  // The scheme holds these fields exactly, since they are linear in space and in time.
  write("linear.toml", R"(
    mesh = {cells = [2, 1, 1]}
    discretization = {degree = 2}
    physics = {reynolds = 1, magnetic_reynolds = 1, coupling = 1, hall = 1}
    time = {step = 0.1, end = 0.3}
    initial = {u = [0, 0, 0], B = [0, 0, 1]}
    source = {force = ["t", 0, 1], emf = ["-y - t", 0, 0]}
    exact = {u = [0, 0, "t"], B = [0, 0, "1 + t"], vorticity = [0, 0, 0], j = [0, 0, 0], E = ["y + t", 0, 0], P = "t*x"}
    output = {probes = [[0.1, 0.2, 0.3], [0.8, 0.7, 0.6]]}
    [[boundary]]
    sides = [1, 2, 3, 4, 5, 6]
    pressure = "t*x"
    tangential_velocity = [0, 0, "t"]
    tangential_B = [0, 0, "1 + t"])");
  expect(0, {"run", "linear.toml", "--output", "out"});
  const Json errors = Json::parse(contents("out/summary.json")).at("errors");
  for (const char* field : {"u", "B", "H", "vorticity", "j", "E", "P"})
    BOOST_TEST(number(errors.at(field)) < 1e-9, field);
  auto probes = read_table("out/probes.csv");
  const std::map<std::string, double> last = {{"u_z_0", 0.3},  {"B_z_1", 1.3},  {"H_z_0", 1.3},
                                              {"E_x_0", 0.45}, {"E_x_1", 0.95}, {"P_0", 0.025},
                                              {"P_1", 0.2}};
  for (const auto& [column, value] : last)
    BOOST_TEST(std::abs(probes.at(column).back() - value) < 1e-9, column);
}

BOOST_AUTO_TEST_CASE(the_saved_case_and_more_ranks_give_the_same_results) {
  expect(0, run_small("first", 5) + set({"physics.hall='1/7'"}));
  expect(0, {"run", "first/case.toml", "--output", "again"});
  check_same_results("again", "first");
  expect(0, {"run", "first/case.toml", "--output", "parallel"}, 2);
  check_same_results("parallel", "first");
}

BOOST_AUTO_TEST_CASE(copies_that_differ_are_warned_of_once) {
  const Words finer = set({"discretization.degree=3"});
  BOOST_TEST(count(expect(0, run_small("resolved") + finer).err, "dual_gap is") == 0);
  BOOST_TEST(count(expect(0, run_small("rough") + set({"discretization.degree=1"})).err, "dual_gap is") == 1);
  const std::vector<double> gaps = read_table("rough/history.csv")["dual_gap"];
  BOOST_TEST((gaps[1] > 0.1 && gaps[2] > 0.1));
}

BOOST_AUTO_TEST_CASE(a_written_mesh_reads_back) {
  const Words save = Words{"mesh", small_case, "--write", "box.e"} + set({"mesh.upper=[1, 2, 3]"});
  expect(0, save);
  const Json mesh = Json::parse(expect(0, {"mesh", "box.e", "--json"}, 2).out);
  const std::map<std::string, double> facts = {{"vertices", 36}, {"edges", 75},          {"faces", 52},
                                               {"cells", 12},    {"boundary_faces", 32}, {"components", 1},
                                               {"volume", 6}};
  for (const auto& [key, value] : facts) BOOST_TEST(std::abs(number(mesh.at(key)) - value) < 1e-10, key);
  const Json& side = mesh.at("side_sets").at(2);
  BOOST_TEST((side.at("id") == 3 && side.at("name") == "ymin" && side.at("faces") == 6));
  BOOST_TEST(std::abs(number(side.at("area")) - 3) < 1e-10);

  expect_refusal(save, "--overwrite");
  expect(0, save + Words{"--overwrite"});
  expect_refusal({"mesh", "box.e", "--write", "box.e", "--overwrite"}, "input");
  expect_refusal({"mesh", small_case, "--write", "nowhere/box.e"}, "nowhere");
  expect_refusal({"mesh", small_case, "--set", "mesh.cells=[1000, 1000, 1000]"}, "memory");

  std::string bytes = contents("box.e");
  write("odd.e", bytes.replace(bytes.find("ymin"), 4, "\"\xff\x1b\\"));
  BOOST_TEST(Json::accept(expect(0, {"mesh", "odd.e", "--json"}).out));
  const std::string text = expect(0, {"mesh", "odd.e"}).out;
  BOOST_TEST((count(text, "scaled Jacobian") == 1 && count(text, "zmax") == 1 && count(text, "\x1b") == 0));
}

BOOST_AUTO_TEST_CASE(converge_measures_the_order_in_space) {
  for (const int degree : {1, 2, 3}) {
    const Words study =
        Words{"converge", whistler, "--vary", "space", "--output", "out", "--overwrite"} +
        set({"mesh.cells=[1, 1, 6]", "time.step=0.001", "time.end=0.004", "discretization.scheme=paper",
             "discretization.degree=" + std::to_string(degree)});
    BOOST_TEST(count(expect(0, study).out, "order") == 3);
    auto table = read_table("out/convergence.csv");
    BOOST_TEST(table["cells"] == (std::vector<double>{6, 12, 24}));
    BOOST_TEST(std::abs(table["order_u"].back() - degree) < 0.1);
    BOOST_TEST(std::abs(table["order_B"].back() - degree) < 0.1);
    // Across the wave H has one more degree than B.
    BOOST_TEST(std::abs(table["order_H"].back() - degree - 1) < 0.1);
  }
  expect_refusal({"converge", whistler, "--vary", "space", "--output", "out"}, "--overwrite");
  expect_refusal({"converge", small_case, "--vary", "space", "--output", "new"}, "[exact]");
  expect_refusal({"converge", manufactured, "--vary", "space", "--levels", "7", "--output", "new"}, "memory");
  BOOST_TEST(!fs::exists("new"));
}

BOOST_AUTO_TEST_CASE(converge_refines_a_mesh_from_a_file) {
  expect(0, {"mesh", manufactured, "--set", "mesh.cells=[3, 3, 3]", "--write", "cube.e"});
  const std::string text = contents(manufactured);
  write("file.toml", "mesh.file = 'cube.e'\n" + text.substr(text.find("[discretization]")));
  expect(0, Words{"converge", "file.toml", "--vary", "space", "--levels", "2", "--output", "out"} +
                set({"time.step=0.02", "time.end=0.02"}));
  auto table = read_table("out/convergence.csv");
  BOOST_TEST(table["cells"] == (std::vector<double>{27, 216}));
  BOOST_TEST(std::abs(table["order_u"].back() - 2) < 0.3);
}

BOOST_AUTO_TEST_CASE(converge_measures_the_order_in_time) {
  const Words study = Words{"converge", manufactured, "--vary", "time", "--output", "out"} +
                      set({"mesh.cells=[3, 3, 3]", "time.step=0.05", "time.end=0.2"});
  expect_refusal(study + Words{"--levels", "2"}, "--levels");
  expect(0, study);
  const Json levels = Json::parse(contents("out/convergence.json")).at("levels");
  BOOST_TEST(levels.at(0).at("errors").at("u").is_null());
  BOOST_TEST(number(levels.at(2).at("dt")) == 0.0125);
  for (const char* field : {"u", "B", "H"})
    BOOST_TEST(std::abs(number(levels.at(2).at("orders").at(field)) - 2) < 0.15, field);
}

BOOST_AUTO_TEST_SUITE_END()
