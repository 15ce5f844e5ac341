#pragma once

#include <vector>

namespace cartan::detail {

// A cell holds a k-form's coefficients component after component, each with x fastest. Component c of a
// 1-form runs along axis c; component c of a 2-form is the flux towards rising axis c.

constexpr int components_of(int k) { return k == 0 || k == 3 ? 1 : 3; }

/// Whether this component uses edge polynomials on this axis, rather than Lagrange polynomials.
constexpr bool uses_edge_basis(int k, int component, int axis) {
  return k == 3 || (k == 1 && axis == component) || (k == 2 && axis != component);
}

constexpr int extent_of(int k, int degree, int component, int axis) {
  return uses_edge_basis(k, component, axis) ? degree : degree + 1;
}

constexpr int size_of_component(int k, int degree) {
  return extent_of(k, degree, 0, 0) * extent_of(k, degree, 0, 1) * extent_of(k, degree, 0, 2);
}

constexpr int size_of_cell(int k, int degree) { return components_of(k) * size_of_component(k, degree); }

/// The edge polynomials e_i = -(l_0' + ... + l_i') on [0, 1], for i < degree: entry [p * degree + i].
std::vector<double> edge_values(int degree, const std::vector<double>& points);

/// One entry of the incidence matrix of a cell's sub-grid.
struct Incidence {
  int column = 0;
  int sign = 0;
};

/// d from k-forms to (k + 1)-forms in one cell: 2 (k + 1) entries for each row, row after row.
std::vector<Incidence> cell_incidence(int k, int degree);

}  // namespace cartan::detail
