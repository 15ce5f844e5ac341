#include "pointwise.hpp"

#include <exception>
#include <mutex>
#include <numeric>

#include "collocation.hpp"
#include "modal_filter.hpp"

namespace cartan::detail {
namespace {

using Values = Pack<double>;

/// One product of two known forms, whose components lie `a_stride`, `b_stride` and `stride` apart.
void multiply(Product kind, int components, int n, const Values* __restrict a, int a_stride,
              const Values* __restrict b, int b_stride, Values* __restrict out, int stride) {
  if (kind == Product::scale) {
    for (int c = 0; c < components; ++c) {
      for (int p = 0; p < n; ++p) out[c * stride + p] = a[p] * b[c * b_stride + p];
    }
    return;
  }
  if (kind == Product::mask) {
    for (int c = 0; c < components; ++c) {
      for (int p = 0; p < n; ++p) out[c * stride + p] = a[p] != 0 ? b[c * b_stride + p] : Values{};
    }
    return;
  }
  for (int p = 0; p < n; ++p) {
    const std::array<Values, 3> x = {a[p], a[a_stride + p], a[2 * a_stride + p]};
    const std::array<Values, 3> y = {b[p], b[b_stride + p], b[2 * b_stride + p]};
    if (kind == Product::dot) {
      out[p] = x[0] * y[0] + x[1] * y[1] + x[2] * y[2];
    } else {
      out[p] = x[1] * y[2] - x[2] * y[1];
      out[stride + p] = x[2] * y[0] - x[0] * y[2];
      out[2 * stride + p] = x[0] * y[1] - x[1] * y[0];
    }
  }
}

/// How to step through a node's value. A node without a test or trial form stands still along that index.
struct Strides {
  Strides(const Node& node, int points)
      : trial(node.trial ? points : 0),
        test(node.test ? extent_of(node.trial) * points : 0),
        component(extent_of(node.test) * extent_of(node.trial) * points) {}
  int trial;
  int test;
  int component;
};

}  // namespace

Pointwise::Pointwise(const Domain& domain, const AcrossValues* across)
    : domain_(&domain), across_(across), points_(domain.points()) {
  reserve(geometry::size * points_);
  affine_geometry_ = reserve(geometry::size);
  cochain_scratch_ =
      reserve(3 * (std::max(size_of_cell(0, domain.discretization().degrees()), points_) + points_));
}

int Pointwise::reserve(int count) {
  size_ += count;
  return size_ - count;
}

int Pointwise::add(const Node& node) {
  const auto found = nodes_.find(&node);
  if (found != nodes_.end()) return found->second;
  const int place = add_new(node);
  nodes_.emplace(&node, place);
  return place;
}

int Pointwise::add_new(const Node& node) {
  switch (node.kind) {
    case Node::Kind::partial:
      return add_step(node.components,
                      [components = node.components, in = add(*node.operands[0].node),
                       partial = Collocation(*domain_, node.axis)](int, const Values* work, Values* out) {
                        partial.apply(components, work + in, out);
                      });
    case Node::Kind::component:
      return add(*node.operands[0].node) + node.axis * Strides(node, points_).component;
    case Node::Kind::filter:
      return add_filter(node);
    case Node::Kind::function:
      return add_function(node);
    case Node::Kind::sum:
      return add_sum(node);
    case Node::Kind::product:
      return add_product(node);
    default:
      return add_leaf(node);
  }
}

int Pointwise::add_filter(const Node& node) {
  if (domain_->on_faces() || domain_->on_nodes())
    throw Error("modal_filter has values at the quadrature points of the cells alone");
  if (node.trial) throw Error("modal_filter of a trial form belongs in inner(modal_filter(...), test form)");
  const auto fill = [&node, n = points_, in = add(*node.operands[0].node), measure = measure(),
                     domain = domain_, filter = &domain_->discretization().cached<ModalFilter<double>>()](
                        int batch, const Values* work, Values* out) {
    const Values volume = std::accumulate(work + measure, work + measure + n, Values{});
    std::array<Values, 3> rates{};
    for (int axis = 0; axis < 3; ++axis)
      rates[axis] = volume * domain->of_cells(batch, [&](int cell) { return (*node.rates)[cell][axis]; });
    for (int c = 0; c < node.components; ++c) filter->apply(rates, work + in + c * n, out + c * n);
    for (int p = 0; p < n; ++p) {
      const Values inverse = volume > 0 ? 1 / work[measure + p] : Values{};
      for (int c = 0; c < node.components; ++c) out[c * n + p] *= inverse;
    }
  };
  return add_step(node.components, fill);
}

int Pointwise::add_function(const Node& node) {
  std::vector<int> places;
  places.reserve(node.operands.size());
  for (const Term& operand : node.operands) places.push_back(add(*operand.node));
  const auto count = static_cast<std::size_t>(points_) * lanes<double>;
  return add_step(node.components, [&node, places, count](int, const Values* work, Values* out) {
    std::vector<const double*> in;
    in.reserve(places.size());
    for (const int place : places) in.push_back(reinterpret_cast<const double*>(work + place));
    (*node.function)(node.along, count, in.data(), reinterpret_cast<double*>(out));
  });
}

int Pointwise::add_sum(const Node& node) {
  std::vector<std::pair<double, int>> terms;
  terms.reserve(node.operands.size());
  for (const Term& term : node.operands) terms.emplace_back(term.factor, add(*term.node));
  return add_step(entries_of(node),
                  [terms, count = entries_of(node) * points_](int, const Values* work, Values* out) {
                    const Values* so_far = work + terms.front().second;
                    double its_factor = terms.front().first;
                    if (terms.size() == 1) {
                      for (int i = 0; i < count; ++i) out[i] = its_factor * so_far[i];
                    }
                    for (auto term = terms.begin() + 1; term != terms.end(); ++term) {
                      const auto [factor, place] = *term;
                      for (int i = 0; i < count; ++i)
                        out[i] = its_factor * so_far[i] + factor * work[place + i];
                      so_far = out;
                      its_factor = 1;
                    }
                  });
}

int Pointwise::add_product(const Node& node) {
  const Node& left = *node.operands[0].node;
  const Node& right = *node.operands[1].node;
  if (node.product == Product::dot) {
    const auto is_plain = [](const Node& leaf) {
      return leaf.is_slot() && !leaf.across && leaf.frame_axis < 0;
    };
    const int k = node.test ? node.test.k() : node.trial ? node.trial.k() : 0;
    if (left.known() && is_plain(right)) return add_pulled_back(left, k);
    if (right.known() && is_plain(left)) return add_pulled_back(right, k);
  }
  const int a = add(left);
  const int b = add(right);
  const Strides in_a(left, points_);
  const Strides in_b(right, points_);
  const Strides in_out(node, points_);
  const int out = reserve(node.components * in_out.component);
  steps_.emplace_back([=, &node, n = points_](int /*batch*/, Values* work) {
    for (int test = 0; test < extent_of(node.test); ++test) {
      for (int trial = 0; trial < extent_of(node.trial); ++trial) {
        const auto at = [&](int start, const Strides& strides) {
          return work + start + test * strides.test + trial * strides.trial;
        };
        multiply(node.product, node.components, n, at(a, in_a), in_a.component, at(b, in_b), in_b.component,
                 at(out, in_out), in_out.component);
      }
    }
  });
  return out;
}

void Pointwise::for_each_batch(const char* label, const Step& use) const {
  std::exception_ptr failure;  // An exception must not leave a thread.
  std::mutex mutex;
  for_each_index(label, domain_->batches<double>(), [&](int batch) {
    try {
      Values* work = scratch<double>(size_);
      fill_geometry(batch, work);
      for (const Step& step : steps_) step(batch, work);
      use(batch, work);
    } catch (...) {
      const std::lock_guard lock(mutex);
      if (!failure) failure = std::current_exception();
    }
  });
  if (failure) std::rethrow_exception(failure);
}

}  // namespace cartan::detail
