#include <cartan/forms/reduce.hpp>

#include <algorithm>
#include <cmath>
#include <list>
#include <optional>

#include <cartan/forms/detail/basis.hpp>
#include <cartan/forms/detail/slips.hpp>
#include <cartan/mesh/detail/vectors.hpp>
#include <cartan/runtime/error.hpp>
#include <cartan/runtime/parallel.hpp>
#include <cartan/runtime/text.hpp>

#include "closure.hpp"
#include "reduction.hpp"

namespace cartan::detail {
namespace {

using FieldPointer = std::shared_ptr<const SamplerFactory>;

int count_cells(const Discretization& discretization) {
  return static_cast<int>(discretization.mesh().local().cells.size());
}

void add_over_ranks(const Numbering& numbering, double* values) {
  numbering.halo.sum_into_owners(values);
  numbering.halo.fill_ghosts(values);
}

/// The reduction of one field on one boundary.
class Trace {
 public:
  Trace(const Discretization& discretization, int k, Boundary boundary, const FieldPointer& field)
      : numbering_(&discretization.numbering(k)),
        boundary_(std::move(boundary)),
        field_(field),
        is_zero_(!field) {
    const std::vector<float> counts = closure_counts(discretization, k, boundary_);
    for (int i = 0; i < numbering_->local; ++i) {
      if (counts[i] > 0) closure_.push_back(i);
    }
    if (!is_zero_) reduction_.emplace(discretization, k, boundary_);
  }

  /// Copies of a boundary share their list of faces, and boundary_ keeps its address from being reused.
  bool is_for(const Numbering& numbering, const Boundary& boundary, const FieldPointer& field) const {
    return &numbering == numbering_ && &boundary.local_faces() == &boundary_.local_faces() &&
           (field ? field_.lock() == field : is_zero_);
  }

  bool is_orphaned() const { return !is_zero_ && field_.expired(); }

  void apply(AnyCochain& cochain, double time) {
    AnyCochain integrals(cochain.discretization(), cochain.k());
    const FieldPointer field = field_.lock();
    if (field && reduction_) reduction_->integrate(*field, time, integrals.mutable_values());
    const double* const integral = integrals.values();
    double* const values = cochain.mutable_values();
    for (const int i : closure_) values[i] = integral[i];
  }

 private:
  const Numbering* numbering_;
  Boundary boundary_;
  std::weak_ptr<const SamplerFactory> field_;
  bool is_zero_;
  std::optional<Reduction> reduction_;
  std::vector<int> closure_;
};

/// The traces used last, since a model sets the same ones at each time step.
class Traces {
 public:
  explicit Traces(const Discretization& discretization) : discretization_(&discretization) {}

  Trace& find(int k, const Boundary& boundary, const FieldPointer& field) {
    recent_.remove_if([](const Trace& trace) { return trace.is_orphaned(); });
    const auto found = std::find_if(recent_.begin(), recent_.end(), [&](const Trace& trace) {
      return trace.is_for(discretization_->numbering(k), boundary, field);
    });
    // Making a trace is collective, and ranks may let go of their fields at different times.
    if (!any_over(discretization_->comm(), found == recent_.end())) {
      recent_.splice(recent_.begin(), recent_, found);
      return recent_.front();
    }
    if (found != recent_.end()) recent_.erase(found);
    if (recent_.size() == most_kept) recent_.pop_back();
    return recent_.emplace_front(*discretization_, k, boundary, field);
  }

