// A model that takes whole steps, and has keys, fields and columns in some cases only.

#include <cmath>

#include <cartan/forms/norms.hpp>

#include "fixture.hpp"
#include "simulation/simulation.hpp"

namespace cartan::hall_mhd::test {
namespace {

/// dq/dt = -rate q by the midpoint rule. With [heat] it has a second field.
struct Decay : cartan::driver::Model {
  struct Wall {
    cartan::Boundary faces;
    std::optional<double> flux;
  };

  void declare(Keys& keys) override {
    const Condition is_new = {[this] { return scheme == 1; }, "only the new scheme takes this key"};
    keys.add("discretization.scheme", scheme, one_of({"old", "new"}), "")
        .otherwise("\"old\"", [&keys, is_new] { return keys.asks_for(is_new) ? "'new'" : "'old'"; });
    keys.add("physics.rate", rate, positive, "");
    keys.add("physics.fails_past", fails_past, extended_real, "").otherwise("inf").only_if(is_new);
    keys.add("physics.solid", solid, blocks, "").otherwise("[]").only_if(is_new);
    keys.add("heat.capacity", capacity, positive, "").only_if(keys.with("heat")).only_if(is_new);
    keys.add("initial.q", initial, scalar_field, "").unless_imported();
    Walls(keys, walls).add("heat", "flux", &Wall::flux, real, "").otherwise("0").only_if(keys.with("heat"));
  }
  std::vector<Output> fields() override {
    return {Output("T", [this] { return *q / capacity.value_or(1); }).only_if(capacity.has_value()),
            Output("q", [this] { return *q; }).evolves("variance")};
  }
  std::vector<Column> columns() override {
    return {{"size", [this] { return l2_norm(*q); }}};
  }
  void set_up(const Settings&, const cartan::DeRham& complex) override {
    space = complex.forms<0>();
    q.emplace(*space);
    solid.of(complex.mesh());
  }
  void start(const Start& start) override { q = start.initial("q", *space, initial); }
  cartan::State state() override { return {{"q", *q}}; }
  void advance(double, double dt) override {
    if (dt > fails_past) throw cartan::Error("too long");
    before = q;
    exponent = rate * dt;
    *q *= (2 - exponent) / (2 + exponent);
  }
  cartan::StepError step_error() override { return {std::pow(exponent, 3) / 12, 2}; }
  void undo() override { q = before; }

  int scheme = 0;
  double rate = 0, fails_past = HUGE_VAL, exponent = 0;
  Blocks solid;
  std::optional<double> capacity;
  std::vector<Wall> walls;
  cartan::ScalarField initial;
  std::optional<cartan::Space<0>> space;
  std::optional<cartan::Cochain<0>> q, before;
};

struct OwnModel : Folder {
  Case read(const Strings& settings, const std::string& text = R"(
      mesh = {cells = [2, 1, 1]}
      discretization = {degree = 1}
      physics = {rate = 3}
      time = {step = 0.5, end = 1}
      initial = {q = 1})") const {
    const fs::path file = write("decay.toml", text);
    return {{"decay", "", [] { return std::make_unique<Decay>(); }}, file, read_tree(file, settings)};
  }

  /// It saves the checkpoint of step 3, or goes on from that.
  std::vector<Row> run(const Strings& settings, bool resumes = false) const {
    Case input = read(settings);
    Simulation simulation(input, discretize(input));
    std::vector<Row> rows;
    resumes ? rows.push_back(simulation.resume(folder / "3.nc")) : simulation.initialize();
    simulation.run([&](const Row& row) {
      if (step_in(row) == 3) simulation.save(folder / "3.nc", row);
      rows.push_back(row);
      return true;
    });
    return rows;
  }

