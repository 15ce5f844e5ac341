#pragma once

#include <functional>
#include <string>
#include <vector>

#include <cartan/mesh/mesh.hpp>

namespace cartan {

/// The cells at whose centre a condition holds.
struct NewBlock {
  std::string name;
  std::function<bool(const Vector& centre)> condition;
};

/// A copy of the mesh in which those cells have left their blocks for new ones, whose ids follow the highest
/// so far. Throws InputError if a name is taken, if a new block has no cell, or if two claim the same cell.
/// Collective, also in what a condition throws.
Mesh with_blocks(const Mesh& mesh, const std::vector<NewBlock>& blocks);

}  // namespace cartan
