// The invariants of the midpoint scheme, the error of its steps, and parts that a program adds.
#include <boost/test/unit_test.hpp>

#include <cmath>

#include <cartan/forms/norms.hpp>
#include <cartan/physics/part.hpp>

#include "physics/runs.hpp"
#include "physics/solutions.hpp"
#include "support/meshes.hpp"

namespace cartan::test {
namespace {

using boost::test_tools::tolerance;
using std::cos;
using std::sin;

constexpr HallMhdScheme midpoint = HallMhdScheme::midpoint;

DeRham periodic_cube(int degree) {
  Box box{{3, 3, 3}, {0, 0, 0}, {2 * pi, 2 * pi, 2 * pi}};
  box.distortion = 0.08;
  return {shuffled_box(box, periodic_along("xyz")), degree};
}

DeRham periodic_line() {
  return {box_mesh({{6, 1, 1}, {0, 0, 0}, {2 * pi, 1, 1}}, invariant_along("yz", "x")), 6};
}

HallMhdSetup tangled(HallMhdSetup setup) {
  setup.initial_u = [](const Vector& x, double) {
    return Vector{sin(x[1]), cos(x[2]) + sin(x[0]), sin(x[0] + 1)};
  };
  setup.initial_A = [](const Vector& x, double) {
    return Vector{sin(x[2]) + cos(x[1]), 0.7 * sin(x[0]) + cos(x[2]), sin(x[1] + x[0])};
  };
  return setup;
}

/// An Alfven wave of frequency 2, and of any amplitude.
HallMhdSetup alfven_wave(double amplitude) {
  HallMhdSetup setup;
  setup.scheme = midpoint;
  setup.initial_u = [=](const Vector& x, double t) {
    return Vector{0, amplitude * sin(x[0] + 2 * t), amplitude * cos(x[0] + 2 * t)};
  };
  setup.initial_B = [=](const Vector& x, double t) {
    return Vector{2, amplitude * sin(x[0] + 2 * t), amplitude * cos(x[0] + 2 * t)};
  };
  return setup;
}

/// A second fluid, which the first drags along.
class Dust final : public HallMhdPart {
 public:
  explicit Dust(const DeRham& complex)
      : velocity_("dust", complex.forms<2>(), Cochain<2>(complex.forms<2>()), 1) {}

  std::vector<AnyEvolvingField> fields() override { return {&velocity_}; }
  void add_terms(const MidpointStep& step, StepEquation& equation) override {
    const Form<2> test = velocity_.centre.test();
    equation.add(inner(velocity_.rate(step), test), Work::none);
    equation.add(inner(step.u - velocity_.centre, step.v - test), Work::dissipation);
  }

 private:
  EvolvingField<2> velocity_;
};

}  // namespace

BOOST_AUTO_TEST_CASE(unfiltered_an_ideal_periodic_run_keeps_its_energy_and_magnetic_helicity) {
  HallMhdSetup setup = tangled(ideal_fluid(midpoint));
  setup.filter = 0;
  const Run run = simulate(periodic_cube(2), setup, 0.05, 10);
  check_invariants(run);
  BOOST_TEST(drift_of(run, [](const auto& row) { return row.total_energy; }) < 1e-12);
  BOOST_TEST(drift_of(run, [](const auto& row) { return row.magnetic_helicity.value(); }) < 1e-11);
  BOOST_TEST(drift_of(run, [](const auto& row) { return row.kinetic_energy; }) > 0.01);
  BOOST_TEST(run.history.back().filter_dissipation.value() == 0);
}

BOOST_AUTO_TEST_CASE(the_filter_only_takes_energy_out_and_the_law_counts_it) {
  HallMhdSetup setup = tangled(ideal_fluid(midpoint));
  setup.viscosity = setup.resistivity = 1e-6;
  for (const double solved_to : {1e-12, 1e-4}) {
    BOOST_TEST_INFO_SCOPE("tolerance " << solved_to);
    setup.solver.tolerance = solved_to;
    const Run run = simulate(periodic_cube(2), setup, 0.2, 6);
    check_invariants(run);
    for (std::size_t step = 1; step < run.history.size(); ++step) {
      const HallMhdDiagnostics& row = run.history[step];
      BOOST_TEST(row.filter_dissipation.value() > 0.99 * row.dissipation);
      BOOST_TEST(row.total_energy < run.history[step - 1].total_energy);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_step_estimates_the_error_of_a_frequency_however_weak_the_wave) {
  constexpr double dt = 0.1;
  for (const double amplitude : {1.0, 1e-5}) {
    BOOST_TEST_INFO_SCOPE("amplitude " << amplitude);
    const HallMhdSetup setup = alfven_wave(amplitude);
    HallMhd model(periodic_line(), setup);
    model.initialize();
    constexpr int steps = 20;
    double estimate = 0;
    for (int step = 0; step < steps; ++step) estimate = model.attempt_step(step * dt, dt);
    const double lag = l2_error(model.fields().u, setup.initial_u, steps * dt) / l2_norm(model.fields().u);
    const double error_of_frequency = lag / (2 * steps * dt);
    BOOST_TEST(error_of_frequency == std::pow(2 * dt, 2) / 12, tolerance(0.02));
    BOOST_TEST((estimate > error_of_frequency / 2 && estimate < 1.1 * error_of_frequency),
               estimate << " estimates " << error_of_frequency);
  }
}

BOOST_AUTO_TEST_CASE(a_step_that_is_taken_back_leaves_no_trace) {
  const DeRham complex = periodic_cube(2);
  const HallMhdSetup setup = tangled(dissipative_fluid(midpoint));
  HallMhd model(complex, setup);
  model.initialize();
  for (int step = 0; step < 4; ++step) {
    model.attempt_step(0.02 * step, 0.1);
    model.undo_step();
    model.attempt_step(0.02 * step, 0.02);
  }
  check_same(simulate(complex, setup, 0.02, 4), {complex, model.fields(), {model.diagnostics()}});
}

BOOST_AUTO_TEST_CASE(a_part_of_a_program_is_stepped_and_enters_the_energy_law) {
  const DeRham complex = periodic_line();
  HallMhdSetup setup = alfven_wave(1);
  setup.initial_B = {};
  setup.parts = {std::make_shared<Dust>(complex)};
  const Run run = simulate(complex, setup, 0.01, 50);
  check_invariants(run);
  // The two velocities are (1 + e) / 2 and (1 - e) / 2 of the first, with e = exp(-2 t).
  const double start = run.history.front().total_energy;
  BOOST_TEST(run.history.back().total_energy == start * (1 + std::exp(-2)) / 2, tolerance(1e-4));
  BOOST_TEST(run.history.back().kinetic_energy == start * std::pow(1 + std::exp(-1), 2) / 4, tolerance(1e-4));

  setup.scheme = HallMhdScheme::symmetric;
  BOOST_TEST(refusal_of([&] { initial_fields(complex, setup); }).find("midpoint") != std::string::npos);
}

}  // namespace cartan::test
