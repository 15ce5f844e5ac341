#include <cartan/operators/extrema.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

#include <cartan/operators/functions.hpp>
#include <cartan/runtime/error.hpp>
#include <cartan/runtime/parallel.hpp>

#include "pointwise.hpp"

namespace cartan {
namespace detail {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

struct NodeDomain {
  explicit NodeDomain(const Discretization& discretization)
      : domain(cell_domain(discretization).at_nodes()) {}
  Domain domain;
};

/// Known scalars, each as one node.
struct Scalars {
  explicit Scalars(const std::vector<Form<0>>& forms) {
    for (const Form<0>& form : forms) {
      const Expression& expression = form.expression();
      require_known(expression);
      require_values_at_points(expression, "an extremum or a mean");
      discretization = common(discretization, expression.discretization);
      nodes.push_back(as_one_node(expression));
    }
    if (!discretization) throw Error("analytic fields alone have no points: use bound_to(complex, form)");
  }

  /// Calls visit(scalar, batch, values at the points, measure of the points).
  template <class Visitor>
  void visit(const Domain& domain, const Visitor& visit) const {
    Pointwise pointwise(domain);
    std::vector<int> places;
    places.reserve(nodes.size());
    for (const NodePointer& node : nodes) places.push_back(pointwise.add(*node));
    pointwise.for_each_batch("cartan::extrema", [&](int batch, const Pack<double>* work) {
      for (std::size_t i = 0; i < places.size(); ++i)
        visit(i, batch, work + places[i], work + pointwise.measure());
    });
  }

  std::shared_ptr<const Discretization> discretization;
  std::vector<NodePointer> nodes;
};

double larger(double a, double b) { return b > a || std::isnan(b) ? b : a; }

/// Spare lanes have no measure, and neither has a corner in which a cell degenerates.
void raise_to_maxima(const Scalars& scalars, const Domain& domain, std::vector<double>& largest) {
  const std::size_t batches = domain.batches<double>();
  std::vector<double> partial(largest.size() * batches, -infinity);
  scalars.visit(domain,
                [&](std::size_t i, int batch, const Pack<double>* values, const Pack<double>* measure) {
                  Pack<double> most = -infinity - Pack<double>{};
                  for (int p = 0; p < domain.points(); ++p) {
                    const Pack<double> value = values[p];
                    most = (measure[p] > 0) & ((value > most) | (value != values[p])) ? value : most;
                  }
                  double& result = partial[i * batches + batch];
                  for (int lane = 0; lane < lanes<double>; ++lane) result = larger(result, most[lane]);
                });
  for (std::size_t n = 0; n < partial.size(); ++n)
    largest[n / batches] = larger(largest[n / batches], partial[n]);
}

std::vector<double> maxima_on(const Scalars& scalars, const std::optional<Boundary>& boundary,
                              Sampling sampling) {
  const Discretization& discretization = *scalars.discretization;
  const std::size_t count = scalars.nodes.size();
  std::vector<double> largest(count, -infinity);
  collectively(discretization.comm(), [&] {
    for (const auto& domain : domains_of(discretization, boundary)) {
      raise_to_maxima(scalars, *domain, largest);
      if (sampling == Sampling::quadrature) continue;
      if (boundary) {
        raise_to_maxima(scalars, domain->at_nodes(), largest);
      } else {
        raise_to_maxima(scalars, discretization.cached<NodeDomain>().domain, largest);
      }
    }
  });
  // MPI does not say what the maximum makes of a NaN, so flags for them follow the values.
  for (std::size_t i = 0; i < count; ++i) largest.push_back(std::isnan(largest[i]) ? 1 : 0);
  MPI_Allreduce(MPI_IN_PLACE, largest.data(), static_cast<int>(largest.size()), MPI_DOUBLE, MPI_MAX,
                discretization.comm());
  for (std::size_t i = 0; i < count; ++i) largest[i] = largest[count + i] != 0 ? std::nan("") : largest[i];
  largest.resize(count);
  return largest;
}

}  // namespace

double maximum_in(const Form<0>& a, const Region& region, Sampling sampling) {
  const Form<0> inside(masked(constant_leaf(1.0), region));
  const auto if_inside = [](double value, double flag) { return flag != 0 ? value : -infinity; };
  return maxima({pointwise(if_inside, a, inside)}, sampling).front();
}

double maximum_in(const Form<0>& a, const Boundary& boundary, Sampling sampling) {
  return maxima_on(Scalars({a}), boundary, sampling).front();
}

double max_over_points(const Expression& expression) {
  if (expression.terms.empty()) return 0;
  const bool scalar = expression.terms.front().node->components == 1;
  const Form<0> square(product(scalar ? Product::scale : Product::dot, expression, expression));
  return std::sqrt(maxima({square}, Sampling::quadrature).front());
}

std::vector<std::vector<double>> means_by_cell(const Expression& a, int components) {
  std::vector<Expression> parts;
  append_scalars(a, components == 3, parts);
  return cell_means_of({parts.begin(), parts.end()});
}

}  // namespace detail

std::vector<std::vector<double>> cell_means_of(const std::vector<Form<0>>& forms) {
  using namespace detail;
  if (forms.empty()) return {};
  const Scalars scalars(forms);
  std::vector<std::vector<double>> means(forms.size());
  collectively(scalars.discretization->comm(), [&] {
    const Domain& domain = cell_domain(*scalars.discretization);
    for (std::vector<double>& values : means) values.resize(domain.used_lanes());
    scalars.visit(domain,
                  [&](std::size_t i, int batch, const Pack<double>* values, const Pack<double>* measure) {
                    Pack<double> sum{};
                    Pack<double> volume{};
                    for (int p = 0; p < domain.points(); ++p) {
                      sum += values[p] * measure[p];
                      volume += measure[p];
                    }
                    const int first = batch * lanes<double>;
                    for (int lane = 0; lane < std::min(lanes<double>, domain.used_lanes() - first); ++lane)
                      means[i][first + lane] = sum[lane] / volume[lane];
                  });
  });
  return means;
}

std::vector<double> maxima(const std::vector<Form<0>>& forms, Sampling sampling) {
  if (forms.empty()) return {};
  return detail::maxima_on(detail::Scalars(forms), std::nullopt, sampling);
}

}  // namespace cartan
