#include <boost/test/unit_test.hpp>

#include <algorithm>
#include <cmath>
#include <complex>
#include <set>
#include <vector>

#include <cartan/runtime/error.hpp>
#include <cartan/timeint/step_controller.hpp>

using namespace cartan;

namespace {

/// The midpoint rule for dz/dt = i w(t) z, whose error in a step is (w dt)^3 / 12.
struct Oscillator {
  explicit Oscillator(double dt, double tolerance = 0)
      : loop(dt, [this](double time, double step) { advance(time, step); }) {
    if (tolerance > 0) {
      loop.adapt(
          tolerance,
          [this] {
            return StepError{std::pow(angle, 3) / 12, 2};
          },
          [this] { z = before; });
    }
    loop.observe([this](std::int64_t step, double time) {
      times.push_back(time);
      if (step > 0) steps.push_back(loop.time_step());
    });
  }

  void advance(double time, double dt) {
    ++attempts;
    if (dt > longest_that_works) throw Error("no convergence");
    angle = frequency(time + dt / 2) * dt;
    before = z;
    z *= std::complex(1.0, angle / 2) / std::complex(1.0, -angle / 2);
  }

  std::function<double(double)> frequency = [](double) { return 10.0; };
  double longest_that_works = HUGE_VAL;
  std::complex<double> z = 1, before = 1;
  double angle = 0;
  int attempts = 0;
  std::vector<double> times, steps;
  StepController loop;
};

/// It rises tenfold and falls again, and its integral from 0 to 2 is 11.
double chirp(double t) { return 5.5 - 4.5 * std::cos(M_PI * t); }

}  // namespace

BOOST_AUTO_TEST_SUITE(step_controller)

BOOST_AUTO_TEST_CASE(the_error_follows_the_tolerance_with_few_changes_of_the_step) {
  std::vector<double> errors;
  for (const double tolerance : {1e-4, 1e-7}) {
    Oscillator run(5, tolerance);
    run.frequency = chirp;
    run.loop.run_until(2);
    errors.push_back(std::abs(run.z - std::polar(1.0, 11.0)));
    BOOST_TEST(run.times.back() == 2);
    BOOST_TEST(errors.back() < tolerance * static_cast<double>(run.steps.size()));
    BOOST_TEST(errors.back() > 0.1 * tolerance * static_cast<double>(run.steps.size()));
    BOOST_TEST(std::set(run.steps.begin(), run.steps.end()).size() < 20U);
    BOOST_TEST(run.attempts < static_cast<int>(run.steps.size()) + 8);
  }
  BOOST_TEST(std::log10(errors[0] / errors[1]) == 2, boost::test_tools::tolerance(0.1));
}

BOOST_AUTO_TEST_CASE(no_step_passes_the_longest) {
  Oscillator run(0.001, 1);
  run.loop.run_until(0.01);
  BOOST_TEST(run.steps == std::vector(10, 0.001), boost::test_tools::per_element());
}

BOOST_AUTO_TEST_CASE(a_fixed_step_that_fails_is_split_and_keeps_its_time) {
  Oscillator split(0.1), fine(0.025);
  split.longest_that_works = 0.03;
  int failures = 0;
  split.loop.on_failure(
      [&](double, double, const std::string& cause) { failures += cause == "no convergence"; });
  split.loop.run_to(3);
  fine.loop.run_to(12);
  BOOST_TEST(split.times == (std::vector<double>{0, 0.1, 2 * 0.1, 3 * 0.1}),
             boost::test_tools::per_element());
  BOOST_TEST(split.z == fine.z);
  BOOST_TEST((failures == 6 && split.loop.last_part() == 0.025 && split.loop.time_step() == 0.1));
}

BOOST_AUTO_TEST_CASE(an_adapted_step_that_fails_is_seldom_tried_again) {
  Oscillator run(1, 1);
  run.longest_that_works = 0.01;
  run.loop.run_until(1);
  BOOST_TEST(*std::max_element(run.steps.begin(), run.steps.end()) <= 0.01);
  BOOST_TEST(run.attempts < 1.2 * static_cast<double>(run.steps.size()));
}

BOOST_AUTO_TEST_CASE(what_no_step_can_mend_ends_the_run) {
  for (const double tolerance : {0.0, 1.0}) {
    Oscillator run(1, tolerance);
    run.longest_that_works = 0;
    BOOST_CHECK_THROW(run.loop.run_until(1), Error);
    BOOST_TEST((run.attempts == 11 && run.z == 1.0));
  }
  Oscillator undefined(1, 1);
  undefined.frequency = [](double) { return NAN; };
  BOOST_CHECK_THROW(undefined.loop.run_until(1), Error);
  BOOST_TEST(undefined.z == 1.0);

  int calls = 0;
  StepController refused(1, [&](double, double) { throw InputError(std::to_string(++calls)); });
  BOOST_CHECK_THROW(refused.run_to(1), InputError);
  BOOST_TEST(calls == 1);
}

BOOST_AUTO_TEST_CASE(a_resumed_run_repeats_an_unbroken_one) {
  const auto prepare = [](Oscillator& run) {
    run.frequency = chirp;
    run.longest_that_works = 0.03;
  };
  Oscillator whole(1, 1e-4);
  prepare(whole);
  whole.loop.run_until(2);
  for (const std::int64_t cut : {0, 1, 7, 50}) {
    Oscillator first(1, 1e-4), second(1, 1e-4);
    prepare(first);
    prepare(second);
    first.loop.observe([&](std::int64_t step, double) {
      if (step == cut) first.loop.stop();
    });
    first.loop.run_until(2);
    TimeLoop::Numbers saved;
    first.loop.save(saved);
    second.z = first.z;
    second.loop.resume(cut, 1, saved);
    second.loop.run_until(2);
    BOOST_TEST((second.z == whole.z && second.loop.step() == whole.loop.step()));
  }
}

BOOST_AUTO_TEST_SUITE_END()
