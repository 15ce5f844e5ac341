#pragma once

#include <string>

#include "case/case.hpp"

// Bytes are summed over the ranks, and every function is collective.
namespace cartan::driver {

/// The size that the mesh will have, found without building a box or refining a mesh.
MeshSize planned_size(const MeshSource& mesh);
/// Whether that is much cheaper than building the mesh.
inline bool is_size_known_early(const MeshSource& mesh) { return mesh.is_box() || mesh.options.refine > 0; }

/// The model's estimate for a run on such a mesh, for the user to read; empty if it has none.
std::string memory_description(const Case& input, const MeshSize& size);
/// Throws InputError if that is more than is free.
void require_memory_to_run(const Case& input, const MeshSize& size);
/// Throws InputError if even the mesh of a box or a refined file would not fit.
void require_memory_to_mesh(const MeshSource& mesh);

/// The most that has been resident so far.
double peak_memory();

}  // namespace cartan::driver
