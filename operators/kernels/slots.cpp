#include "slots.hpp"

#include <algorithm>

namespace cartan::detail {
namespace {

struct CellDerivatives {
  explicit CellDerivatives(const Discretization& discretization) {
    for (int k = 0; k < 3; ++k) of_degree[k] = Differences(k, discretization.degrees());
  }
  std::array<Differences, 3> of_degree;
};

}  // namespace

template <class Real>
Slots<Real>::Slots(const Domain& domain, const Layout& layout, int first, const std::vector<Slot>& slots,
                   const std::vector<Slot>& off_points) {
  const Degrees& degrees = domain.discretization().degrees();
  const auto reserve = [this](int count) { return std::exchange(work_size_, work_size_ + count); };
  const auto add_field = [&](Slot slot) {
    const int k = slot.variable->space.k;
    auto field = std::find_if(fields_.begin(), fields_.end(),
                              [&](const Field& f) { return f.variable == slot.variable; });
    if (field == fields_.end()) {
      field = fields_.emplace(field);
      field->variable = slot.variable;
      field->unknown = layout.index_of(slot.variable);
      field->offset = layout.offset(field->unknown) - layout.offset(first);
      field->gather = &domain.gather<Real>(k);
      field->coefficients[0] = reserve(size_of_cell(k, degrees));
    }
    if (slot.differentiated && field->d == nullptr) {
      field->d = &domain.discretization().cached<CellDerivatives>().of_degree[k];
      field->coefficients[1] = reserve(size_of_cell(k + 1, degrees));
    }
    if (slot.axis < 0) field->used[slot.differentiated] = true;
    return field;
  };
  for (const Slot slot : off_points) add_field(slot);
  for (const Slot slot : slots) {
    const auto field = add_field(slot);
    const bool is_curl = slot.axis == curl_axis;
    if (is_curl && !curl_) curl_.emplace(domain);
    const Transform<Real>* transform = &domain.transform<Real>(slot.k(), is_curl ? -1 : slot.axis);
    const int size = components_of(slot.k()) * domain.points();
    const auto is_it = [slot](const Partial& partial) { return partial.slot == slot; };
    if (slot.axis >= 0 && std::none_of(partials_.begin(), partials_.end(), is_it)) {
      partials_.push_back({slot, static_cast<std::size_t>(field - fields_.begin()),
                           is_curl ? nullptr : transform, reserve(size)});
    }
    if ((slot.axis < 0 || is_curl) && field->transform[slot.differentiated] == nullptr) {
      field->transform[slot.differentiated] = transform;
      field->values[slot.differentiated] = reserve(size);
    }
  }
  if (!partials_.empty()) partial_scratch_ = reserve(std::max(size_of_cell(1, degrees), 3 * domain.points()));
}

template <class Real>
auto Slots<Real>::field_of(Slot slot) const -> const Field& {
  return *std::find_if(fields_.begin(), fields_.end(),
                       [&](const Field& field) { return field.variable == slot.variable; });
}

template <class Real>
int Slots<Real>::values_of(Slot slot) const {
  for (const Partial& partial : partials_) {
    if (partial.slot == slot) return partial.values;
  }
  return field_of(slot).values[slot.differentiated];
}

template <class Real>
bool Slots<Real>::has_values(Slot slot) const {
  return field_of(slot).transform[slot.differentiated] != nullptr;
}

template <class Real>
int Slots<Real>::coefficients_of(Slot slot) const {
  return field_of(slot).coefficients[slot.differentiated];
}

template <class Real>
int Slots<Real>::coefficients_of(int unknown) const {
  for (const Field& field : fields_) {
    if (field.unknown == unknown) return field.coefficients[0];
  }
  return -1;
}

template <class Real>
void Slots<Real>::read(int batch, const Real* array, Pack<Real>* work) const {
  for (const Field& field : fields_)
    field.gather->read(batch, array + field.offset, work + field.coefficients[0]);
}

template <class Real>
void Slots<Real>::evaluate(int batch, Pack<Real>* work) const {
  for (const Field& field : fields_) {
    if (field.d != nullptr) field.d->apply(work + field.coefficients[0], work + field.coefficients[1]);
    for (int i = 0; i < 2; ++i) {
      if (field.transform[i] != nullptr)
        field.transform[i]->evaluate(work + field.coefficients[i], work + field.values[i]);
    }
  }
  for (const Partial& partial : partials_) {
    const Field& field = fields_[partial.field];
    if (partial.transform != nullptr) {
      partial.transform->evaluate(work + field.coefficients[partial.slot.differentiated],
                                  work + partial.values);
    } else {
      curl_->apply(batch, work + field.values[partial.slot.differentiated], work + partial_scratch_,
                   work + partial.values);
    }
  }
}

template <class Real>
void Slots<Real>::integrate_values(Pack<Real>* work) const {
  for (const Field& field : fields_) {
    for (int i = 0; i < 2; ++i) {
      if (field.transform[i] != nullptr)
        field.transform[i]->integrate(work + field.values[i], work + field.coefficients[i]);
    }
  }
}

template <class Real>
void Slots<Real>::add_derivatives(Pack<Real>* work) const {
  for (const Field& field : fields_) {
    Pack<Real>* coefficients = work + field.coefficients[0];
    if (!field.used[0]) std::fill_n(coefficients, field.gather->per_cell(), Pack<Real>{});
    if (field.used[1]) field.d->add_transposed(work + field.coefficients[1], coefficients);
  }
  for (const Partial& partial : partials_) {
    const Field& field = fields_[partial.field];
    Pack<Real>* coefficients = work + field.coefficients[0];
    Pack<Real>* own = work + partial_scratch_;
    partial.transform->integrate(work + partial.values, own);
    if (partial.slot.differentiated) {
      field.d->add_transposed(own, coefficients);
    } else {
      for (int i = 0; i < field.gather->per_cell(); ++i) coefficients[i] += own[i];
    }
  }
}

template <class Real>
void Slots<Real>::add(int batch, Pack<Real>* work, Real* array) const {
  for (const Field& field : fields_)
    field.gather->add(batch, work + field.coefficients[0], array + field.offset);
}

template <class Real>
int Slots<Real>::flops() const {
  int total = 0;
  for (const Partial& partial : partials_)
    total += partial.transform != nullptr ? partial.transform->flops() : curl_->flops();
  for (const Field& field : fields_) {
    total += field.d != nullptr ? field.d->entries() : 0;
    for (const Transform<Real>* transform : field.transform)
      total += transform != nullptr ? transform->flops() : 0;
  }
  return total;
}

template <class Real>
int Slots<Real>::entries() const {
  int total = 0;
  for (const Field& field : fields_) total += field.gather->per_cell();
  return total;
}

template class Slots<float>;
template class Slots<double>;

}  // namespace cartan::detail
