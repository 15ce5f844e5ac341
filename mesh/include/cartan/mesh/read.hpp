#pragma once

#include <filesystem>

#include <cartan/mesh/mesh.hpp>

namespace cartan {

/// Reads an Exodus or a Gmsh file, whichever its first bytes show it to be. Throws InputError. Collective.
///
/// A Gmsh file has the format 2.2 or 4.1, as text or binary, and rank 0 reads it. Its physical groups become
/// blocks and side sets. The sides that it calls periodic are glued, unless `options` name periodic axes or
/// sides of their own.
Mesh read_mesh(const std::filesystem::path& file, const MeshOptions& options = {},
               MPI_Comm comm = MPI_COMM_WORLD);

}  // namespace cartan
