#include <cartan/forms/space.hpp>

#include <cartan/forms/detail/discretization.hpp>
#include <cartan/mesh/detail/cells.hpp>
#include <cartan/runtime/error.hpp>
#include <cartan/runtime/parallel.hpp>
#include <cartan/runtime/text.hpp>

#include "closure.hpp"
#include "layout.hpp"
#include "number_forms.hpp"
#include "vector_pool.hpp"

namespace cartan {
namespace detail {

Discretization::Discretization(Mesh mesh, int degree, int quadrature_points)
    : mesh_(std::move(mesh)),
      comm_(library_comm(mesh_.comm())),
      degrees_(degree, mesh_.invariant_axes()),
      quadrature_points_(quadrature_points),
      numberings_(number_forms(mesh_, degrees_)) {
  prepare_vectors(*this);
}

std::array<Rule, 3> Discretization::rules(int extra) const {
  std::array<Rule, 3> result;
  for (int axis = 0; axis < 3; ++axis)
    result[axis] = gauss_rule(degrees_.invariant(axis) ? 1 : quadrature_points_ + extra);
  return result;
}

std::vector<float> closure_counts(const Discretization& discretization, int k, const Boundary& boundary) {
  const std::vector<CellFace>& faces = boundary.local_faces();
  boundary.require_on(discretization.mesh());
  std::vector<int> places;
  for (const SubCell& sub_cell : sub_cells(k, discretization.degrees())) {
    places.push_back(place_of(k, discretization.degrees(), sub_cell));
  }
  const Numbering& numbering = discretization.numbering(k);
  std::vector<float> counts(numbering.local, 0);
  for (const CellFace& face : faces) {
    for (int i = 0; i < numbering.per_cell; ++i) {
      if (lies_on_face(places[i], face.face)) counts[numbering.index[face.cell * numbering.per_cell + i]] = 1;
    }
  }
  numbering.halo.sum_into_owners(counts.data());
  numbering.halo.fill_ghosts(counts.data());
  return counts;
}

AnySpace with_zero_trace(const AnySpace& space, const Boundary& boundary) {
  AnySpace subspace = space;
  subspace.takes_trace = true;
  if (boundary.empty()) return subspace;
  boundary.require_on(mesh_of(space));
  subspace.zero_trace = space.zero_trace.empty() ? boundary : space.zero_trace + boundary;
  std::vector<float> counts = closure_counts(*space.discretization, space.k, boundary);
  for (const int i : *space.constrained) counts[i] = 1;
  std::vector<int> constrained;
  for (std::size_t i = 0; i < counts.size(); ++i) {
    if (counts[i] > 0) constrained.push_back(static_cast<int>(i));
  }
  subspace.constrained = std::make_shared<const std::vector<int>>(std::move(constrained));
  return subspace;
}

std::int64_t global_size(const AnySpace& space) {
  return space.discretization->numbering(space.k).global_size;
}

const Mesh& mesh_of(const AnySpace& space) { return space.discretization->mesh(); }

}  // namespace detail

DeRham::DeRham(const Mesh& mesh, int degree, int quadrature_points) {
  if (degree < 1 || degree > max_degree) {
    throw InputError(text("the degree is ", degree, ", but must be from 1 to ", max_degree));
  }
  if (quadrature_points == 0) quadrature_points = degree + 1;
  if (quadrature_points <= degree || quadrature_points > max_quadrature_points) {
    throw InputError(text("quadrature_points is ", quadrature_points, ", but at degree ", degree,
                          " must be from ", degree + 1, " to ", max_quadrature_points,
                          quadrature_points <= degree ? ": fewer make the mass matrices singular" : ""));
  }
  discretization_ = std::make_shared<const detail::Discretization>(mesh, degree, quadrature_points);
}

const Mesh& DeRham::mesh() const { return discretization_->mesh(); }

int DeRham::degree() const { return discretization_->degree(); }

}  // namespace cartan
