#pragma once

#include <functional>
#include <memory>
#include <vector>

#include <cartan/operators/integral.hpp>

#include "face_pairs.hpp"
#include "language/node.hpp"

namespace cartan::detail {

/// The leaves that some integrals take from across their interior faces. The other side evaluates them and
/// sends them over. For a trial form it sends its push-forward.
class AcrossValues {
 public:
  /// Collective.
  AcrossValues(const Discretization& discretization, const std::vector<Integral>& integrals);

  /// What writes a leaf's value for a batch. Empty if the leaf is not here.
  std::function<void(int batch, Pack<double>* out)> reader_of(const Domain& domain, const Node& leaf) const;

 private:
  struct Group {
    std::shared_ptr<const FacePairs> pairs;
    std::vector<NodePointer> leaves = {};  ///< As their own side has them.
    std::vector<int> starts = {0};         ///< Of each leaf among a point's entries.
    Array<double> values = {};
  };

  static void evaluate(Group& group);

  std::vector<Group> groups_;
};

}  // namespace cartan::detail
