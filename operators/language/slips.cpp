#include "slips.hpp"

#include <algorithm>
#include <set>

#include <cartan/forms/detail/discretization.hpp>
#include <cartan/forms/detail/slips.hpp>
#include <cartan/runtime/parallel.hpp>

#include "node.hpp"

namespace cartan::detail {
namespace {

void collect(const Node& node, std::set<const Node*>& seen, std::vector<const Node*>& leaves) {
  if (!seen.insert(&node).second) return;
  if (node.operands.empty()) leaves.push_back(&node);
  for (const Term& operand : node.operands) collect(*operand.node, seen, leaves);
}

/// A factor that is given cell by cell, as the mask of a region is, may well confine the term.
bool reaches_beyond_a_region(const std::vector<const Node*>& leaves) {
  const auto has_region = [](const Node* leaf) {
    return leaf->cochain && leaf->cochain->origin().has_region;
  };
  const auto is_cellwise = [](const Node* leaf) { return leaf->cellwise || leaf->pieces; };
  return std::any_of(leaves.begin(), leaves.end(), has_region) &&
         std::none_of(leaves.begin(), leaves.end(), is_cellwise);
}

}  // namespace

void warn_of_slips(const Discretization& discretization, const std::vector<Integral>& integrals) {
  Slips& slips = discretization.cached<Slips>();
  const bool checks_regions = slips.has_cochains_of_regions && !slips.warned_of_regions;
  if (!checks_regions && !checks_invariance(discretization)) return;
  std::vector<FieldUse> fields;
  bool reaches = false;
  for (const Integral& integral : integrals) {
    for (const Integrand& part : integral.parts()) {
      for (const Term& term : part.expression.terms) {
        std::set<const Node*> seen;
        std::vector<const Node*> leaves;
        collect(*term.node, seen, leaves);
        reaches = reaches || (!part.boundary && reaches_beyond_a_region(leaves));
        for (const Node* leaf : leaves) {
          if (leaf->kind == Node::Kind::field)
            fields.push_back(
                {leaf->field.get(), leaf->components, leaf->time, part.boundary ? &*part.boundary : nullptr});
        }
      }
    }
  }
  warn_of_varying_fields(discretization, fields);
  if (!checks_regions || !reaches) return;
  slips.warned_of_regions = true;
  report(discretization.comm(),
         "warning: a cochain that was made on a region is integrated over the whole mesh, where it falls to "
         "zero across one more layer of cells. Integrate over the region, or use restricted(cochain, "
         "region). If that layer is meant, add the cochain to a zero one");
}

}  // namespace cartan::detail
