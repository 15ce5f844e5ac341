#include "reduction.hpp"

#include <cmath>

#include <cartan/runtime/parallel.hpp>

#include "layout.hpp"

namespace cartan::detail {
namespace {

/// A difference of this part of the field's size, between a k-cell and its sides, is a jump.
constexpr double least_jump = 1e-6;

/// For each local cell, the sum of 2^face over its faces in these boundaries.
std::vector<int> face_masks(const Mesh& mesh, const Boundary& first, const Boundary& second = {}) {
  std::vector<int> masks(mesh.local().cells.size(), 0);
  for (const Boundary* boundary : {&first, &second}) {
    boundary->require_on(mesh);
    for (const auto& [cell, face] : boundary->local_faces()) masks[cell] |= 1 << face;
  }
  return masks;
}

bool lies_on_any(int place, int face_mask) {
  for (int face = 0; face < 6; ++face) {
    if ((face_mask >> face) % 2 == 1 && lies_on_face(place, face)) return true;
  }
  return false;
}

/// The axes along which a patch can be left without leaving one of the walls that it lies in.
int axes_to_step_aside(int k, const Degrees& degrees, const PatchShape& shape, int walls) {
  int axes = 0;
  for (int axis = 0; axis < 3; ++axis) {
    if (uses_edge_basis(k, shape.component, axis) || degrees.invariant(axis)) continue;
    if (!lies_on_any(shape.place, walls & (3 << 2 * axis))) axes |= 1 << axis;
  }
  return axes;
}

/// Adds a patch unless an earlier cell has supplied its coefficients.
void add_if_new(Integrator& integrator, const Numbering& numbering, int cell, int shape,
                std::vector<bool>& supplied) {
  const int* const index = numbering.index.data() + static_cast<std::size_t>(cell) * numbering.per_cell;
  const std::vector<int>& coefficients = integrator.shapes()[shape].coefficients;
  if (supplied[index[coefficients.front()]]) return;
  for (const int i : coefficients) supplied[index[i]] = true;
  integrator.add(cell, shape);
}

/// The points of the finest rules are too many to keep.
Integrator::Samplers samplers_for(Integrator::Rules rules) {
  return rules == Integrator::Rules::all ? Integrator::Samplers::keep : Integrator::Samplers::discard;
}

}  // namespace

Reduction::Reduction(const Discretization& discretization, int k)
    : discretization_(&discretization),
      numbering_(&discretization.numbering(k)),
      has_sides_(k < 3),
      on_(discretization, k, Integrator::Samplers::discard),
      beside_(discretization, k, Integrator::Samplers::discard) {
  const std::vector<int> walls = face_masks(discretization.mesh(), discretization.mesh().boundary());
  std::vector<bool> supplied(numbering_->owned, false);
  supplied.resize(numbering_->local, true);
  for (int cell = 0; cell < static_cast<int>(walls.size()); ++cell) {
    for (int s = 0; s < static_cast<int>(on_.shapes().size()); ++s) {
      add_if_new(on_, *numbering_, cell, s, supplied);
      if (has_sides_)
        beside_.add(cell, s, axes_to_step_aside(k, discretization.degrees(), on_.shapes()[s], walls[cell]));
    }
  }
  count_holders();
}

Reduction::Reduction(const Discretization& discretization, int k, const Boundary& faces,
                     Integrator::Rules rules)
    : discretization_(&discretization),
      numbering_(&discretization.numbering(k)),
      has_sides_(k < 2),
      on_(discretization, k, samplers_for(rules), rules),
      beside_(discretization, k, samplers_for(rules), rules) {
  const std::vector<int> walls = face_masks(discretization.mesh(), discretization.mesh().boundary(), faces);
  std::vector<bool> supplied(numbering_->local, false);
  for (const auto& [cell, face] : faces.local_faces()) {
    for (int s = 0; s < static_cast<int>(on_.shapes().size()); ++s) {
      if (!lies_on_face(on_.shapes()[s].place, face)) continue;
      add_if_new(on_, *numbering_, cell, s, supplied);
      if (has_sides_)
        beside_.add(cell, s, axes_to_step_aside(k, discretization.degrees(), on_.shapes()[s], walls[cell]));
    }
  }
  count_holders();
}

void Reduction::count_holders() {
  for (auto [integrator, holders] : {std::pair(&on_, &holders_on_), std::pair(&beside_, &holders_beside_)}) {
    holders->assign(numbering_->local, 0);
    for (const int n : integrator->entries()) ++(*holders)[numbering_->index[n]];
    numbering_->halo.sum_into_owners(holders->data());
    numbering_->halo.fill_ghosts(holders->data());
  }
}

void Reduction::add_shares(const Integrator& integrator, const std::vector<double>& integrals,
                           const std::vector<float>& holders, double* sums) const {
  for (std::size_t e = 0; e < integrals.size(); ++e) {
    const int n = integrator.entries()[e];
    sums[numbering_->index[n]] += numbering_->sign[n] * integrals[e] / holders[numbering_->index[n]];
  }
}

double Reduction::integrate(const SamplerFactory& field, double time, double* values) {
  const Integrator::Integrals integrals = on_.integrate(field, time);
  add_shares(on_, integrals.values, holders_on_, values);
  numbering_->halo.sum_into_owners(values);
  if (has_sides_) mend_jumps(field, time, integrals, values);
  numbering_->halo.fill_ghosts(values);
  return integrals.uncertainty;
}

/// Compares the two by one rule, whose error then cancels wherever the field is continuous.
void Reduction::mend_jumps(const SamplerFactory& field, double time, const Integrator::Integrals& on_them,
                           double* values) {
  std::vector<double> changes(numbering_->local, 0.0);
  add_shares(on_, on_them.by_first_rule, holders_on_, changes.data());
  for (double& change : changes) change = -change;
  collectively(discretization_->comm(), [&] {
    add_shares(beside_, beside_.integrate_roughly(field, time), holders_beside_, changes.data());
  });
  numbering_->halo.sum_into_owners(changes.data());

  if (!std::exchange(is_measured_, true)) {
    measures_.assign(numbering_->local, 0.0);
    const std::vector<double> own = on_.measures();
    for (std::size_t e = 0; e < own.size(); ++e) measures_[numbering_->index[on_.entries()[e]]] = own[e];
    numbering_->halo.sum_into_owners(measures_.data());
  }
  for (int i = 0; i < numbering_->owned; ++i) {
    const double size = on_them.field_size * measures_[i];
    if (std::isfinite(changes[i]) && std::abs(changes[i]) * holders_on_[i] > least_jump * size)
      values[i] += changes[i];
  }
}

}  // namespace cartan::detail
