#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <utility>

#include <cartan/forms/detail/discretization.hpp>
#include <cartan/forms/grid.hpp>
#include <cartan/forms/probes.hpp>
#include <cartan/mesh/detail/vectors.hpp>
#include <cartan/runtime/error.hpp>

#include "../integrator.hpp"
#include "extent.hpp"

namespace cartan {
namespace {

using detail::Extent;

constexpr double float32_slack = 1e-6;  ///< Of the coordinates' size.
constexpr std::size_t stencil = 4;
/// A stencil reaches so many steps along the axes from a point inside the mesh.
constexpr int layers_to_fill = 3 * (stencil - 1);

/// One axis of a grid, made to rise.
struct Axis {
  std::vector<double> coordinates;
  std::vector<std::size_t> sources;  ///< The index of each in the samples.
  double period = 0;                 ///< If not 0, the coordinates go on for two images past each end.
};

struct Weights {
  std::size_t first = 0;
  std::size_t count = 0;
  std::array<double, stencil> of{};
};

/// Lagrange's, on the coordinates nearest to x.
Weights weights_at(const Axis& axis, double x) {
  const std::vector<double>& at = axis.coordinates;
  if (axis.period > 0) x -= axis.period * std::floor((x - at[2]) / axis.period);
  Weights weights;
  weights.count = std::min(stencil, at.size());
  const std::size_t above = std::upper_bound(at.begin(), at.end(), x) - at.begin();
  weights.first = std::min(std::max(above, stencil / 2) - stencil / 2, at.size() - weights.count);
  const double* const nodes = &at[weights.first];
  for (std::size_t i = 0; i < weights.count; ++i) {
    weights.of[i] = 1;
    for (std::size_t j = 0; j < weights.count; ++j) {
      if (j != i) weights.of[i] *= (x - nodes[j]) / (nodes[i] - nodes[j]);
    }
  }
  return weights;
}

class Interpolant {
 public:
  Interpolant(const DeRham& complex, GridSamples samples)
      : samples_(std::move(samples)), extents_(detail::extents_of(complex.mesh())) {
    for (int axis = 0; axis < 3; ++axis) counts_[axis] = std::max<std::size_t>(1, samples_.axes[axis].size());
    if (samples_.values.size() != counts_[0] * counts_[1] * counts_[2]) {
      fail(text("it has ", samples_.values.size(), " values for ", counts_[0], " x ", counts_[1], " x ",
                counts_[2], " points"));
    }
    for (int axis = 0; axis < 3; ++axis) {
      if (extents_[axis].is_invariant) average_along(axis);
      axes_[axis] = fitted_axis(axis);
    }
    fill_outside(complex);
  }

