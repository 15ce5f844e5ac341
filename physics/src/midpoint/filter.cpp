#include "filter.hpp"

#include <algorithm>
#include <cmath>

#include <cartan/runtime/parallel.hpp>

namespace cartan::detail {

FilterRates::FilterRates(const HallMhdProblem& problem) : problem_(problem) {
  std::vector<Form<0>> spacings;
  for (int axis = 0; axis < 3; ++axis) {
    if (problem.complex.mesh().invariant_axes()[axis]) continue;
    axes_.push_back(axis);
    spacings.push_back(1 / abs(grid_direction(problem.complex, axis)));
  }
  const std::vector<std::vector<double>> means = cell_means_of(spacings);
  spacing_.resize(means.front().size());
  for (std::size_t cell = 0; cell < spacing_.size(); ++cell) {
    for (std::size_t a = 0; a < axes_.size(); ++a) spacing_[cell][axes_[a]] = means[a][cell];
  }
}

std::optional<std::vector<Vector>> FilterRates::operator()(const Carriers& carriers,
                                                           const Form<0>& diffusivity,
                                                           double hyper_diffusivity) const {
  const DeRham& complex = problem_.complex;
  if (problem_.setup.filter == 0) return std::nullopt;
  std::vector<Form<2>> velocities = carriers.velocities;
  if (carriers.at_conductors) velocities.push_back(*carriers.at_conductors);

  // For each velocity v, the mean squares of |v| and then of its rate of crossing along each axis.
  std::vector<Form<0>> forms = {bound_to(complex, diffusivity)};
  std::vector<Form<1>> directions;
  for (const int axis : axes_) directions.push_back(grid_direction(complex, axis));
  for (const Form<2>& velocity : velocities) {
    forms.push_back(dot(velocity, velocity));
    for (const Form<1>& direction : directions) {
      const Form<0> crossing = dot(velocity, direction);
      forms.push_back(crossing * crossing);
    }
  }
  const std::vector<std::vector<double>> means = cell_means_of(forms);

  std::vector<Vector> rates(spacing_.size());
  const auto raise = [&](std::size_t velocity, std::size_t cell, std::size_t a) {
    const Vector& dx = spacing_[cell];
    double least = INFINITY;
    for (const int axis : axes_) least = std::min(least, dx[axis]);
    const std::size_t first = 1 + velocity * (1 + axes_.size());
    const double along = dx[axes_[a]];
    const double length = std::max(std::sqrt(means[first + 1 + a][cell]) * along * along,
                                   std::sqrt(means[first][cell]) * least);
    // The finest modes have the wavenumber pi / dx.
    const double present = means[0][cell] + hyper_diffusivity * std::pow(M_PI / along, 2);
    rates[cell][axes_[a]] = std::max(rates[cell][axes_[a]], problem_.setup.filter * length - present);
  };
  for (std::size_t velocity = 0; velocity < carriers.velocities.size(); ++velocity) {
    for (std::size_t cell = 0; cell < rates.size(); ++cell) {
      for (std::size_t a = 0; a < axes_.size(); ++a) raise(velocity, cell, a);
    }
  }
  for (const auto& [cell, face] : problem_.walls.E_faces.local_faces()) {
    if (!carriers.at_conductors) break;
    raise(carriers.velocities.size(), cell, std::find(axes_.begin(), axes_.end(), face / 2) - axes_.begin());
  }
  const bool acts =
      std::any_of(rates.begin(), rates.end(), [](const Vector& rate) { return rate != Vector{}; });
  if (!any_over(complex.mesh().comm(), acts)) return std::nullopt;
  return rates;
}

}  // namespace cartan::detail
