#pragma once

#include <cartan/forms/cochain.hpp>

namespace cartan::detail {

/// An A with d A = B and no tangential part on the boundary, for which <A, B> does not depend on the gauge. A
/// slight flux through the boundary, as curved cells leave, is taken out of B first. Throws Error, with the
/// reason, if more of B crosses the boundary, or it has a net flux along a period or round a hole.
/// Collective.
Cochain<1> vector_potential(const DeRham& complex, const Cochain<2>& B);

}  // namespace cartan::detail
