#include "linear_system.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <cartan/runtime/parallel.hpp>

#include "kernels/across.hpp"
#include "kernels/slots.hpp"
#include "kernels/terms.hpp"
#include "kernels/unit_length.hpp"
#include "language/slips.hpp"

namespace cartan::detail {

/// <modal_filter(trial), test>, times some masks.
struct FilterTerm {
  const Node* filter = nullptr;
  std::vector<const CellNumbers*> masks;
};

namespace {

std::optional<FilterTerm> filter_term_of(const Node& term) {
  FilterTerm result;
  const auto inside = [&](const Node* node) {
    for (; node->is_mask() && node->operands[0].node->cellwise; node = node->operands[1].node.get())
      result.masks.push_back(node->operands[0].node->cellwise.get());
    return node;
  };
  const Node* product = inside(&term);
  if (product->kind != Node::Kind::product || term.trial.k() != term.test.k()) return std::nullopt;
  result.filter = inside(product->operands[0].node.get());
  const Node* test = inside(product->operands[1].node.get());
  if (test->kind == Node::Kind::filter) std::swap(result.filter, test);
  if (result.filter->kind != Node::Kind::filter || !test->is_plain_slot()) return std::nullopt;
  return result;
}

enum class Shape { metric, skew, dense };

/// Whether it is the push-forward of a slot's reference components, on this side of a face.
bool is_slot(const Node& node) { return node.is_slot() && !node.across && node.frame_axis < 0; }

/// <trial, test> is the metric, and a triple product of the two with a known vector is skew.
Shape shape_of(const Node& node) {
  if (node.kind != Node::Kind::product || node.trial.k() != node.test.k()) return Shape::dense;
  if (node.product == Product::mask)
    return shape_of(*node.operands[1].node) == Shape::skew ? Shape::skew : Shape::dense;
  const Node* a = node.operands[0].node.get();
  const Node* b = node.operands[1].node.get();
  if (a->is_plain_slot() && b->is_plain_slot()) return Shape::metric;
  if (is_slot(*a)) std::swap(a, b);
  const bool triple = is_slot(*b) && a->kind == Node::Kind::product && a->product == Product::cross &&
                      (is_slot(*a->operands[0].node) || is_slot(*a->operands[1].node));
  return triple ? Shape::skew : Shape::dense;
}

/// The known vector a of a skew term, and the sign s for which the term is s a . (test x trial). None if the
/// term has a mask.
std::pair<const Node*, double> axis_of_skew(const Node& node) {
  if (node.product == Product::mask) return {nullptr, 0};
  const Node* cross = node.operands[0].node.get();
  const Node* outer = node.operands[1].node.get();
  if (is_slot(*cross)) std::swap(cross, outer);
  const bool known_first = cross->operands[0].node->known();
  return {cross->operands[known_first ? 0 : 1].node.get(), known_first == bool{outer->trial} ? 1 : -1};
}

/// Adds factor * measure * some entries of a term's value to an array.
struct Deposit {
  int value = 0;
  double factor = 0;
  std::vector<int> entries;
  bool first = false;  ///< It overwrites.

