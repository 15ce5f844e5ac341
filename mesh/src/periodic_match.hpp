#pragma once

#include <cstdint>
#include <vector>

#include "draft.hpp"

namespace cartan::detail {

/// Two entities that are periodic images of each other.
struct Link {
  std::int64_t from = 0;
  std::int64_t to = 0;
  Orientation orientation = 0;  ///< Takes the own coordinates of `from` to those of `to`.
};

/// This rank's share of the links between the faces that `options` makes periodic, and between their edges
/// and vertices. Throws InputError if faces do not match. Collective.
std::vector<Link> periodic_links(const Draft& draft, const MeshOptions& options);

}  // namespace cartan::detail
