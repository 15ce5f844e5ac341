#include <boost/test/unit_test.hpp>

#include <cartan/timeint/time_stepper.hpp>

#include "operators/fixtures.hpp"

namespace cartan::test {
namespace {

using Stage = TimeStepper::Stage;

constexpr std::array with_estimates = {TimeMethod::bdf2, TimeMethod::dirk, TimeMethod::imex};

int order_of(TimeMethod method) { return method == TimeMethod::dirk ? 3 : 2; }

DeRham line(int cells, int degree) {
  MeshOptions options;
  options.invariant_axes = {false, true, true};
  return {box_mesh({{cells, 1, 1}}, options), degree};
}

/// u' = -r + force, with r = u^2 an unknown that has no rate. Without a force, u = 1 / (1 + t).
struct Riccati {
  explicit Riccati(TimeMethod method, const ScalarField& force = {}, double start = 1,
                   Space<3> forms = line(3, 1).forms<3>())
      : space(std::move(forms)), stepper(method, {r, u}, [this, force](Stage& stage) {
          return inner(stage.rate(u) + r - form<3>(force, stage.time()), u.test()) +
                 inner(r - star(stage.lagged(u)) * stage.lagged(u), r.test());
        }) {
    stepper.set(u, reduce(space, start));
  }

  double value() const { return cartan::value(integral(stepper[u])); }
  double error() const { return std::abs(value() * (1 + stepper.time()) - 1); }

