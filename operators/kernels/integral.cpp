#include <cartan/operators/integral.hpp>

#include <algorithm>

#include <cartan/runtime/error.hpp>
#include <cartan/runtime/parallel.hpp>

#include "across.hpp"
#include "language/slips.hpp"
#include "pointwise.hpp"
#include "terms.hpp"

namespace cartan {
namespace detail {
namespace {

void add_integrals(const DomainTerms& part, const AcrossValues& across, std::vector<double>& totals) {
  const Domain& domain = *part.domain;
  const std::size_t batches = domain.batches<double>();
  Pointwise pointwise(domain, &across);
  std::vector<int> places;
  places.reserve(part.terms.size());
  for (const Term& term : part.terms) places.push_back(pointwise.add(*term.node));
  std::vector<double> partial(part.terms.size() * batches);
  pointwise.for_each_batch("cartan::functional", [&](int batch, const Pack<double>* work) {
    for (std::size_t t = 0; t < places.size(); ++t) {
      Pack<double> sum{};
      for (int p = 0; p < domain.points(); ++p)
        sum += weighted(work[pointwise.measure() + p], work[places[t] + p]);
      partial[t * batches + batch] = sum_of_lanes<double>(sum);
    }
  });
  for (std::size_t t = 0; t < part.terms.size(); ++t) {
    long double sum = 0;  // Differences of energies must stay at round-off on any number of cells.
    for (std::size_t batch = 0; batch < batches; ++batch) sum += partial[t * batches + batch];
    totals[part.integral[t]] += part.terms[t].factor * static_cast<double>(sum);
  }
}

}  // namespace

std::vector<DomainTerms> terms_by_domain(const Discretization& discretization,
                                         const std::vector<Integral>& integrals) {
  std::vector<DomainTerms> result;
  for (std::size_t i = 0; i < integrals.size(); ++i) {
    for (const Integrand& part : integrals[i].parts()) {
      const std::vector<Term>& terms = part.expression.terms;
      if (terms.empty()) continue;
      for (const auto& domain : part.interior
                                    ? std::vector{pairs_of(discretization, *part.interior)->domain()}
                                    : domains_of(discretization, part.boundary)) {
        auto entry = std::find_if(result.begin(), result.end(),
                                  [&](const DomainTerms& other) { return other.domain == domain; });
        if (entry == result.end()) entry = result.insert(entry, {domain, part.interior, {}, {}});
        entry->terms.insert(entry->terms.end(), terms.begin(), terms.end());
        entry->integral.resize(entry->terms.size(), static_cast<int>(i));
      }
    }
  }
  return result;
}

}  // namespace detail

std::vector<double> values(const std::vector<Integral>& integrals) {
  std::shared_ptr<const detail::Discretization> discretization;
  bool has_terms = false;
  for (const Integral& integral : integrals) {
    for (const detail::Integrand& part : integral.parts()) {
      detail::require_known(part.expression);
      discretization = detail::common(discretization, part.expression.discretization);
      has_terms = has_terms || !part.expression.terms.empty();
    }
  }
  std::vector<double> totals(integrals.size());
  if (!has_terms) return totals;
  if (!discretization)
    throw Error("an integral of analytic fields alone has no mesh: use value(complex, integral)");
  detail::warn_of_slips(*discretization, integrals);
  const detail::AcrossValues across(*discretization, integrals);
  collectively(discretization->comm(), [&] {
    for (const auto& part : detail::terms_by_domain(*discretization, integrals))
      detail::add_integrals(part, across, totals);
  });
  sum_over(discretization->comm(), totals.data(), static_cast<int>(totals.size()));
  return totals;
}

}  // namespace cartan
