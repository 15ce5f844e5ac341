#include <cartan/operators/linearization.hpp>

#include <algorithm>
#include <array>

#include <cartan/forms/detail/incidence.hpp>
#include <cartan/runtime/error.hpp>

#include "derivation.hpp"

namespace cartan {

using namespace detail;

namespace {

/// Puts cochains in the place of trial forms, or of test forms. Each is differentiated at most once.
class Substitution {
 public:
  explicit Substitution(const std::vector<TrialValue>& state, Node::Kind kind = Node::Kind::trial)
      : kind_(kind) {
    for (const TrialValue& value : state) {
      common(value.variable->space.discretization, value.values.discretization());
      cochains_[value.variable.get()][0] = value.values;
    }
  }

  bool has(Slot slot) const { return cochains_.count(slot.variable) != 0; }

  NodePointer operator()(const NodePointer& leaf) {
    if (leaf->kind != kind_) return leaf;
    const Slot slot = leaf->trial ? leaf->trial : leaf->test;
    if (!has(slot)) throw Error("a trial form of the equation is not among the unknowns");
    auto& [plain, differentiated] = cochains_.at(slot.variable);
    if (slot.differentiated && !differentiated) differentiated = apply_incidence(*plain);
    Node node = *leaf;
    node.kind = Node::Kind::cochain;
    node.cochain = slot.differentiated ? differentiated : plain;
    node.variable = nullptr;
    return finished(std::move(node));
  }

 private:
  Node::Kind kind_;
  std::map<const Variable*, std::array<std::optional<AnyCochain>, 2>> cochains_;
};

template <class Map>
Integral mapped(const Integral& integral, Map map) {
  Integral result;
  for (Integrand part : integral.parts()) {
    part.expression = map(part.expression);
    result += Integral(std::move(part));
  }
  return result;
}

}  // namespace

Integral evaluated_at(const Integral& integral, const std::vector<TrialValue>& state) {
  return mapped(integral, LeafMap(Substitution(state)));
}

Integral tested_with(const Integral& integral, const std::vector<TrialValue>& tests) {
  const Substitution substitution(tests, Node::Kind::test);
  LeafMap substitute(substitution);
  return mapped(integral, [&](const Expression& expression) {
    Expression kept{{}, expression.discretization};
    std::copy_if(expression.terms.begin(), expression.terms.end(), std::back_inserter(kept.terms),
                 [&](const Term& term) { return substitution.has(term.node->test); });
    return substitute(kept);
  });
}

Integral linearized(const Integral& integral, const std::vector<TrialValue>& state) {
  const auto direction = [](const NodePointer& leaf) {
    return leaf->kind == Node::Kind::trial ? std::vector<Term>{{1, leaf}} : std::vector<Term>();
  };
  return mapped(integral, Derivation(direction, Substitution(state)));
}

}  // namespace cartan
