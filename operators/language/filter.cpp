#include <cartan/operators/filter.hpp>

#include <cartan/forms/detail/discretization.hpp>
#include <cartan/mesh/detail/cells.hpp>
#include <cartan/runtime/error.hpp>
#include <cartan/runtime/parallel.hpp>

#include "node.hpp"

namespace cartan::detail {
namespace {

// A mask is constant in each cell, and so commutes with the filter.
NodePointer filtered(const NodePointer& node, const std::shared_ptr<const std::vector<Vector>>& rates) {
  if (node->is_mask())
    return product_node(Product::mask, node->operands[0].node, filtered(node->operands[1].node, rates));
  if (!node->known() && (node->kind != Node::Kind::trial || !node->is_plain_slot()))
    throw Error("modal_filter takes a known form, or a sum of trial forms and of d of them");
  Node filter;
  filter.kind = Node::Kind::filter;
  filter.components = node->components;
  filter.rates = rates;
  filter.operands = {{1, node}};
  return finished(std::move(filter));
}

}  // namespace

Expression modal_filter(const Expression& a, std::vector<Vector> rates) {
  if (a.terms.empty()) return a;
  require_values_at_points(a, "modal_filter");
  if (!a.discretization)
    throw Error("modal_filter of analytic fields alone has no cells: use bound_to(complex, form)");
  const Mesh& mesh = a.discretization->mesh();
  if (any_over(mesh.comm(), rates.size() != mesh.local().cells.size()))
    throw Error("modal_filter needs three rates for each cell that its rank holds");
  const auto shared = std::make_shared<const std::vector<Vector>>(std::move(rates));
  Expression result = a;
  for (Term& term : result.terms) term.node = filtered(term.node, shared);
  return result;
}

}  // namespace cartan::detail
