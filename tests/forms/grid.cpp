#include <unistd.h>

#include <cartan/forms/field_writer.hpp>
#include <cartan/forms/grid.hpp>
#include <cartan/forms/probes.hpp>
#include <cartan/mesh/blocks.hpp>
#include <cartan/runtime/parallel.hpp>

#include "samples.hpp"

namespace cartan::test {
namespace {

namespace fs = std::filesystem;
using Function = std::function<double(const Vector&)>;

std::vector<double> spaced(double first, double last, int count, double bunching = 0) {
  std::vector<double> points(count);
  for (int i = 0; i < count; ++i) {
    const double s = i / (count - 1.0);
    points[i] = first + (last - first) * (s + bunching * s * (1 - s));
  }
  return points;
}

std::vector<Vector> points_of(const std::array<std::vector<double>, 3>& axes) {
  std::vector<Vector> points;
  for (const double x : axes[0]) {
    for (const double y : axes[1]) {
      for (const double z : axes[2]) points.push_back({x, y, z});
    }
  }
  return points;
}

GridSamples sampled(const Function& function, const std::array<std::vector<double>, 3>& axes) {
  return {axes, ScalarField(function).sample(points_of(axes))};
}

double largest_error(const DeRham& complex, const GridSamples& samples, const Function& function) {
  return max_abs(reduce(complex.forms<0>(), field_from_grid(complex, samples)) -
                 reduce(complex.forms<0>(), function));
}

Mesh annulus() {
  const auto polar = [](const Vector& x) {
    return Vector{x[0] * std::cos(x[1]), x[0] * std::sin(x[1]), x[2]};
  };
  return mapped_box_mesh({{2, 8, 1}, {1, 0, 0}, {2, 2 * pi, 1}, 0, 4}, polar,
                         {1, 0, {false, true, false}, {}, {false, false, true}});
}

}  // namespace

BOOST_AUTO_TEST_SUITE(grids)

BOOST_AUTO_TEST_CASE(each_rank_may_probe_its_own_points) {
  const DeRham complex(box_mesh(unit_box({8, 1, 1})), 1);
  const Cochain<0> x = reduce(complex.forms<0>(), [](const Vector& point) { return point[0]; });
  const int rank = rank_of(MPI_COMM_WORLD);
  for (const int count : {1, rank}) {
    const std::vector<Vector> points(count, {0.9 - 0.3 * rank, 0.5, 0.5});
    const std::vector<double> values = Probes(complex, points)(x);
    BOOST_TEST(values.size() == points.size());
    for (const double value : values) BOOST_TEST(std::abs(value - points[0][0]) < 1e-14);
  }
}

BOOST_AUTO_TEST_CASE(probes_tell_what_lies_outside) {
  const DeRham complex(annulus(), 4);
  const std::vector<Vector> points = points_of({spaced(-2.1, 2.1, 41), spaced(-2.05, 2.05, 37), {7}});
  const Probes probes(complex, points, Probes::Outside::undefined);
  const std::vector<double> values =
      probes(reduce(complex.forms<0>(), [](const Vector& x) { return x[0] - x[1]; }));
  for (std::size_t p = 0; p < points.size(); ++p) {
    const double depth = 0.5 - std::abs(std::hypot(points[p][0], points[p][1]) - 1.5);
    if (std::abs(depth) > 1e-4) BOOST_TEST(probes.is_inside(p) == (depth > 0));
    BOOST_TEST((probes.is_inside(p) ? std::abs(values[p] - (points[p][0] - points[p][1])) < 1e-13
                                    : std::isnan(values[p])));
  }
}

BOOST_AUTO_TEST_CASE(cubics_are_exact_on_uneven_and_falling_axes) {
  const DeRham complex(box_mesh(unit_box({2, 2, 2}, 0.1)), 2);
  const Function cubic = [](const Vector& x) {
    return x[0] * x[0] * x[0] * x[1] - x[1] * x[1] * x[2] + x[2] * x[2] * x[2];
  };
  BOOST_TEST(largest_error(complex,
                           sampled(cubic, {spaced(0, 1, 7, 0.6), spaced(1.2, -1, 9), spaced(0.1, 0.9, 5)}),
                           cubic) < 1e-13);
  BOOST_CHECK_EXCEPTION(
      field_from_grid(complex, sampled(cubic, {spaced(0, 1, 5), spaced(0, 0.8, 5), spaced(0, 1, 5)})),
      InputError, says("does not cover the mesh: y runs from 0 to 0.8"));
  BOOST_CHECK_EXCEPTION(field_from_grid(complex, sampled(cubic, {{{0, 0.6, 0.5, 1}, {0}, {0}}})), InputError,
                        says("neither rise nor fall"));
  BOOST_CHECK_EXCEPTION(field_from_grid(complex, GridSamples{{{{0, 1}, {}, {}}}, {1, 2, 3}}), InputError,
                        says("3 values for 2 x 1 x 1"));
}

BOOST_AUTO_TEST_CASE(one_rule_reduces_a_polynomial_exactly) {
  const DeRham complex(shuffled_box(unit_box({3, 2, 2}), periodic_in(false, true, false)), 2);
  const ScalarField scalar = [](const Vector& x) { return x[0] * x[0] * x[2]; };
  const VectorField vector = [](const Vector& x) { return Vector{x[2] * x[2] * x[2], x[0], 1}; };
  for_each_k([&](auto k) {
    const auto field = std::get<Proxy<k>>(std::pair(scalar, vector));
    BOOST_TEST(max_abs(reduce_samples<k>(complex, field) - reduce(complex.forms<k>(), field)) < 1e-14);
  });
}

BOOST_AUTO_TEST_CASE(any_one_period_gives_the_fourth_order) {
  const DeRham complex(box_mesh(unit_box({5, 7, 1}), {1, 0, {true, true, false}, {}, {false, false, true}}),
                       3);
  const Function wave = [](const Vector& x) { return std::sin(2 * pi * x[0] + 1) * std::cos(2 * pi * x[1]); };
  const Function wavy_in_z = [&](const Vector& x) { return wave(x) + std::sin(2 * pi * x[2]); };
  const auto error = [&](int n) {
    return largest_error(
        complex,
        sampled(wavy_in_z, {spaced(0, 1 - 1.0 / n, n), spaced(0.5, -0.5, n + 1), spaced(0, 0.75, 4)}), wave);
  };
  BOOST_TEST(std::log2(error(16) / error(32)) > 3.9);
}

BOOST_AUTO_TEST_CASE(values_may_be_missing_only_outside_the_mesh) {
  const DeRham complex(annulus(), 3);
  const Function plane = [](const Vector& x) { return 1 + x[0] - 2 * x[1]; };
  const auto within = [&](double radius) {
    const auto masked = [&](const Vector& x) {
      return std::abs(std::hypot(x[0], x[1]) - 1.5) < radius - 1.5 ? plane(x) : NAN;
    };
    return sampled(masked, {spaced(-2, 2, 40), spaced(-2, 2, 33), {0}});
  };
  BOOST_TEST(largest_error(complex, within(2.001), plane) < 1e-12);
  BOOST_CHECK_EXCEPTION(field_from_grid(complex, within(1.9)), InputError,
                        says("missing or not finite at (-2, 0, 0.5)"));
}

BOOST_AUTO_TEST_CASE(an_export_holds_the_saved_cochains) {
  const auto scratch =
      fs::temp_directory_path() / text_from(MPI_COMM_WORLD, 0, "cartan-grid-" + std::to_string(getpid()));
  if (rank_of(MPI_COMM_WORLD) == 0) fs::create_directory(scratch);
  const Mesh blocks = with_blocks(shuffled_box(unit_box({3, 2, 2}, 0.1, 3)),
                                  {{"low", [](const Vector& x) { return x[1] < 0.5; }}});
  const Mesh line = box_mesh(unit_box({1, 3, 1}), {1, 0, {false, true, false}, {}, {true, false, false}});
  for (const Mesh& mesh : {blocks, annulus(), line}) {
    const DeRham complex(mesh, 3);
    for_each_k([&](auto k) {
      Cochain<k> saved = random_integers<k>(complex);
      Cochain<k> restored(complex.forms<k>());
      FieldWriter writer(scratch / "fields.e", complex, {{"a", saved}});
      writer.write(0, {{"a", restored}});
      writer.write(0.5, {{"a", saved}});
      BOOST_TEST(export_to_grid(scratch / "fields.e", complex, {{"a", restored}}, {5, 4, 3},
                                scratch / "grid.nc") == 2U);
      BOOST_TEST(max_abs(restored - saved) < 1e-10);

      const GridSamples samples = read_grid(scratch / "grid.nc", k == 0 || k == 3 ? "a" : "a_x");
      const std::vector<double> probed =
          Probes(complex, points_of(samples.axes), Probes::Outside::undefined).evaluate({"a", saved});
      BOOST_TEST(samples.values.size() == 60U);
      for (std::size_t p = 0; p < samples.values.size(); ++p) {
        const double expected = probed[p * probed.size() / 60];
        BOOST_TEST((std::isnan(expected) ? std::isnan(samples.values[p])
                                         : std::abs(samples.values[p] - expected) < 1e-6));
      }
      BOOST_CHECK_EXCEPTION(
          export_to_grid(scratch / "fields.e", complex, {{"b", saved}}, {1, 1, 1}, scratch / "grid.nc"),
          InputError, says("holds no b"));
    });
    BOOST_CHECK_EXCEPTION(export_to_grid(scratch / "fields.e", {mesh, 2}, {}, {1, 1, 1}, scratch / "grid.nc"),
                          InputError, says("another mesh"));
  }
  if (rank_of(MPI_COMM_WORLD) == 0) fs::remove_all(scratch);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace cartan::test
