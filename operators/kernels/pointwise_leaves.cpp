#include <algorithm>

#include <cartan/runtime/error.hpp>

#include "across.hpp"
#include "cell_curl.hpp"
#include "pointwise.hpp"

namespace cartan::detail {
namespace {

using Values = Pack<double>;

/// out = matrix * in, or with its transpose, at n points. The matrix lies row after row, and has an entry
/// for each point unless it is constant.
template <int size, bool constant, bool transposed>
void multiply_by_frame(int n, const Values* __restrict matrix, const Values* __restrict in,
                       Values* __restrict out) {
  for (int p = 0; p < n; ++p) {
    for (int i = 0; i < size; ++i) {
      const auto entry = [&](int j) {
        const int place = transposed ? j * size + i : i * size + j;
        return constant ? matrix[place] : matrix[place * n + p];
      };
      Values sum = entry(0) * in[p];
      for (int j = 1; j < size; ++j) sum += entry(j) * in[j * n + p];
      out[i * n + p] = sum;
    }
  }
}

template <bool constant>
auto frame_kernel(int components, bool transposed) {
  if (components == 1) return &multiply_by_frame<1, constant, false>;
  return transposed ? &multiply_by_frame<3, constant, true> : &multiply_by_frame<3, constant, false>;
}

/// From the push-forwards and the derivative J' of the Jacobian, those of the push-forwards, laid out alike:
/// (J^-T)' = -J^-T J'^T J^-T, and (det J)' / det J = tr(J^-1 J').
void differentiate_frames(int n, const Values* frames, const Values* change, Values* out) {
  using geometry::push_forward;
  for (int p = 0; p < n; ++p) {
    const auto inverse = [&](int i, int a) { return frames[(push_forward[1] + 3 * i + a) * n + p]; };
    const Values per_volume = frames[push_forward[3] * n + p];
    std::array<Values, 9> turn{};  // J'^T J^-T
    for (int entry = 0; entry < 9; ++entry) {
      for (int i = 0; i < 3; ++i) turn[entry] += change[(3 * i + entry / 3) * n + p] * inverse(i, entry % 3);
    }
    const Values growth = turn[0] + turn[4] + turn[8];
    out[push_forward[0] * n + p] = Values{};
    out[push_forward[3] * n + p] = -growth * per_volume;
    for (int entry = 0; entry < 9; ++entry) {
      Values sum{};
      for (int b = 0; b < 3; ++b) sum -= inverse(entry / 3, b) * turn[3 * b + entry % 3];
      out[(push_forward[1] + entry) * n + p] = sum;
      const int place = (push_forward[2] + entry) * n + p;
      out[place] = change[entry * n + p] * per_volume - growth * frames[place];
    }
  }
}

}  // namespace

int Pointwise::add_leaf(const Node& node) {
  using Kind = Node::Kind;
  const int n = points_;
  if (node.across && node.kind != Kind::normal && node.kind != Kind::cochain) return add_from_across(node);
  switch (node.kind) {
    case Kind::cochain:
      return add_cochain(node);
    case Kind::trial:
      return add_frame(node.trial.k(), node.frame_axis);
    case Kind::test:
      return add_frame(node.test.k(), node.frame_axis);
    case Kind::per_volume:
      return add_frame(3, node.frame_axis);
    case Kind::field:
    case Kind::pieces:
      return add_field(node);
    case Kind::constant:
      return add_step(node.components, [n, &node](int, const Values*, Values* out) {
        for (int c = 0; c < node.components; ++c) std::fill_n(out + c * n, n, node.constant[c] - Values{});
      });
    case Kind::cellwise:
      return add_cellwise(*node.cellwise);
    case Kind::position:
      return add_step(
          3, [domain = domain_](int batch, const Values*, Values* out) { domain->positions(batch, out); });
    case Kind::normal:
      if (!domain_->on_faces()) throw Error("normal() belongs in an integral over faces");
      if (const int own = add_geometry(geometry::normal, 3); !node.across) return own;
      return add_step(3, [n](int, const Values* work, Values* out) {
        for (int i = 0; i < 3 * n; ++i) out[i] = -work[geometry::normal * n + i];
      });
    case Kind::axis_gradient:
      return add_step(3,
                      [n, axis = node.axis, frame = add_frame(1, -1)](int, const Values* work, Values* out) {
                        for (int i = 0; i < 3; ++i)
                          std::copy_n(work + frame + (3 * i + axis) * n, n, out + i * n);
                      });
    default:
      return add_resolution();
  }
}

int Pointwise::add_from_across(const Node& node) {
  auto read = across_ != nullptr ? across_->reader_of(*domain_, node) : nullptr;
  if (!read) throw Error("jump, mean and upwind belong in an integral over interior faces");
  return add_step(entries_of(node),
                  [read = std::move(read)](int batch, const Values*, Values* out) { read(batch, out); });
}

int Pointwise::add_cochain(const Node& node) {
  const std::tuple key(node.cochain->values(), node.axis, node.frame_axis, node.across);
  const auto found = cochains_.find(key);
  if (found != cochains_.end()) return found->second;
  if (node.across) return cochains_[key] = add_from_across(node);

  const int k = node.cochain->k();
  const bool is_curl = node.axis == curl_axis;
  const auto fill = [values = node.cochain->values(), n = points_, temporary = cochain_scratch_,
                     push = frame_product(k, node.frame_axis, false), gather = &domain_->gather<double>(k),
                     transform = &domain_->transform<double>(k, is_curl ? -1 : node.axis),
                     curl = is_curl ? std::optional(CellCurl<double>(*domain_)) : std::nullopt](
                        int batch, Values* work, Values* out) {
    Values* reference = work + temporary;
    Values* coefficients = reference + 3 * n;
    gather->read(batch, values, coefficients);
    transform->evaluate(coefficients, curl ? out : reference);
    if (curl) curl->apply(batch, out, coefficients, reference);
    push.first(n, work + push.second, reference, out);
  };
  return cochains_[key] = add_step(components_of(k), fill);
}

int Pointwise::add_field(const Node& node) {
  const auto fill = [n = points_, components = node.components, batches = domain_->batches<double>(),
                     samples = node.pieces ? domain_->sample(*node.pieces, node.time)
                                           : domain_->sample(node.field, node.components, node.time)](
                        int batch, const Values*, Values* out) {
    for (int c = 0; c < components; ++c)
      std::copy_n(packs(samples.data()) + (static_cast<std::size_t>(c) * batches + batch) * n, n,
                  out + c * n);
  };
  return add_step(node.components, fill);
}

int Pointwise::add_cellwise(const CellNumbers& numbers) {
  if (&numbers.mesh.data() != &domain_->discretization().mesh().data()) {
    throw Error("a region or a coefficient belongs to another mesh than the forms");
  }
  return add_step(1, [&numbers, domain = domain_](int batch, const Values*, Values* out) {
    std::fill_n(out, domain->points(),
                domain->of_cells(batch, [&](int cell) { return numbers.values[cell]; }));
  });
}

int Pointwise::add_resolution() {
  return add_step(1, [n = points_, degrees = domain_->discretization().degrees(), frame = add_frame(1, -1)](
                         int, const Values* work, Values* out) {
    const double factor = 1.0 * degrees.degree() * degrees.degree() / degrees.dimension();
    std::fill_n(out, n, Values{});
    for (int entry = 0; entry < 9; ++entry) {
      if (degrees.invariant(entry % 3)) continue;
      const Values* inverse_jacobian = work + frame + entry * n;
      for (int p = 0; p < n; ++p) out[p] += factor * inverse_jacobian[p] * inverse_jacobian[p];
    }
  });
}

int Pointwise::add_frame(int k, int axis) {
  const int n = points_;
  if (axis < 0) return add_geometry(geometry::push_forward[k], components_of(k) * components_of(k));
  if (frame_derivatives_.count(axis) == 0) {
    add_geometry(0, geometry::measure);
    const auto fill = [n, change = packs(domain_->jacobian_derivative(axis).data())](int batch, Values* work,
                                                                                     Values* out) {
      differentiate_frames(n, work, change + std::size_t{9} * n * batch, out);
    };
    frame_derivatives_[axis] = add_step(geometry::push_forward[3] + 1, fill);
  }
  return frame_derivatives_[axis] + geometry::push_forward[k] * n;
}

int Pointwise::add_geometry(int first, int entries) {
  for (int entry = first; entry < first + entries; ++entry) used_geometry_.insert(entry);
  return first * points_;
}

void Pointwise::fill_geometry(int batch, Values* work) const {
  if (!domain_->is_affine()) return domain_->geometry(batch, work);
  const Values* constant = work + affine_geometry_;
  for (const Domain::Patch& patch : domain_->patches()) {
    domain_->affine_geometry(batch, patch, work + affine_geometry_);
    for (const int entry : used_geometry_)
      std::fill_n(work + entry * points_ + patch.first, patch.count, Values(constant[entry]));
    for (int p = patch.first; p < patch.first + patch.count; ++p)
      work[measure() + p] = domain_->weights()[p] * constant[geometry::measure];
  }
}

std::pair<Pointwise::FrameProduct, int> Pointwise::frame_product(int k, int frame_axis, bool transposed) {
  if (domain_->is_affine() && frame_axis < 0)
    return {frame_kernel<true>(components_of(k), transposed), affine_geometry_ + geometry::push_forward[k]};
  return {frame_kernel<false>(components_of(k), transposed), add_frame(k, frame_axis)};
}

int Pointwise::add_pulled_back(const Node& vector, int k) {
  return add_step(
      3, [n = points_, in = add(vector), pull = frame_product(k, -1, true)](
             int, const Values* work, Values* out) { pull.first(n, work + pull.second, work + in, out); });
}

// The cofactor matrix of J^-T is J / det J, and that of J / det J is J^-T / det J.
int Pointwise::add_triple_products(const Node& vector, int k) {
  const int out = add_pulled_back(vector, 3 - k);
  if (k == 1) return out;
  steps_.emplace_back([n = points_, out, per_volume = add_frame(3, -1)](int, Values* work) {
    for (int c = 0; c < 3; ++c) {
      for (int p = 0; p < n; ++p) work[out + c * n + p] *= work[per_volume + p];
    }
  });
  return out;
}

}  // namespace cartan::detail
