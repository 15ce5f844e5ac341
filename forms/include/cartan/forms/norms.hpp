#pragma once

#include <memory>

#include <cartan/forms/cochain.hpp>
#include <cartan/forms/field.hpp>

namespace cartan {

namespace detail {
double l2_error(const AnyCochain& cochain, const std::shared_ptr<const SamplerFactory>& exact, double time);
}

/// The L2 norm of cochain - exact, by a finer quadrature than the inner product's. Collective.
template <int k>
double l2_error(const Cochain<k>& cochain, const Proxy<k>& exact, double time = 0) {
  return detail::l2_error(cochain.any(), exact.factory(), time);
}

template <int k>
double l2_norm(const Cochain<k>& cochain) {
  return l2_error(cochain, Proxy<k>());
}

}  // namespace cartan
