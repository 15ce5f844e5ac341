#include "derivation.hpp"

#include <cartan/runtime/error.hpp>

namespace cartan::detail {

Expression Derivation::operator()(const Expression& expression) {
  Expression result{{}, expression.discretization};
  for (const Term& term : expression.terms) {
    for (const Term& part : of(term.node))
      result.terms.push_back({term.factor * part.factor, part.node, term.singular});
  }
  return result;
}

const std::vector<Term>& Derivation::of(const NodePointer& node) {
  const auto found = done_.find(node);
  if (found != done_.end()) return found->second;
  return done_[node] = with_like_terms_joined(by_rules(node));
}

std::vector<Term> Derivation::by_rules(const NodePointer& node) {
  std::vector<Term> terms;
  switch (node->kind) {
    case Node::Kind::sum:
      for (const Term& operand : node->operands) {
        for (const Term& part : of(operand.node)) terms.push_back({operand.factor * part.factor, part.node});
      }
      return terms;
    case Node::Kind::component:
      for (const Term& part : of(node->operands[0].node))
        terms.push_back({part.factor, component_node(part.node, node->axis)});
      return terms;
    case Node::Kind::filter:
      for (const Term& part : of(node->operands[0].node)) {
        if (!part.node->is_plain_slot())
          throw Error("modal_filter has a derivative by a trial form that it filters, and no other");
        Node filter = *node;
        filter.operands[0].node = part.node;
        terms.push_back({part.factor, finished(std::move(filter))});
      }
      return terms;
    case Node::Kind::product: {
      const NodePointer& a = node->operands[0].node;
      const NodePointer& b = node->operands[1].node;
      for (const Term& part : of(a))
        terms.push_back({part.factor, product_node(node->product, part.node, value_(b))});
      for (const Term& part : of(b))
        terms.push_back({part.factor, product_node(node->product, value_(a), part.node)});
      return terms;
    }
    case Node::Kind::function:
      return by_chain_rule(node);
    default:
      return rule_(node);
  }
}

std::vector<Term> Derivation::by_chain_rule(const NodePointer& node) {
  std::vector<Term> terms;
  for (std::size_t j = 0; j < node->operands.size(); ++j) {
    const std::vector<Term>& inner = of(node->operands[j].node);
    if (inner.empty()) continue;
    Node outer = *value_(node);
    outer.along.push_back(static_cast<int>(j));
    const NodePointer slope = finished(std::move(outer));
    for (const Term& part : inner)
      terms.push_back({part.factor, product_node(Product::scale, part.node, slope)});
  }
  return terms;
}

}  // namespace cartan::detail
