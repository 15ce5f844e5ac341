#pragma once

#include <vector>

#include <cartan/mesh/mesh.hpp>

namespace cartan::detail {

/// Puts the 20 or 27 nodes of a hexahedron into Exodus order if they are in VTK's, as meshio leaves them. The
/// positions decide, since meshio keeps whichever order it was given.
void mend_hexahedron_order(std::vector<Vector>& nodes);

}  // namespace cartan::detail
