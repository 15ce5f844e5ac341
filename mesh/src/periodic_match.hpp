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

/// Adds this rank's share of the links between the faces that `options` makes periodic, and between their
/// edges and vertices. Throws InputError if faces do not match. Collective.
void add_periodic_links(const Draft& draft, const MeshOptions& options, std::vector<Link>& links);

/// The same for the side set of this index and the next, which the source calls periodic. If they do not
/// match, it adds a warning instead. Collective.
void link_if_possible(Draft& draft, std::size_t set, std::vector<Link>& links);

}  // namespace cartan::detail
