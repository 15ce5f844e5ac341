#pragma once

#include <vector>

#include <cartan/forms/cell_points.hpp>

#include "case/case.hpp"
#include "expression/program.hpp"
#include "output/csv.hpp"

namespace cartan::driver {

/// Evaluates [integrals] by the scheme's quadrature, and [maxima] over those points and the nodes.
class Measures {
 public:
  /// The case outlives it.
  Measures(const Case& input, const DeRham& complex);

  /// A column for each, which is NaN if its expression is not finite at some point. `fields` are those of
  /// the case. Throws InputError if that is no fault of the fields. Collective.
  Row operator()(double time, const State& fields);
  /// Warns of each that is NaN in such a row, once.
  void warn_of_gaps(double time, const Row& row);

 private:
  /// The measures that one grid of points serves.
  struct Pass {
    CellPoints points;
    std::vector<std::size_t> measures;
    Program program;
  };

  void add_pass(const DeRham& complex, CellPoints::Grid grid);
  void accumulate(Pass& pass, double time, const State& fields, std::vector<double>& results) const;

  const std::vector<Measure>& measures_;
  const std::vector<CaseField>& fields_;
  std::vector<bool> has_gap_;
  MPI_Comm comm_;
  std::vector<Pass> passes_;
};

}  // namespace cartan::driver
