#include "node.hpp"

#include <algorithm>
#include <utility>

#include <cartan/runtime/error.hpp>
#include <cartan/runtime/text.hpp>

namespace cartan::detail {
namespace {

bool are_alike(const Node& a, const Node& b) {
  return a.trial == b.trial && a.test == b.test && !a.nonlinear && !b.nonlinear;
}

void inherit_slots(Node& node) {
  node.trial = node.test = {};
  node.nonlinear = false;
  for (const Term& operand : node.operands) {
    const Node& below = *operand.node;
    if (node.kind == Node::Kind::product && node.test && below.test) {
      throw Error("an equation must be linear in its test forms, but this one multiplies two of them");
    }
    const bool stays_linear = node.kind == Node::Kind::sum        ? are_alike(below, *node.operands[0].node)
                              : node.kind == Node::Kind::function ? !below.trial
                                                                  : !(node.trial && below.trial);
    node.nonlinear = node.nonlinear || below.nonlinear || !stays_linear;
    if (below.trial) node.trial = below.trial;
    if (below.test) node.test = below.test;
  }
  if (node.nonlinear) node.trial = {};
}

}  // namespace

std::shared_ptr<const Discretization> common(const std::shared_ptr<const Discretization>& a,
                                             const std::shared_ptr<const Discretization>& b) {
  if (a && b && a != b) throw Error("the forms in one expression must come from the same DeRham complex");
  return a ? a : b;
}

NodePointer finished(Node node) {
  if (node.is_slot()) {
    Slot& slot = node.kind == Node::Kind::trial ? node.trial : node.test;
    slot.axis = node.axis;
    slot.across = node.across;
  } else {
    inherit_slots(node);
  }
  return std::make_shared<const Node>(std::move(node));
}

NodePointer product_node(Product kind, const NodePointer& a, const NodePointer& b) {
  Node node;
  node.kind = Node::Kind::product;
  node.components = kind == Product::dot ? 1 : b->components;
  node.product = kind;
  node.operands = {{1, a}, {1, b}};
  return finished(std::move(node));
}

NodePointer component_node(const NodePointer& vector, int axis) {
  Node node;
  node.kind = Node::Kind::component;
  node.axis = axis;
  node.operands = {{1, vector}};
  return finished(std::move(node));
}

NodePointer as_one_node(const Expression& scalar) {
  if (scalar.terms.size() == 1 && scalar.terms[0].factor == 1) return scalar.terms[0].node;
  Node node;
  node.kind = scalar.terms.empty() ? Node::Kind::constant : Node::Kind::sum;
  node.operands = scalar.terms;
  return finished(std::move(node));
}

std::vector<Term> with_like_terms_joined(const std::vector<Term>& terms) {
  std::vector<std::vector<Term>> groups;
  for (const Term& term : terms) {
    const auto group = std::find_if(groups.begin(), groups.end(), [&](const std::vector<Term>& members) {
      return members[0].singular == term.singular && are_alike(*members[0].node, *term.node);
    });
    (group == groups.end() ? groups.emplace_back() : *group).push_back(term);
  }
  std::vector<Term> result;
  result.reserve(groups.size());
  for (const std::vector<Term>& members : groups) {
    Node node;
    node.components = members[0].node->components;
    node.operands = members;
    result.push_back(members.size() == 1 ? members[0]
                                         : Term{1, finished(std::move(node)), members[0].singular});
  }
  return result;
}

NodePointer LeafMap::operator()(const NodePointer& node) {
  const auto found = done_.find(node);
  if (found != done_.end()) return found->second;
  if (node->operands.empty()) return done_[node] = rule_(node);
  Node copy = *node;
  bool changed = false;
  for (Term& operand : copy.operands) {
    const NodePointer before = std::exchange(operand.node, (*this)(operand.node));
    changed = changed || operand.node != before;
  }
  return done_[node] = changed ? finished(std::move(copy)) : node;
}

Expression LeafMap::operator()(Expression expression) {
  for (Term& term : expression.terms) term.node = (*this)(term.node);
  return expression;
}

NodePointer mirrored_leaf(const NodePointer& leaf) {
  if (leaf->kind == Node::Kind::constant) return leaf;
  Node copy = *leaf;
  copy.across = !copy.across;
  return finished(std::move(copy));
}

bool holds(const Node& node, Node::Kind kind) {
  return node.kind == kind || std::any_of(node.operands.begin(), node.operands.end(),
                                          [kind](const Term& operand) { return holds(*operand.node, kind); });
}

void require_known(const Expression& expression) {
  for (const Term& term : expression.terms) {
    if (!term.node->known()) throw Error("an expression with a trial or test form in it has no value");
  }
}

bool has_singular_terms(const Expression& expression) {
  return std::any_of(expression.terms.begin(), expression.terms.end(),
                     [](const Term& term) { return term.singular; });
}

void require_values_at_points(const Expression& expression, const char* user) {
  if (!has_singular_terms(expression)) return;
  throw Error(text(user,
                   " needs values at points, and d of a form that jumps between cells has none on the faces: "
                   "project it to a cochain first, or use d_in_cells"));
}

}  // namespace cartan::detail
