#pragma once

#include <vector>

#include <cartan/mesh/mesh.hpp>

namespace cartan {

/// Independent translations under which the mesh is periodic, at most three. Those along the axes come in the
/// order x, y, z. The axes along which the mesh is invariant are left out, and so are sides that
/// meet. Collective.
std::vector<Vector> periods(const Mesh& mesh);

}  // namespace cartan
