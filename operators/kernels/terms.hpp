#pragma once

#include <memory>
#include <vector>

#include <cartan/operators/integral.hpp>

#include "domain.hpp"

namespace cartan::detail {

/// The terms that some integrals have on one domain.
struct DomainTerms {
  std::shared_ptr<const Domain> domain;
  std::optional<InteriorFaces> interior;
  std::vector<Term> terms;
  std::vector<int> integral;  ///< Which of the integrals each term belongs to.
};

std::vector<DomainTerms> terms_by_domain(const Discretization& discretization,
                                         const std::vector<Integral>& integrals);

}  // namespace cartan::detail
