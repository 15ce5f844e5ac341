#include <cartan/operators/detail/expression.hpp>

#include <algorithm>
#include <utility>

#include <cartan/forms/detail/basis.hpp>
#include <cartan/mesh/detail/cells.hpp>
#include <cartan/operators/detail/point_function.hpp>
#include <cartan/runtime/error.hpp>
#include <cartan/runtime/text.hpp>

#include "node.hpp"

namespace cartan::detail {
namespace {

Node node_of(Node::Kind kind, int components) {
  Node node;
  node.kind = kind;
  node.components = components;
  return node;
}

Expression expression_from(Node node, std::shared_ptr<const Discretization> discretization = nullptr) {
  return {{{1, finished(std::move(node))}}, std::move(discretization)};
}

NodePointer indicator_of(const Region& region) {
  std::vector<double> inside(region.mesh().local().cells.size());
  for (const int cell : region.local_cells()) inside[cell] = 1;
  return cellwise_leaf(region.mesh(), std::move(inside)).terms[0].node;
}

Expression slot_leaf(Node::Kind kind, const std::shared_ptr<const Variable>& variable) {
  Node node = node_of(kind, components_of(variable->space.k));
  (kind == Node::Kind::trial ? node.trial : node.test).variable = variable.get();
  node.variable = variable;
  if (variable->space.region && !variable->space.region->is_whole()) {
    node = *product_node(Product::mask, indicator_of(*variable->space.region), finished(node));
    node.variable = variable;
  }
  return expression_from(std::move(node), variable->space.discretization);
}

bool is_in_unknowns(const Term& term) {
  return term.node->holds_unknown() && !term.node->test && !term.singular;
}

/// Joins the known terms into one, so that a product of sums is not multiplied out further than it must be.
std::vector<Term> with_known_terms_joined(std::vector<Term> terms) {
  const auto known =
      std::stable_partition(terms.begin(), terms.end(), [](const Term& term) { return !term.node->known(); });
  const std::vector<Term> joined = with_like_terms_joined({known, terms.end()});
  terms.erase(known, terms.end());
  terms.insert(terms.end(), joined.begin(), joined.end());
  return terms;
}

/// Makes one term of those that hold unknowns and nothing singular. It is for a factor of a product that is
/// nonlinear anyway.
std::vector<Term> with_unknown_terms_joined(std::vector<Term> terms) {
  const auto first = std::stable_partition(terms.begin(), terms.end(),
                                           [](const Term& term) { return !is_in_unknowns(term); });
  if (terms.end() - first < 2) return terms;
  Node sum = node_of(Node::Kind::sum, first->node->components);
  sum.operands.assign(first, terms.end());
  terms.erase(first, terms.end());
  terms.push_back({1, finished(std::move(sum))});
  return terms;
}

/// The terms of `other` as they multiply `term`: a singular term meets the mean of the two sides.
std::vector<Term> as_met_by(const Term& term, const Term& other, LeafMap& mirror) {
  if (!term.singular) return {other};
  require_values_at_points({{other}, nullptr}, "a product of two derivatives");
  return with_like_terms_joined({{other.factor / 2, other.node}, {other.factor / 2, mirror(other.node)}});
}

NodePointer argument_of(const Expression& scalar) {
  require_values_at_points(scalar, "a pointwise function");
  for (const Term& term : scalar.terms) {
    if (term.node->test)
      throw Error("an equation must be linear in its test forms, but this one has a function of one");
  }
  return as_one_node(scalar);
}

}  // namespace

Expression cochain_leaf(const AnyCochain& cochain) {
  Node node = node_of(Node::Kind::cochain, components_of(cochain.k()));
  node.cochain = cochain;
  return expression_from(std::move(node), cochain.discretization());
}

Expression field_leaf(int components, const std::shared_ptr<const SamplerFactory>& field, double time) {
  if (!field) return {};
  Node node = node_of(Node::Kind::field, components);
  node.field = field;
  node.time = time;
  return expression_from(std::move(node));
}

Expression trial_leaf(const std::shared_ptr<const Variable>& variable) {
  return slot_leaf(Node::Kind::trial, variable);
}

Expression test_leaf(const std::shared_ptr<const Variable>& variable) {
  return slot_leaf(Node::Kind::test, variable);
}

Expression constant_leaf(double value) {
  Node node = node_of(Node::Kind::constant, 1);
  node.constant[0] = 1;
  return scaled(value, expression_from(std::move(node)));
}

Expression constant_leaf(const Vector& value) {
  if (value == Vector{0, 0, 0}) return {};
  Node node = node_of(Node::Kind::constant, 3);
  node.constant = value;
  return expression_from(std::move(node));
}

Expression cellwise_leaf(const Mesh& mesh, std::vector<double> values) {
  Node node = node_of(Node::Kind::cellwise, 1);
  node.cellwise = std::make_shared<const CellNumbers>(CellNumbers{mesh, std::move(values)});
  return expression_from(std::move(node));
}

Expression position_leaf() { return expression_from(node_of(Node::Kind::position, 3)); }

Expression normal_leaf() { return expression_from(node_of(Node::Kind::normal, 3)); }

Expression resolution_leaf(const std::shared_ptr<const Discretization>& discretization) {
  return expression_from(node_of(Node::Kind::resolution, 1), discretization);
}

Expression axis_leaf(int axis) {
  Node node = node_of(Node::Kind::axis_gradient, 3);
  node.axis = axis;
  return expression_from(std::move(node));
}

Expression scaled(double factor, Expression a) {
  if (factor == 0) a.terms.clear();
  for (Term& term : a.terms) term.factor *= factor;
  return a;
}

Expression sum(Expression a, const Expression& b) {
  a.discretization = common(a.discretization, b.discretization);
  a.terms.insert(a.terms.end(), b.terms.begin(), b.terms.end());
  return a;
}

Expression product(Product kind, const Expression& a, const Expression& b) {
  Expression result{{}, common(a.discretization, b.discretization)};
  LeafMap mirror(mirrored_leaf);
  const auto factors = [](const Expression& own, const Expression& other) {
    const auto holds_unknown = [](const Term& term) { return term.node->holds_unknown(); };
    const std::vector<Term> terms = with_known_terms_joined(own.terms);
    return std::all_of(other.terms.begin(), other.terms.end(), holds_unknown)
               ? with_unknown_terms_joined(terms)
               : terms;
  };
  const std::vector<Term> right_terms = factors(b, a);
  for (const Term& left : factors(a, b)) {
    for (const Term& right : right_terms) {
      for (const Term& x : as_met_by(right, left, mirror)) {
        for (const Term& y : as_met_by(left, right, mirror)) {
          result.terms.push_back(
              {x.factor * y.factor, product_node(kind, x.node, y.node), x.singular || y.singular});
        }
      }
    }
  }
  return result;
}

Expression component_of(const Expression& vector, int axis) {
  if (axis < 0 || axis > 2) throw Error(text("a vector has the components 0, 1 and 2, and not ", axis));
  Expression result = vector;
  for (Term& term : result.terms) term.node = component_node(term.node, axis);
  return result;
}

void append_scalars(const Expression& form, bool vector, std::vector<Expression>& scalars) {
  if (!vector) return scalars.push_back(form);
  const Expression joined = {with_like_terms_joined(form.terms), form.discretization};
  for (int axis = 0; axis < 3; ++axis) scalars.push_back(component_of(joined, axis));
}

Expression function_of(PointFunction function, int components, const std::vector<Expression>& scalars) {
  Node node = node_of(Node::Kind::function, components);
  node.function = std::make_shared<const PointFunction>(std::move(function));
  std::shared_ptr<const Discretization> discretization;
  for (const Expression& scalar : scalars) {
    discretization = common(discretization, scalar.discretization);
    node.operands.push_back({1, argument_of(scalar)});
  }
  if (scalars.empty()) node.operands.push_back({1, argument_of({})});  // Only a leaf has no operand.
  return expression_from(std::move(node), discretization);
}

Expression masked(const Expression& a, const Region& region) {
  if (region.empty()) return scaled(0, a);
  if (region.is_whole()) return a;
  const Expression inside = {{{1, indicator_of(region)}}, nullptr};
  Expression result{{}, a.discretization};
  for (const Term& term : with_known_terms_joined(a.terms)) {
    result = sum(std::move(result),
                 product(term.singular ? Product::scale : Product::mask, inside, {{term}, nullptr}));
  }
  return result;
}

Expression mirrored(const Expression& a) {
  require_values_at_points(a, "a jump or a mean");
  return LeafMap(mirrored_leaf)(a);
}

}  // namespace cartan::detail
