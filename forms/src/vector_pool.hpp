#pragma once

#include <cartan/forms/detail/discretization.hpp>

namespace cartan::detail {

/// Makes the Tpetra maps of the four spaces, so that making a cochain needs no communication. Collective.
void prepare_vectors(const Discretization& discretization);

}  // namespace cartan::detail
