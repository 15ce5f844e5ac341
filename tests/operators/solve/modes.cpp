#include <boost/test/unit_test.hpp>

#include <cartan/operators/solve/modes.hpp>

#include "shapes.hpp"

namespace cartan::test {
namespace {

using Complex = std::complex<double>;

void check_values(const std::vector<Mode>& modes, const std::vector<Complex>& exact, double tolerance) {
  BOOST_REQUIRE(modes.size() == exact.size());
  for (std::size_t i = 0; i < exact.size(); ++i)
    BOOST_TEST(std::abs(modes[i].value() - exact[i]) < tolerance,
               "value " << i << " is " << modes[i].value());
}

/// Blocks [a -b; b a] with the eigenvalues a + i b and a - i b, dealt to the ranks in turn, and as many
/// constraints.
Pencil pencil_with(const std::vector<Complex>& values) {
  std::vector<Complex> own;
  for (std::size_t i = rank_of(MPI_COMM_WORLD); i < values.size(); i += size_of(MPI_COMM_WORLD))
    own.push_back(values[i]);
  const auto mass = [](std::vector<double> x) {
    for (std::size_t n = 2; n < x.size(); n += 3) x[n] = 0;
    return x;
  };
  const auto shifted_inverse = [own](Complex shift) {
    return [own, shift](ComplexVector x) {
      for (std::size_t i = 0; i < own.size(); ++i) {
        const Complex a = shift - own[i].real();
        const double b = own[i].imag();
        const Complex first = (a * x[3 * i] - b * x[3 * i + 1]) / (a * a + b * b);
        x[3 * i + 1] = (b * x[3 * i] + a * x[3 * i + 1]) / (a * a + b * b);
        x[3 * i] = first;
        x[3 * i + 2] += first;
      }
      return x;
    };
  };
  return {MPI_COMM_WORLD, 3 * own.size(), mass, shifted_inverse};
}

}  // namespace

BOOST_AUTO_TEST_SUITE(modes)

BOOST_AUTO_TEST_CASE(advection_and_diffusion_have_their_exact_complex_values_as_often_as_they_occur) {
  // On the torus of side 2 pi, the wave (m, n) has lambda = -0.1 (m^2 + n^2) - i m, times the unit of rates.
  const DeRham complex(
      box_mesh(box_of({3, 3, 1}, {2 * pi, 2 * pi, 1}), {1, 0, {true, true, false}, {}, {false, false, true}}),
      7);
  const auto [u, v] = trial_and_test(complex.forms<0>());
  const Integral a = -0.1 * inner(d(u), d(v)) - inner(component(d(u), 0), v);
  for (const double unit : {1.0, 1e-12}) {
    const Pencil pencil = pencil_of({u}, unit * a, inner(u, v));
    const auto in_units = [&](std::vector<Complex> values) {
      for (Complex& value : values) value *= unit;
      return values;
    };
    check_values(nearest_modes(pencil, 4, unit * Complex(-0.16, 1)),
                 in_units({{-0.2, 1}, {-0.2, 1}, {-0.1, 1}, {-0.5, 1}}), 1e-5 * unit);
    check_values(nearest_modes(pencil, 3, unit * 0.02), in_units({0, -0.1, -0.1}), 1e-5 * unit);
  }
  const Mode wave = nearest_modes(pencil_of({u}, a, inner(u, v)), 1, {0, -1}).front();
  const Cochain<0> real = wave.real(u);
  const Cochain<0> imag = wave.imag(u);
  BOOST_TEST(std::abs(value(inner(real, real) + inner(imag, imag)) - 1) < 1e-12);
  const Form<0> miss = component(d(imag), 0) - real;
  BOOST_TEST(value(inner(miss, miss)) < 1e-6);  // The wave is exp(i x).
}

BOOST_AUTO_TEST_CASE(plane_poiseuille_flow_has_orszags_unstable_wave) {
  Box box = {{2, 10, 1}, {0, -1, 0}, {2 * pi, 1, 1}};
  box.stretch[1] = [](double s) { return -std::cos(pi * s); };
  const DeRham complex(box_mesh(box, {1, 0, {true, false, false}, {}, {false, false, true}}), 7);
  const auto [u, v] = trial_and_test(complex.forms<2>().with_zero_trace(complex.mesh().boundary()));
  const auto [w, z] = trial_and_test(complex.forms<1>());
  const auto [p, q] = trial_and_test(complex.forms<3>());
  const Form<1> flow = form<1>([](const Vector& x) { return Vector{1 - x[1] * x[1], 0, 0}; });
  const Form<1> shear = form<1>([](const Vector& x) { return Vector{0, 0, 2 * x[1]}; });
  const Integral a = inner(p, d(v)) - inner(wedge(shear, star(u)) + wedge(w, flow) + 1e-4 * d(w), v) -
                     inner(d(u), q) + inner(u, d(z)) - inner(w, z);
  const Pencil pencil = pencil_of({u, p, w}, a, inner(u, v), {Method::direct, 1e-10});
  const Complex orszag = {0.00373967, 0.23752649};  // J. Fluid Mech. 50, 689 (1971).
  const std::vector<Mode> nearest = nearest_modes(pencil, 1, {0, 0.24});
  check_values(nearest, {orszag}, 1e-5);
  BOOST_TEST(l2_norm(d(nearest[0].real(u))) < 1e-7);
  check_values(rightmost_modes(pencil, 2, 10), {orszag, std::conj(orszag)}, 1e-5);
}

BOOST_AUTO_TEST_CASE(a_fast_oscillation_that_grows_is_found_among_slow_decays) {
  std::vector<Complex> values = {{0.01, 5}, {0.01, 5}, {-0.02, 9}, {1, 50}};
  for (int i = 1; i < 200; ++i) values.emplace_back(-0.03 * i * i, 0);
  const Pencil pencil = pencil_with(values);
  check_values(rightmost_modes(pencil, 7, 10),
               {{0.01, 5}, {0.01, 5}, {0.01, -5}, {0.01, -5}, {-0.02, 9}, {-0.02, -9}, -0.03}, 1e-6);
  check_values(nearest_modes(pencil, 2, {0, 40}), {{1, 50}, {-0.02, 9}}, 1e-6);
  BOOST_CHECK_THROW(rightmost_modes(pencil, 40, 1e4, {1e-8, 50}), ModesNotFound);
  BOOST_CHECK_THROW(rightmost_modes(pencil, 1, 0), InputError);
  BOOST_CHECK_THROW(nearest_modes(pencil, 1000, 0), InputError);
}

BOOST_AUTO_TEST_CASE(a_reach_far_beyond_a_tight_cluster_loses_neither_it_nor_a_fast_wave) {
  for (const double frequency : {0.5, 20.0, 700.0}) {
    std::vector<Complex> values = {{0.002, frequency}};
    for (int i = 1; i < 400; ++i) values.insert(values.end(), {{-1e-3 * i * i, 0}, {-0.05 * i, 0.3 * i}});
    check_values(rightmost_modes(pencil_with(values), 4, 1000),
                 {{0.002, frequency}, {0.002, -frequency}, -1e-3, -1e-3}, 1e-5);
  }
}

BOOST_AUTO_TEST_CASE(a_small_problem_gives_the_finite_values_that_it_has) {
  const Pencil pencil = pencil_with({{-1, 1}, {-2, 1}, {-3, 1}, {-4, 1}, {-5, 1}, {-6, 1}, {-7, 1}});
  check_values(nearest_modes(pencil, 2, 0), {{-1, 1}, {-1, -1}}, 1e-7);
  BOOST_TEST(nearest_modes(pencil, 14, {0, 1}).size() == 14U);
  try {
    nearest_modes(pencil, 15, 0);
    BOOST_ERROR("there are only 14");
  } catch (const ModesNotFound& failure) {
    BOOST_TEST(failure.found().size() == 14U);
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace cartan::test