  void refuse(const Strings& settings, const Strings& message) const {
    check_refused([&] { run(settings); }, message);
  }
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(own_model, OwnModel)

BOOST_AUTO_TEST_CASE(adaptive_steps_meet_the_tolerance_and_restart) {
  const Strings adaptive = {"time={adaptive=true, tolerance=1e-6}"};
  const std::vector<Row> whole = run(adaptive);
  BOOST_TEST(value_in(whole.back(), "time") == 1);
  const double error = std::abs(value_in(whole.back(), "size") / std::exp(-3.0) - 1);
  BOOST_TEST((error < 1e-6 * static_cast<double>(whole.size()) && error > 1e-5), error);
  const std::vector<Row> resumed = run(adaptive, true);
  BOOST_TEST(resumed.size() + 3 == whole.size());
  BOOST_TEST(value_in(resumed.back(), "size") == value_in(whole.back(), "size"));
}

BOOST_AUTO_TEST_CASE(a_step_that_fails_leaves_the_rows_at_their_times) {
  const std::vector<Row> split = run({"physics.fails_past=0.2"});
  BOOST_TEST(
      (split.size() == 3 && value_in(split[1], "time") == 0.5 && value_in(split[1], "time_step") == 0.5));
  BOOST_TEST(value_in(split.back(), "size") == value_in(run({"time.step=0.125"}).back(), "size"));
}

BOOST_AUTO_TEST_CASE(a_key_chooses_its_scheme_and_is_refused_by_another) {
  const auto scheme = [](const Case& input) { return dynamic_cast<Decay&>(*input.model).scheme; };
  BOOST_TEST((scheme(read({})) == 0 && scheme(read({"heat.capacity=2"})) == 1));
  refuse({"physics.solid=[1]", "discretization.scheme=old"},
         {"--set physics.solid=[1]: physics.solid: only the new"});
  refuse({"physics.solid='core'"}, {"physics.solid", "core"});
  refuse({"heat={}", "discretization.scheme=new"}, {"heat", "'capacity' is missing"});
  refuse({"boundary={sides=1, flux=1}"}, {"boundary.flux", "needs the table [heat]"});

  const std::string saved = read({"discretization.scheme=new"}).keys.saved(folder);
  BOOST_TEST(saved.find("fails_past = inf") != std::string::npos);
  BOOST_TEST(scheme(read({"discretization.scheme=old"}, saved)) == 0);
}

BOOST_AUTO_TEST_CASE(a_field_belongs_to_some_cases) {
  BOOST_TEST(read({}).fields.size() == 1U);
  refuse({"integrals.a='T'"}, {"integrals.a", "no field T"});
  refuse({"exact.T=1"}, {"exact.T", "no field T"});
  BOOST_TEST(value_in(run({"integrals.a='q'"})[0], "a") == 1, boost::test_tools::tolerance(1e-14));
  BOOST_TEST(value_in(run({"heat.capacity=4", "maxima.a='T + 2*q'"})[0], "a") == 2.25,
             boost::test_tools::tolerance(1e-14));
}

BOOST_AUTO_TEST_CASE(the_names_of_a_case_keep_their_meaning) {
  const Row row = run({"heat.capacity=4", "define={T=5, fails_past=7}", "maxima.size='T*fails_past'"})[0];
  BOOST_TEST(columns_of(row) == (Strings{"step", "time", "seconds", "time_step", "size"}),
             boost::test_tools::per_element());
  BOOST_TEST(row.back().second == 35);
  refuse({"maxima.seconds=1"}, {"a column 'seconds' of its own"});
}

BOOST_AUTO_TEST_CASE(a_wall_of_its_own_gets_its_faces) {
  Case input = read({"heat.capacity=1", "boundary=[{sides='ymin', flux='1/4'}, {sides='rest'}]"});
  const std::string table = boundary_table(input, input.mesh.build());
  const auto& walls = dynamic_cast<Decay&>(*input.model).walls;
  BOOST_TEST((walls.at(0).faces.size() == 2 && walls[0].flux == 0.25 && walls.at(1).faces.size() == 8 &&
              !walls[1].flux));
  BOOST_TEST(table.find("flux = 0 (default)") != std::string::npos);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace cartan::hall_mhd::test
