#pragma once

#include <algorithm>

#include <cartan/operators/integral.hpp>

#include "node.hpp"

namespace cartan::detail {

/// The terms for whose nodes a condition holds.
template <class Condition>
Integral terms_where(const Integral& integral, const Condition& holds) {
  Integral result;
  for (Integrand part : integral.parts()) {
    std::vector<Term>& terms = part.expression.terms;
    terms.erase(
        std::remove_if(terms.begin(), terms.end(), [&](const Term& term) { return !holds(*term.node); }),
        terms.end());
    result += Integral(std::move(part));
  }
  return result;
}

}  // namespace cartan::detail