  /// Entry i of point p goes to out[p * point_stride + i * entry_stride].
  void make(const Pack<double>* work, int measure, int points, Pack<double>* out, int point_stride,
            int entry_stride) const {
    const double scale = factor;
    for (const int entry : entries) {
      const auto amount = [&, in = work + value + entry * points](int p) {
        return weighted(work[measure + p], scale * in[p]);
      };
      if (first) {
        for (int p = 0; p < points; ++p) out[p * point_stride] = amount(p);
      } else {
        for (int p = 0; p < points; ++p) out[p * point_stride] += amount(p);
      }
      out += entry_stride;
    }
  }
};

bool has_partial_derivative(const Coupling& coupling) {
  return coupling.test.axis >= 0 || (coupling.trial.axis >= 0 && coupling.trial.axis != curl_axis);
}

/// The coupling with the slots of `link`, which is added if there is none.
Coupling& find_or_add(std::vector<Coupling>& couplings, const Coupling& link) {
  const auto found = std::find_if(couplings.begin(), couplings.end(), [&](const Coupling& c) {
    return c.test == link.test && c.trial == link.trial;
  });
  return found != couplings.end() ? *found : couplings.emplace_back(link);
}

std::vector<int> first_integers(int count) {
  std::vector<int> result(count);
  for (int i = 0; i < count; ++i) result[i] = i;
  return result;
}

Deposit deposit_of(Pointwise& pointwise, const Node& term, Shape shape, double factor) {
  if (shape != Shape::skew)
    return {pointwise.add(term), factor, first_integers(extent_of(term.test) * extent_of(term.trial))};
  const auto [axis, sign] = axis_of_skew(term);
  if (axis == nullptr) return {pointwise.add(term), factor, {5, 6, 1}};
  return {pointwise.add_triple_products(*axis, term.test.k()), sign * factor, first_integers(3)};
}

}  // namespace

PointData::PointData(const Domain& domain, int entries, int points)
    : entries_(entries), points_(points), wide_("coupling", domain.cells().size() * points_ * entries) {}

bool PointData::fits(const Domain& domain, int entries) const {
  return entries == entries_ && domain.points() == points_ &&
         domain.cells().size() * points_ * entries == wide_.size();
}

double* PointData::write() {
  narrowed_ = false;
  return wide_.data();
}

template <>
const double* PointData::read<double>() const {
  return wide_.data();
}

template <>
const float* PointData::read<float>() const {
  if (!narrowed_) narrow_batches(wide_, static_cast<std::size_t>(points_) * entries_, narrow_);
  narrowed_ = true;
  return narrow_.data();
}

LinearSystem::LinearSystem(Layout layout)
    : layout_(std::move(layout)),
      units_(layout_.count()),
      right_hand_side_("right-hand side", layout_.size()) {}

double LinearSystem::size_of_one(int unknown) const {
  return std::pow(unit_length(layout_.discretization()), layout_.space(unknown).k) /
         units_[unknown].coefficients;
}

std::shared_ptr<PointData> LinearSystem::point_data(const Domain& domain, int entries) {
  const auto found = std::find_if(spare_.begin(), spare_.end(),
                                  [&](const auto& data) { return data && data->fits(domain, entries); });
  return found != spare_.end() ? std::move(*found) : std::make_shared<PointData>(domain, entries);
}

void LinearSystem::note_structure(const Integral& equation) {
  coupled_.assign(static_cast<std::size_t>(layout_.count()) * layout_.count(), false);
  in_boundary_term_.assign(layout_.count(), false);
  for (const Integrand& part : equation.parts()) {
    common(layout_.space(0).discretization, part.expression.discretization);
    for (const Term& term : part.expression.terms) {
      if (!term.node->test) throw Error("each term of an equation needs a test form");
      const int row = layout_.index_of(term.node->test.variable);
      if (term.node->nonlinear)
        throw Error("this equation is not linear in its unknowns: solve it with Newton");
      if (term.node->trial.across && !part.interior) {
        throw Error("jump, mean and upwind belong in an integral over interior faces");
      }
      if (!term.node->trial || (part.boundary && part.boundary->empty())) continue;
      const int column = layout_.index_of(term.node->trial.variable);
      coupled_[row * layout_.count() + column] = true;
      if (part.boundary || has_partial_derivative(link_of(*term.node))) in_boundary_term_[column] = true;
    }
  }
}

Coupling LinearSystem::link_of(const Node& term) const {
  return {
      term.test, term.trial, layout_.index_of(term.test.variable), layout_.index_of(term.trial.variable), 0,
      nullptr,   nullptr};
}

bool LinearSystem::joins_cells() const {
  return std::any_of(domains_.begin(), domains_.end(),
                     [](const DomainCouplings& part) { return part.joined_faces.has_value(); });
}

void LinearSystem::add_domain(DomainCouplings part, const std::optional<InteriorFaces>& faces) {
  std::vector<Coupling>& couplings = part.couplings;
  const auto move_out = [&](const auto& stays, std::vector<Coupling>& others) {
    const auto first = std::stable_partition(couplings.begin(), couplings.end(), stays);
    others.assign(first, couplings.end());
    couplings.erase(first, couplings.end());
  };
  if (!part.domain->on_faces()) move_out(has_partial_derivative, domains_.front().couplings);
  move_out([](const Coupling& coupling) { return !coupling.trial.across; }, part.across);
  if (!part.across.empty() && !faces->empty()) part.joined_faces = faces;
  if (!couplings.empty() || part.joined_faces) domains_.push_back(std::move(part));
}

void LinearSystem::set_equation(const Integral& equation) {
  note_structure(equation);
  for (const DomainCouplings& domain : domains_) {
    for (const auto* couplings : {&domain.couplings, &domain.across}) {
      for (const Coupling& coupling : *couplings)
        spare_.insert(spare_.end(), {coupling.skew, coupling.dense, coupling.filter_frame});
    }
  }
  domains_ = {{domains_of(layout_.discretization(), std::nullopt).front(), {}}};
  std::fill_n(right_hand_side_.data(), layout_.size(), 0.0);
  warn_of_slips(layout_.discretization(), {equation});
  const AcrossValues across(layout_.discretization(), {equation});
  collectively(layout_.comm(), [&] {
    for (const DomainTerms& part : terms_by_domain(layout_.discretization(), {equation})) {
      DomainCouplings result{part.domain, {}};
      linearize(part.terms, part.interior.has_value(), across, result);
      add_domain(std::move(result), part.interior);
    }
  });
  spare_.clear();
  for (int i = 0; i < layout_.count(); ++i) {
    double* rows = right_hand_side_.data() + layout_.offset(i);
    layout_.numbering(i).halo.sum_into_owners(rows);
    layout_.zero_constrained(i, rows);
  }
}

Pointwise::Step LinearSystem::add_filter(const FilterTerm& term, double factor, Pointwise& pointwise,
                                         Coupling& coupling) {
  const Domain& domain = cell_domain(layout_.discretization());
  const int k = coupling.test.k();
  const int entries = components_of(k) * components_of(k);
  const bool needs_frame = !domain.has_bricks() && !coupling.filter_frame;
  if (needs_frame) coupling.filter_frame = point_data(domain, entries);
  if (!coupling.filter_rates) coupling.filter_rates = std::make_shared<PointData>(domain, 3, 1);
  // The frames are in the units of the metric, so that single precision can hold them.
  const double frame_unit = std::pow(unit_length(layout_.discretization()), -k);
  const double scale =
      factor * (domain.has_bricks() ? metric_unit(layout_.discretization(), k) : frame_unit * frame_unit);
  return [=, &domain, n = domain.points(), measure = pointwise.measure(),
          rates = packs(coupling.filter_rates->write()),
          frames = needs_frame ? packs(coupling.filter_frame->write()) : nullptr,
          frame = needs_frame ? pointwise.add_frame(k) : 0](int batch, Pack<double>* work) {
    Pack<double> weight = scale - Pack<double>{};
    if (!domain.has_bricks()) weight *= std::accumulate(work + measure, work + measure + n, Pack<double>{});
    for (const CellNumbers* mask : term.masks)
      weight *= domain.of_cells(batch, [&](int cell) { return mask->values[cell]; });
    for (int axis = 0; axis < 3; ++axis)
      rates[3 * batch + axis] +=
          weight * domain.of_cells(batch, [&](int cell) { return (*term.filter->rates)[cell][axis]; });
    for (int i = 0; i < n * entries && needs_frame; ++i)
      frames[static_cast<std::size_t>(batch) * n * entries + i] =
          work[frame + i % entries * n + i / entries] / frame_unit;
  };
}

void LinearSystem::linearize(const std::vector<Term>& terms, bool is_interior, const AcrossValues& across,
                             DomainCouplings& out) {
  const Domain& domain = *out.domain;
  Pointwise pointwise(domain, &across);
  std::vector<std::pair<Deposit, double*>> to_couplings;
  std::vector<Deposit> to_loads;
  std::vector<Slot> loaded;
  std::vector<Pointwise::Step> to_filters;

  for (const Term& term : terms) {
    const Node& node = *term.node;
    double factor = term.factor / units_[layout_.index_of(node.test.variable)].rows;
    if (!node.trial) {
      const bool first = std::find(loaded.begin(), loaded.end(), node.test) == loaded.end();
      to_loads.push_back({pointwise.add(node), -factor, first_integers(extent_of(node.test)), first});
      loaded.push_back(node.test);
      continue;
    }
    Coupling& coupling = find_or_add(out.couplings, link_of(node));
    factor *= units_[coupling.column].coefficients;
    if (const auto filter = domain.on_faces() ? std::nullopt : filter_term_of(node)) {
      to_filters.push_back(add_filter(*filter, factor, pointwise, coupling));
      continue;
    }
    const Shape shape = is_interior ? Shape::dense : shape_of(node);
    if (shape == Shape::metric) {
      coupling.metric += factor * metric_unit(layout_.discretization(), node.test.k());
      continue;
    }
    std::shared_ptr<PointData>& data = shape == Shape::skew ? coupling.skew : coupling.dense;
    Deposit deposit = deposit_of(pointwise, node, shape, factor);
    deposit.first = !data;
    if (!data) data = point_data(domain, static_cast<int>(deposit.entries.size()));
    to_couplings.emplace_back(std::move(deposit), data->write());
  }
  if (to_couplings.empty() && to_loads.empty() && to_filters.empty()) return;

  const Slots<double> tests(domain, layout_, 0, loaded);
  const int test_work = pointwise.reserve(tests.work_size());
  const int points = domain.points();
  double* right_hand_side = right_hand_side_.data();
  pointwise.for_each_batch("cartan::linearize", [&](int batch, Pack<double>* work) {
    for (const auto& [deposit, data] : to_couplings) {
      const int entries = static_cast<int>(deposit.entries.size());
      Pack<double>* target = packs(data) + static_cast<std::size_t>(batch) * points * entries;
      deposit.make(work, pointwise.measure(), points, target, entries, 1);
    }
    for (const Pointwise::Step& step : to_filters) step(batch, work);
    for (std::size_t i = 0; i < to_loads.size(); ++i) {
      to_loads[i].make(work, pointwise.measure(), points, work + test_work + tests.values_of(loaded[i]), 1,
                       points);
    }
    tests.integrate(work + test_work);
    tests.add(batch, work + test_work, right_hand_side);
  });
}

}  // namespace cartan::detail
