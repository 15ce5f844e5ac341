#pragma once

#include "../elements/arrays.hpp"
#include "file.hpp"

namespace cartan::detail {

/// Makes blocks of the physical groups of the highest dimension, and side sets of those one lower. Throws
/// InputError. Does not communicate.
MeshArrays arrays_of(GmshFile file, ArrayExtras& extras);

}  // namespace cartan::detail