  Space<3> space;
  Trial<3> u{space}, r{space};
  TimeStepper stepper;
};

/// u_t + u_x = nu u_xx + f, with essential data that change. The space holds the solution.
double transport_error(TimeMethod method, int steps) {
  constexpr double nu = 0.05;
  const DeRham complex = line(2, 2);
  const ScalarField exact = [](const Vector& x, double t) { return x[0] * x[0] * std::sin(t); };
  const ScalarField source = [](const Vector& x, double t) {
    return x[0] * x[0] * std::cos(t) + 2 * (x[0] - nu) * std::sin(t);
  };
  const Trial<0> u(complex.forms<0>().with_zero_trace(complex.mesh().boundary()));
  TimeStepper stepper(method, {u}, [&](Stage& stage) {
    stage.constrain(u, [&](double t) { return reduce(complex.forms<0>(), exact, t); });
    return inner(stage.rate(u) - form<0>(source, stage.time()), u.test()) +
           inner(d(stage.lagged(u)), u.test() * form<1>(Vector{1, 0, 0})) + nu * inner(d(u), d(u.test()));
  });
  for (int step = 0; step < steps; ++step) stepper.advance((step % 2 == 0 ? 0.75 : 1.25) / steps);
  return l2_error(stepper[u], exact, 1);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(time_stepper)

BOOST_AUTO_TEST_CASE(each_method_has_its_order_with_uneven_steps) {
  for (const TimeMethod method :
       {TimeMethod::midpoint, TimeMethod::bdf2, TimeMethod::dirk, TimeMethod::imex}) {
    const auto error = [&](int steps) {
      Riccati run(method);
      for (int step = 0; step < steps; ++step) run.stepper.advance((step % 2 == 0 ? 0.75 : 1.25) / steps);
      return run.error();
    };
    const double nonlinear = std::log2(error(40) / error(80));
    const double with_walls = std::log2(transport_error(method, 40) / transport_error(method, 80));
    BOOST_TEST_MESSAGE("orders " << nonlinear << ' ' << with_walls);
    BOOST_TEST(std::abs(nonlinear - order_of(method)) < 0.15);
    BOOST_TEST(std::abs(with_walls - order_of(method)) < 0.15);
  }
}

BOOST_AUTO_TEST_CASE(a_stiff_transient_dies_but_with_the_midpoint_rule) {
  const Space<3> space = line(3, 1).forms<3>();
  const Trial<3> u(space);
  for (const TimeMethod method :
       {TimeMethod::midpoint, TimeMethod::bdf2, TimeMethod::dirk, TimeMethod::imex}) {
    TimeStepper stepper(method, {u}, [&](Stage& stage) { return inner(stage.rate(u) + 1e8 * u, u.test()); });
    stepper.set(u, reduce(space, 1.0));
    for (int step = 0; step < 3; ++step) {
      stepper.advance(1);
      BOOST_TEST(std::abs(l2_norm(stepper[u]) - (method == TimeMethod::midpoint ? 1 : 0)) < 1e-6);
    }
  }
}

BOOST_AUTO_TEST_CASE(only_imex_takes_lagged_terms_explicitly) {
  const Space<3> space = line(3, 1).forms<3>();
  const Trial<3> u(space);
  TimeStepper stepper(TimeMethod::imex, {u},
                      [&](Stage& stage) { return inner(stage.rate(u) + stage.lagged(u), u.test()); });
  stepper.set(u, reduce(space, 1.0));
  stepper.advance(3);
  BOOST_TEST(std::abs(value(integral(stepper[u])) - (1 - 3 + 4.5)) < 1e-12);
}

BOOST_AUTO_TEST_CASE(an_estimate_has_the_order_that_it_states) {
  for (const TimeMethod method : with_estimates) {
    const auto estimate = [&](int steps) {
      Riccati run(method);
      run.stepper.controller(0.5 / steps).run_to(steps);
      return run.stepper.error();
    };
    BOOST_TEST(std::abs(std::log2(estimate(40).size / estimate(80).size) - estimate(3).order - 1) < 0.1);
  }
  // That of BDF2 is its own error in a step: (2/9) dt^3 u''' / u.
  Riccati bdf2(TimeMethod::bdf2);
  bdf2.stepper.controller(0.01).run_to(100);
  BOOST_TEST(bdf2.stepper.error().size == 2.0 / 9 * 1e-6 * 6 / 8, boost::test_tools::tolerance(0.05));
  Riccati midpoint(TimeMethod::midpoint);
  BOOST_CHECK_THROW(midpoint.stepper.controller(1, 1e-3).run_until(1), InputError);
}

BOOST_AUTO_TEST_CASE(adaptive_steps_meet_the_tolerance_and_can_start_from_rest) {
  for (const TimeMethod method : with_estimates) {
    Riccati run(method);
    StepController loop = run.stepper.controller(10, 1e-4);
    loop.run_until(10);
    BOOST_TEST(run.error() < 1e-4 * static_cast<double>(loop.step()));
    BOOST_TEST(loop.time_step() > 10.0 / static_cast<double>(loop.step()));

    // Relative to u = t^4, a first step of any length makes the same error.
    Riccati forced(
        method, [](const Vector&, double t) { return 4 * std::pow(t, 3) + std::pow(t, 8); }, 0);
    forced.stepper.controller(1, 1e-4).run_until(1);
    BOOST_TEST(forced.value() == 1, boost::test_tools::tolerance(2e-3));
  }
}

BOOST_AUTO_TEST_CASE(its_state_and_numbers_repeat_a_run) {
  Riccati whole(TimeMethod::bdf2), resumed(TimeMethod::bdf2, {}, 0, whole.space);
  for (const double dt : {0.1, 0.2, 0.15}) whole.stepper.advance(dt);
  whole.stepper.advance(0.5);
  whole.stepper.undo();
  TimeLoop::Numbers numbers;
  whole.stepper.save(numbers);
  const State from = whole.stepper.state({"r", "u"});
  const State to = resumed.stepper.state({"r", "u"});
  BOOST_TEST(from.back().name == "u.2");
  for (std::size_t i = 0; i < from.size(); ++i) *to[i].cochain = *from[i].cochain;
  for (Riccati* run : {&whole, &resumed}) {
    run->stepper.resume(numbers);
    run->stepper.advance(0.1);
  }
  BOOST_TEST((resumed.value() == whole.value() && whole.error() < 0.01));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace cartan::test
