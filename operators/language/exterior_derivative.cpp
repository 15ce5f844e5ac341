#include <algorithm>
#include <set>
#include <utility>

#include <cartan/forms/detail/basis.hpp>
#include <cartan/forms/detail/discretization.hpp>
#include <cartan/forms/detail/incidence.hpp>
#include <cartan/runtime/error.hpp>

#include "derivation.hpp"

namespace cartan::detail {
namespace {

using Kind = Node::Kind;

/// The degree of a cochain, a trial form or a test form, and -1 for any other node.
int degree_of_leaf(const Node& node) {
  if (node.axis >= 0 || node.frame_axis >= 0) return -1;
  if (node.kind == Kind::cochain) return node.cochain->k();
  return node.is_slot() ? (node.trial ? node.trial : node.test).k() : -1;
}

bool lives_on_region(const Node& node) { return node.kind == Kind::product && node.variable; }

/// d by the incidence matrix, or null if it is zero. A form that lives on a region ends at its faces.
NodePointer exact_derivative(const Node& node) {
  Node result = node;
  if (lives_on_region(node)) {
    result.operands[1].node = exact_derivative(*node.operands[1].node);
    if (!result.operands[1].node) return nullptr;
  } else if (node.kind == Kind::cochain) {
    result.cochain = apply_incidence(*node.cochain);
  } else if (std::exchange((node.trial ? result.trial : result.test).differentiated, true)) {
    return nullptr;
  }
  result.components =
      components_of(degree_of_leaf(lives_on_region(node) ? *result.operands[1].node : result));
  return finished(std::move(result));
}

bool is_continuous(const Node& node) {
  if (!node.operands.empty()) {
    return node.kind != Kind::partial && node.kind != Kind::filter &&
           std::all_of(node.operands.begin(), node.operands.end(),
                       [](const Term& term) { return is_continuous(*term.node); });
  }
  return node.kind == Kind::field || node.kind == Kind::constant || node.kind == Kind::position ||
         degree_of_leaf(node) == 0;
}

/// Whether its trace as a k-form is sure to be the same on both sides of every face.
bool is_conforming(int k, const Node& node) {
  if (degree_of_leaf(node) == k || is_continuous(node)) return true;
  return node.kind == Kind::product && node.product == Product::scale &&
         is_continuous(*node.operands[0].node) && is_conforming(k, *node.operands[1].node);
}

Term frame_derivative(Node leaf, int axis) {
  leaf.frame_axis = axis;
  return {1, finished(std::move(leaf))};
}

std::vector<Term> partial_of_leaf(const NodePointer& leaf, int axis) {
  if (leaf->kind == Kind::constant || leaf->kind == Kind::cellwise) return {};
  if (leaf->kind == Kind::per_volume && leaf->frame_axis < 0) return {frame_derivative(*leaf, axis)};
  const int k = degree_of_leaf(*leaf);
  if (leaf->frame_axis >= 0 ||
      (k < 0 && (leaf->is_slot() || leaf->kind == Kind::cochain || leaf->kind == Kind::partial))) {
    throw Error(
        "d of a product, a star or a function cannot be differentiated again: integrate by parts, or project "
        "it to a cochain first");
  }
  if (k < 0) {
    Node partial;
    partial.kind = Kind::partial;
    partial.components = leaf->components;
    partial.axis = axis;
    partial.operands = {{1, leaf}};
    return {{1, finished(std::move(partial))}};
  }
  Node of_components = *leaf;
  of_components.axis = axis;
  std::vector<Term> terms = {{1, finished(std::move(of_components))}};
  if (k > 0) terms.push_back(frame_derivative(*leaf, axis));
  return terms;
}

/// vector ^ a, for a k-form a.
Expression wedge_with(const Expression& vector, int k, const Expression& a) {
  return k == 0 ? product(Product::scale, a, vector)
                : product(k == 1 ? Product::cross : Product::dot, vector, a);
}

/// The sum of grad(xi) ^ da/dxi over the cell's coordinates xi.
Expression by_partial_derivatives(int k, const Expression& a) {
  Expression result{{}, a.discretization};
  for (int axis = 0; axis < 3; ++axis) {
    if (a.discretization && a.discretization->degrees().invariant(axis)) continue;
    Derivation partial([axis](const NodePointer& leaf) { return partial_of_leaf(leaf, axis); },
                       [](const NodePointer& leaf) { return leaf; });
    result = sum(std::move(result), wedge_with(axis_leaf(axis), k, partial(a)));
  }
  result.terms = with_like_terms_joined(result.terms);
  return result;
}

void find_regions(const NodePointer& node, std::set<const Node*>& seen,
                  std::vector<NodePointer>& indicators) {
  if (!seen.insert(node.get()).second) return;
  if (lives_on_region(*node)) indicators.push_back(node->operands[0].node);
  for (const Term& operand : node->operands) find_regions(operand.node, seen, indicators);
}

/// across(a) - a, but zero on the faces of a region on which one of its forms lives: that is where the form
/// ends.
Expression rise_across_faces(const Term& term) {
  const PointFunction equal = [](const std::vector<int>& /*along*/, std::size_t count,
                                 const double* const* in, double* out) {
    for (std::size_t p = 0; p < count; ++p) out[p] = in[0][p] == in[1][p] ? 1 : 0;
  };
  const Expression a = {{term}, nullptr};
  Expression rise = sum(mirrored(a), scaled(-1, a));
  std::set<const Node*> seen;
  std::vector<NodePointer> indicators;
  find_regions(term.node, seen, indicators);
  for (const NodePointer& indicator : indicators) {
    const Expression inside = {{{1, indicator}}, nullptr};
    rise = product(Product::mask, function_of(equal, 1, {inside, mirrored(inside)}), rise);
  }
  return rise;
}

Expression differentiate(int k, const Expression& a, bool with_jumps) {
  require_values_at_points(a, "a second derivative");
  Expression result{{}, a.discretization};
  Expression inexact = result;
  Expression rise = result;
  for (const Term& term : a.terms) {
    const Node& node = *term.node;
    if (degree_of_leaf(lives_on_region(node) ? *node.operands[1].node : node) == k) {
      if (NodePointer exact = exact_derivative(node)) result.terms.push_back({term.factor, std::move(exact)});
      continue;
    }
    inexact.terms.push_back(term);
    if (with_jumps && !is_conforming(k, node)) rise = sum(std::move(rise), rise_across_faces(term));
  }
  if (inexact.terms.empty()) return result;
  Expression on_faces = wedge_with(normal_leaf(), k, rise);
  for (Term& term : on_faces.terms) term.singular = true;
  return sum(sum(std::move(result), by_partial_derivatives(k, inexact)), on_faces);
}

}  // namespace

Expression derivative(int k, const Expression& a) { return differentiate(k, a, true); }

Expression curl_in_cells(const Expression& a) {
  Expression result = a;
  for (Term& term : result.terms) {
    Node leaf = unmasked(*term.node);
    if (degree_of_leaf(leaf) != 2 || leaf.test || leaf.across || term.singular)
      throw Error(
          "curl_in_cells takes a sum of cochains and trial forms of degree 2: use d_in_cells for any other "
          "form");
    leaf.axis = curl_axis;
    const NodePointer curl = finished(std::move(leaf));
    term.node = term.node->is_mask() ? product_node(Product::mask, term.node->operands[0].node, curl) : curl;
  }
  return result;
}

Expression derivative_in_cells(int k, const Expression& a) { return differentiate(k, a, false); }

}  // namespace cartan::detail