 private:
  static constexpr std::size_t most_kept = 128;
  const Discretization* discretization_;
  std::list<Trace> recent_;
};

/// The 1-form coefficients of each cell from its own geometry, laid out as Numbering::index.
std::vector<double> circulations_by_cell(const Discretization& discretization,
                                         const SamplerFactory& potential, double time) {
  Integrator integrator(discretization, 1, Integrator::Samplers::discard);
  for (int cell = 0; cell < count_cells(discretization); ++cell) {
    for (std::size_t s = 0; s < integrator.shapes().size(); ++s) integrator.add(cell, static_cast<int>(s));
  }
  const std::vector<double> integrals = integrator.integrate(potential, time).values;
  std::vector<double> circulations(integrals.size());
  for (std::size_t e = 0; e < integrals.size(); ++e) circulations[integrator.entries()[e]] = integrals[e];
  return circulations;
}

/// Throws if a cell's own flux, laid out as Numbering::index, is not the mean over both sides of the face.
void require_equal_fluxes(const AnyCochain& means, const std::vector<double>& fluxes, double tolerance) {
  const Discretization& discretization = *means.discretization();
  const Numbering& numbering = discretization.numbering(2);
  const LocalCells& local = discretization.mesh().local();
  collectively(discretization.comm(), [&] {
    for (std::size_t n = 0; n < fluxes.size(); ++n) {
      const double mean = numbering.sign[n] * means.values()[numbering.index[n]];
      if (!(std::abs(fluxes[n] - mean) > tolerance)) continue;
      const Vector& corner =
          local.nodes[n / numbering.per_cell * size_of_cell(0, Degrees(local.geometry_degree))];
      throw InputError(
          text("the curl of the vector potential is not periodic: its flux through a face of the cell at ",
               point_text(corner), " is ", fluxes[n], " from this side and ", 2 * mean - fluxes[n],
               " from the other"));
    }
  });
}

void zero_constrained(const AnySpace& space, double* values) {
  for (const int i : *space.constrained) values[i] = 0;
}

}  // namespace

AnyCochain reduce(const AnySpace& space, const FieldPointer& field, double time) {
  AnyCochain cochain(space.discretization, space.k);
  if (!field) return cochain;
  double* const values = cochain.mutable_values();
  Reduction(*space.discretization, space.k).integrate(*field, time, values);
  warn_of_varying_fields(*space.discretization, {{field.get(), components_of(space.k), time}});
  if (!space.takes_trace) return cochain;
  const double round_off = 1e-10 * cochain.max_abs();
  const auto is_lost = [&](int i) { return std::abs(values[i]) > round_off; };
  cochain.origin().lost_trace =
      !space.zero_trace.empty() &&
      any_over(space.discretization->comm(),
               std::any_of(space.constrained->begin(), space.constrained->end(), is_lost));
  zero_constrained(space, values);
  note_region(cochain, space);
  return cochain;
}

void set_trace(AnyCochain& cochain, const Boundary& boundary, const FieldPointer& field, double time) {
  if (boundary.empty()) return;
  cochain.discretization()->cached<Traces>().find(cochain.k(), boundary, field).apply(cochain, time);
  if (field)
    warn_of_varying_fields(*cochain.discretization(),
                           {{field.get(), components_of(cochain.k()), time, &boundary}});
}

double trace_uncertainty(const AnySpace& space, const Boundary& boundary, const FieldPointer& field,
                         double time) {
  if (boundary.empty() || !field) return 0;
  const Discretization& discretization = *space.discretization;
  AnyCochain trace(space.discretization, space.k);
  set_trace(trace, boundary, field, time);
  const double* const usual = trace.values();
  const Numbering& numbering = discretization.numbering(space.k);
  std::vector<double> fine(numbering.local, 0.0);
  double share = Reduction(discretization, space.k, boundary, Integrator::Rules::finest)
                     .integrate(*field, time, fine.data());
  double largest = 0;
  for (const double value : fine) largest = std::max(largest, std::abs(value));
  const double round_off = 1e-10 * max_over(discretization.comm(), largest);
  for (int i = 0; i < numbering.owned; ++i) {
    if (const double change = std::abs(usual[i] - fine[i]); change > round_off) share += change;
  }
  return sum_over(discretization.comm(), share);
}

AnyCochain reduce_curl(const AnySpace& two_forms, const FieldPointer& potential, double time) {
  const Discretization& discretization = *two_forms.discretization;
  AnyCochain curl(two_forms.discretization, 2);
  if (!potential) return curl;
  const std::vector<double> circulations = circulations_by_cell(discretization, *potential, time);

  const Numbering& faces = discretization.numbering(2);
  const int edges_per_cell = discretization.numbering(1).per_cell;
  const std::vector<Incidence> incidence = cell_incidence(1, discretization.degrees());
  std::vector<double> fluxes(faces.index.size(), 0.0);
  std::vector<double> sides(faces.local, 0.0);
  double* const values = curl.mutable_values();
  // Well above the mismatch of periodic faces with float32 coordinates, and above the round-off of d.
  double tolerance = 0;
  for (std::size_t n = 0; n < fluxes.size(); ++n) {
    for (std::size_t j = 0; j < 4; ++j) {
      const Incidence& entry = incidence[n % faces.per_cell * 4 + j];
      const double circulation = circulations[n / faces.per_cell * edges_per_cell + entry.column];
      fluxes[n] += entry.sign * circulation;
      tolerance = std::max(tolerance, 1e-10 * std::abs(circulation));
    }
    tolerance = std::max(tolerance, 1e-4 * std::abs(fluxes[n]));
    values[faces.index[n]] += faces.sign[n] * fluxes[n];
    ++sides[faces.index[n]];
  }
  add_over_ranks(faces, values);
  add_over_ranks(faces, sides.data());
  for (int i = 0; i < faces.local; ++i) values[i] /= sides[i];

  require_equal_fluxes(curl, fluxes, max_over(discretization.comm(), tolerance));
  zero_constrained(two_forms, values);
  return curl;
}

}  // namespace cartan::detail