  void sample(const std::vector<Vector>& points, double* values) const {
    for (const Vector& x : points) {
      const std::array weights = {weights_at(axes_[0], x[0]), weights_at(axes_[1], x[1]),
                                  weights_at(axes_[2], x[2])};
      const auto source = [&](int axis, std::size_t i) {
        return axes_[axis].sources[weights[axis].first + i];
      };
      double sum = 0;
      for (std::size_t i = 0; i < weights[0].count; ++i) {
        for (std::size_t j = 0; j < weights[1].count; ++j) {
          const double* line = &samples_.values[(source(0, i) * counts_[1] + source(1, j)) * counts_[2]];
          for (std::size_t k = 0; k < weights[2].count; ++k)
            sum += weights[0].of[i] * weights[1].of[j] * weights[2].of[k] * line[source(2, k)];
        }
      }
      if (!std::isfinite(sum)) fail("it has no values near " + detail::point_text(x));
      *values++ = sum;
    }
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const { throw InputError(samples_.name + ": " + cause); }

  std::size_t stride(int axis) const { return axis == 2 ? 1 : counts_[2] * (axis == 0 ? counts_[1] : 1); }
  std::size_t index_along(int axis, std::size_t point) const { return point / stride(axis) % counts_[axis]; }

  void average_along(int axis) {
    std::vector<double> means(samples_.values.size() / counts_[axis], 0.0);
    for (std::size_t p = 0; p < samples_.values.size(); ++p) {
      const std::size_t mean = p / (stride(axis) * counts_[axis]) * stride(axis) + p % stride(axis);
      means[mean] += samples_.values[p] / static_cast<double>(counts_[axis]);
    }
    samples_.values = std::move(means);
    counts_[axis] = 1;
  }

  Axis fitted_axis(int a) const {
    const Extent& mesh = extents_[a];
    if (counts_[a] == 1) return {{(mesh.lower + mesh.upper) / 2}, {0}};
    Axis axis = {samples_.axes[a], std::vector<std::size_t>(counts_[a])};
    std::vector<double>& at = axis.coordinates;
    std::iota(axis.sources.begin(), axis.sources.end(), 0);
    if (at.front() > at.back()) {
      std::reverse(at.begin(), at.end());
      std::reverse(axis.sources.begin(), axis.sources.end());
    }
    double widest = 0;
    for (std::size_t i = 1; i < at.size(); ++i) {
      if (!(at[i] > at[i - 1] && std::isfinite(at[i] - at[i - 1])))
        fail(text("its coordinates along ", "xyz"[a], " neither rise nor fall, as at ", at[i - 1], " and ",
                  at[i]));
      widest = std::max(widest, at[i] - at[i - 1]);
    }

    const double slack = float32_slack * std::max(std::abs(mesh.lower), std::abs(mesh.upper));
    const auto covers = [&](double spacings) {
      return at.front() - spacings * (at[1] - at.front()) <= mesh.lower + slack &&
             at.back() + spacings * (at.back() - at[at.size() - 2]) >= mesh.upper - slack;
    };
    if (covers(0)) return axis;
    if (mesh.period > 0 && at.front() + mesh.period - at.back() <= 1.5 * widest)
      return wrapped(axis, mesh.period, slack);
    if (covers(0.5)) return axis;
    fail(text("it does not cover the mesh: ", "xyz"[a], " runs from ", at.front(), " to ", at.back(),
              " in it, and from ", mesh.lower, " to ", mesh.upper, " in the mesh"));
  }

  static Axis wrapped(const Axis& axis, double period, double slack) {
    const std::vector<double>& at = axis.coordinates;
    const auto count = std::lower_bound(at.begin(), at.end(), at.front() + period - 2 * slack) - at.begin();
    Axis images = {{}, {}, period};
    for (std::ptrdiff_t i = -2; i < count + 2; ++i) {
      const std::ptrdiff_t turns = (i + 2 * count) / count - 2;
      images.coordinates.push_back(at[i - turns * count] + static_cast<double>(turns) * period);
      images.sources.push_back(axis.sources[i - turns * count]);
    }
    return images;
  }

  /// In the mesh's own period.
  Vector position_of(std::size_t point) const {
    Vector x{};
    for (int a = 0; a < 3; ++a) {
      x[a] = counts_[a] == 1 ? axes_[a].coordinates[0] : samples_.axes[a][index_along(a, point)];
      if (axes_[a].period > 0)
        x[a] -= axes_[a].period * std::floor((x[a] - extents_[a].lower) / axes_[a].period);
    }
    return x;
  }

  /// The mean of the straight lines through the two points before it, in each direction. Where there is no
  /// such line it is the mean of its neighbours, or NaN.
  double extrapolated(std::size_t point) const {
    std::array<double, 2> sums{};
    std::array<int, 2> terms{};
    for (int axis = 0; axis < 3; ++axis) {
      const auto i = static_cast<std::ptrdiff_t>(index_along(axis, point));
      const auto value = [&](std::ptrdiff_t steps) {
        const bool exists = i + steps >= 0 && i + steps < static_cast<std::ptrdiff_t>(counts_[axis]);
        return exists ? samples_.values[point + steps * stride(axis)] : NAN;
      };
      const std::vector<double>& at = samples_.axes[axis];
      for (const int step : {-1, 1}) {
        const double near = value(step);
        const double far = value(2 * step);
        if (!std::isfinite(near)) continue;
        const int order = std::isfinite(far) ? 1 : 0;
        sums[order] += order == 0
                           ? near
                           : near + (near - far) * (at[i] - at[i + step]) / (at[i + step] - at[i + 2 * step]);
        ++terms[order];
      }
    }
    return terms[1] > 0 ? sums[1] / terms[1] : terms[0] > 0 ? sums[0] / terms[0] : NAN;
  }

  /// Stencils beside a wall reach out of the mesh.
  void fill_outside(const DeRham& complex) {
    std::vector<std::size_t> missing;
    std::vector<Vector> positions;
    for (std::size_t p = 0; p < samples_.values.size(); ++p) {
      if (std::isfinite(samples_.values[p])) continue;
      missing.push_back(p);
      positions.push_back(position_of(p));
    }
    const Probes probes(complex, positions, Probes::Outside::undefined);
    for (std::size_t m = 0; m < missing.size(); ++m) {
      if (probes.is_inside(m))
        fail("a value is missing or not finite at " + detail::point_text(positions[m]) + ", in the mesh");
    }
    for (int layer = 0; layer < layers_to_fill; ++layer) {
      std::vector<double> values(missing.size());
      std::transform(missing.begin(), missing.end(), values.begin(),
                     [&](std::size_t p) { return extrapolated(p); });
      for (std::size_t m = 0; m < missing.size(); ++m) samples_.values[missing[m]] = values[m];
      const auto is_filled = [&](std::size_t p) { return std::isfinite(samples_.values[p]); };
      missing.erase(std::remove_if(missing.begin(), missing.end(), is_filled), missing.end());
    }
  }

  GridSamples samples_;
  std::array<Extent, 3> extents_;
  std::array<std::size_t, 3> counts_{};
  std::array<Axis, 3> axes_;
};

template <int components>
Field<components> interpolating(const DeRham& complex, std::array<GridSamples, components> samples) {
  const auto parts = std::make_shared<std::vector<Interpolant>>();
  for (GridSamples& component : samples) parts->emplace_back(complex, std::move(component));
  const auto sampler_for = [parts](const std::vector<Vector>& points) {
    return [parts, &points](double, double* values) {
      for (std::size_t c = 0; c < parts->size(); ++c) (*parts)[c].sample(points, values + c * points.size());
    };
  };
  return Field<components>::from_samplers(sampler_for, Purity::pure);
}

}  // namespace

/// A k-cell that several cells share gets the mean of their integrals, which differ across a periodic face.
detail::AnyCochain detail::reduce_samples(const AnySpace& space,
                                          const std::shared_ptr<const SamplerFactory>& field) {
  AnyCochain cochain(space.discretization, space.k);
  if (field == nullptr) return cochain;
  const Discretization& discretization = *space.discretization;
  Integrator integrator(discretization, space.k, Integrator::Samplers::discard);
  for (int cell = 0; cell < static_cast<int>(discretization.mesh().local().cells.size()); ++cell) {
    for (int shape = 0; shape < static_cast<int>(integrator.shapes().size()); ++shape)
      integrator.add(cell, shape);
  }
  std::vector<double> integrals;
  collectively(discretization.comm(), [&] { integrals = integrator.integrate_roughly(*field, 0); });

  const Numbering& numbering = discretization.numbering(space.k);
  double* const values = cochain.mutable_values();
  std::vector<double> holders(numbering.local, 0.0);
  for (std::size_t i = 0; i < integrals.size(); ++i) {
    const int n = integrator.entries()[i];
    values[numbering.index[n]] += numbering.sign[n] * integrals[i];
    holders[numbering.index[n]] += 1;
  }
  for (double* sums : {values, holders.data()}) numbering.halo.sum_into_owners(sums);
  for (int i = 0; i < numbering.owned; ++i) values[i] /= holders[i];
  numbering.halo.fill_ghosts(values);
  return cochain;
}

ScalarField field_from_grid(const DeRham& complex, GridSamples samples) {
  return interpolating<1>(complex, {std::move(samples)});
}

VectorField field_from_grid(const DeRham& complex, std::array<GridSamples, 3> components) {
  return interpolating<3>(complex, std::move(components));
}

}  // namespace cartan
