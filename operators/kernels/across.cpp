#include "across.hpp"

#include <algorithm>
#include <set>

#include <cartan/runtime/parallel.hpp>

#include "pointwise.hpp"

namespace cartan::detail {
namespace {

/// Whether two leaves are the same, but for their side.
bool are_twins(const Node& a, const Node& b) {
  const auto cochain_of = [](const Node& leaf) { return leaf.cochain ? leaf.cochain->values() : nullptr; };
  const auto degree_of = [](const Node& leaf) { return leaf.trial ? leaf.trial.k() : -1; };
  return a.kind == b.kind && a.components == b.components && a.axis == b.axis &&
         a.frame_axis == b.frame_axis && cochain_of(a) == cochain_of(b) && degree_of(a) == degree_of(b) &&
         a.field == b.field && a.pieces == b.pieces && a.time == b.time && a.cellwise == b.cellwise;
}

template <class Visitor>
void visit_leaves_across(const NodePointer& node, std::set<const Node*>& seen, const Visitor& visit) {
  if (!seen.insert(node.get()).second) return;
  if (node->across && node->kind != Node::Kind::normal) visit(node);
  for (const Term& operand : node->operands) visit_leaves_across(operand.node, seen, visit);
}

}  // namespace

AcrossValues::AcrossValues(const Discretization& discretization, const std::vector<Integral>& integrals) {
  for (const Integral& integral : integrals) {
    for (const Integrand& part : integral.parts()) {
      if (!part.interior) continue;
      const std::shared_ptr<const FacePairs> pairs = pairs_of(discretization, *part.interior);
      auto group = std::find_if(groups_.begin(), groups_.end(),
                                [&](const Group& other) { return other.pairs == pairs; });
      if (group == groups_.end()) group = groups_.insert(group, {pairs});
      std::set<const Node*> seen;
      for (const Term& term : part.expression.terms) {
        visit_leaves_across(term.node, seen, [&](const NodePointer& leaf) {
          const auto is_twin = [&](const NodePointer& other) { return are_twins(*leaf, *other); };
          if (std::any_of(group->leaves.begin(), group->leaves.end(), is_twin)) return;
          group->leaves.push_back(mirrored_leaf(leaf));
          group->starts.push_back(group->starts.back() + entries_of(*leaf));
        });
      }
    }
  }
  for (Group& group : groups_) {
    if (group.leaves.empty()) continue;
    collectively(discretization.comm(), [&] { evaluate(group); });
    group.pairs->exchange(group.values);
  }
}

void AcrossValues::evaluate(Group& group) {
  Pointwise pointwise(*group.pairs->domain());
  std::vector<int> places;
  places.reserve(group.leaves.size());
  for (const NodePointer& leaf : group.leaves) places.push_back(pointwise.add(*leaf));
  group.values = group.pairs->buffer<double>(group.starts.back());
  pointwise.for_each_batch("cartan::across", [&](int batch, const Pack<double>* work) {
    for (std::size_t i = 0; i < places.size(); ++i)
      group.pairs->write(batch, work + places[i], group.starts[i], entries_of(*group.leaves[i]),
                         group.values);
  });
}

std::function<void(int, Pack<double>*)> AcrossValues::reader_of(const Domain& domain,
                                                                const Node& leaf) const {
  for (const Group& group : groups_) {
    for (std::size_t i = 0; i < group.leaves.size() && group.pairs->domain().get() == &domain; ++i) {
      if (!are_twins(leaf, *group.leaves[i])) continue;
      return [&group, first = group.starts[i], entries = entries_of(leaf)](int batch, Pack<double>* out) {
        group.pairs->read(batch, group.values, first, entries, true, out);
      };
    }
  }
  return {};
}

}  // namespace cartan::detail
