#pragma once

#include <functional>

#include "linear_system.hpp"

namespace cartan::detail {

/// Calls visit(cell, matrix) once for each of this rank's cells, with the dense matrix of a diagonal block of
/// the system there, boundary terms included. Faces across which the system joins cells are left out.
/// Its rows and columns are the cell's coefficients as the cell
/// orients them, unknown after unknown, and it lies column after column.
void for_each_cell_matrix(const LinearSystem& system, Range unknowns,
                          const std::function<void(int cell, const double* matrix)>& visit);

}  // namespace cartan::detail
