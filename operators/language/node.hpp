#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include <cartan/operators/detail/expression.hpp>

namespace cartan::detail {

/// As the axis of a 2-form's leaf or slot, it stands for the curl inside each cell, as a 2-form.
constexpr int curl_axis = 3;

/// A trial or test form, or d of one.
struct Slot {
  const Variable* variable = nullptr;
  bool differentiated = false;
  int axis = -1;        ///< If not -1, its reference components are differentiated along this axis.
  bool across = false;  ///< It is that of the cell on the other side of an interior face.

  explicit operator bool() const { return variable != nullptr; }
  int k() const { return variable->space.k + (differentiated ? 1 : 0); }
  friend bool operator==(Slot a, Slot b) {
    return a.variable == b.variable && a.differentiated == b.differentiated && a.axis == b.axis &&
           a.across == b.across;
  }
};

struct CellNumbers {
  Mesh mesh;
  std::vector<double> values;
};

/// Scalar fields, each of which is sampled in its own cells alone.
struct FieldPieces {
  Mesh mesh;
  std::vector<ScalarField> fields;
  std::vector<int> field_of_cell;
};

/// A cochain, a trial form or a test form is P a, where the matrix P pushes the reference components a
/// forward. Its derivative along an axis is two leaves: P a' has `axis`, and P' a has `frame_axis`.
struct Node {
  enum class Kind {
    // Leaves.
    cochain,
    trial,
    test,
    field,
    pieces,
    constant,
    cellwise,
    position,
    normal,
    resolution,
    axis_gradient,
    per_volume,  ///< 1 / det J, the push-forward of 3-forms.
    // With operands.
    partial,    ///< Of a known leaf, along `axis`, from its values at the points.
    component,  ///< Number `axis`.
    filter,     ///< See modal_filter.
    function,
    sum,
    product
  };

  Kind kind = Kind::sum;
  int components = 1;
  Slot trial;  ///< The trial form in this node or below it, if the node is linear in it.
  Slot test;
  bool nonlinear = false;  ///< It holds trial forms in any other way.

  bool across = false;  ///< A leaf, as the cell on the other side of an interior face has it.
  int axis = -1;
  int frame_axis = -1;
  std::shared_ptr<const Variable> variable;     ///< trial, test, and the mask of one that lives on a region
  std::optional<AnyCochain> cochain;            ///< cochain
  std::shared_ptr<const SamplerFactory> field;  ///< field
  std::shared_ptr<const FieldPieces> pieces;    ///< pieces
  double time = 0;                              ///< field, pieces
  Vector constant{};                            ///< constant
  std::shared_ptr<const CellNumbers> cellwise;  ///< cellwise
  std::shared_ptr<const std::vector<Vector>> rates;  ///< filter
  std::shared_ptr<const PointFunction> function;     ///< function
  std::vector<int> along;                            ///< function: the operands by which it is differentiated
  Product product = Product::scale;                  ///< product
  std::vector<Term> operands;                        ///< With the factor 1, except in a sum.

  bool holds_unknown() const { return trial || nonlinear; }
  bool known() const { return !holds_unknown() && !test; }
  bool is_slot() const { return kind == Kind::trial || kind == Kind::test; }
  bool is_plain_slot() const { return is_slot() && !across && axis < 0 && frame_axis < 0; }
  bool is_mask() const { return kind == Kind::product && product == Product::mask; }
};

using NodePointer = std::shared_ptr<const Node>;

/// The one of the two that is not null. Throws Error if they are two different complexes.
std::shared_ptr<const Discretization> common(const std::shared_ptr<const Discretization>& a,
                                             const std::shared_ptr<const Discretization>& b);

/// Fills in `trial`, `test` and `nonlinear` from the operands, or a slot from `axis` and `across`.
NodePointer finished(Node node);
NodePointer product_node(Product kind, const NodePointer& a, const NodePointer& b);
NodePointer component_node(const NodePointer& vector, int axis);

/// The whole of a scalar without test forms.
NodePointer as_one_node(const Expression& scalar);

/// Makes one term of those that have the same trial and test forms.
std::vector<Term> with_like_terms_joined(const std::vector<Term>& terms);

/// Copies nodes with other leaves. What was shared stays shared, and what does not change is not copied.
class LeafMap {
 public:
  using Rule = std::function<NodePointer(const NodePointer& leaf)>;
  explicit LeafMap(Rule rule) : rule_(std::move(rule)) {}

  NodePointer operator()(const NodePointer& node);
  Expression operator()(Expression expression);

 private:
  Rule rule_;
  std::map<NodePointer, NodePointer> done_;
};

/// A leaf as the cell on the other side of an interior face has it.
NodePointer mirrored_leaf(const NodePointer& leaf);

/// An unknown that lives on a region, or its value, without the mask of that region. Any other node as it is.
inline const Node& unmasked(const Node& node) {
  return node.is_mask() && node.variable ? *node.operands[1].node : node;
}

/// Whether there is a node of this kind in it or below it.
bool holds(const Node& node, Node::Kind kind);

/// Throws Error if it holds a trial or test form.
void require_known(const Expression& expression);

bool has_singular_terms(const Expression& expression);
/// Throws Error if it has; `user` begins the message.
void require_values_at_points(const Expression& expression, const char* user);

}  // namespace cartan::detail
