#include "simulation/simulation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include <cartan/runtime/parallel.hpp>

namespace cartan::driver {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

/// Puts the variables at `count` points of a cell into the program. `used` has the first variable of each
/// of cell.fields.
void load(Program& program, const CellPoints::Values& cell, const std::vector<Term>& used, std::size_t first,
          std::size_t count) {
  for (const Term axis : {Graph::x, Graph::y, Graph::z}) {
    double* input = program.input(axis);
    for (std::size_t p = 0; input != nullptr && p < count; ++p) input[p] = cell.positions[first + p][axis];
  }
  if (double* input = program.input(Graph::block)) std::fill_n(input, count, static_cast<double>(cell.block));
  const std::size_t points = cell.positions.size();
  for (std::size_t f = 0; f < used.size(); ++f) {
    for (std::size_t c = 0; c * points < cell.fields[f].size(); ++c) {
      double* input = program.input(used[f] + c);
      if (input != nullptr) std::copy_n(&cell.fields[f][c * points + first], count, input);
    }
  }
}

}  // namespace

Measures::Measures(const Case& input, const DeRham& complex)
    : measures_(input.measures),
      fields_(input.fields),
      has_gap_(measures_.size()),
      comm_(complex.mesh().comm()) {
  add_pass(complex, CellPoints::Grid::quadrature);
  add_pass(complex, CellPoints::Grid::nodes);
}

void Measures::add_pass(const DeRham& complex, CellPoints::Grid grid) {
  std::vector<std::size_t> served;
  std::vector<Term> outputs;
  for (std::size_t m = 0; m < measures_.size(); ++m) {
    if (grid == CellPoints::Grid::nodes && !measures_[m].is_maximum) continue;
    served.push_back(m);
    outputs.push_back(measures_[m].expression.term);
  }
  if (served.empty()) return;
  std::vector<Term> variables(Graph::variable_count);
  std::iota(variables.begin(), variables.end(), Term{0});
  passes_.push_back(
      {{complex, grid}, served, Program(*measures_.front().expression.graph, variables, outputs)});
}

/// A value that is not finite makes its result infinite, which survives both a sum and a maximum.
void Measures::accumulate(Pass& pass, double time, const State& fields, std::vector<double>& results) const {
  std::vector<Term> used;
  State cochains;
  for (std::size_t f = 0; f < fields.size(); ++f) {
    const auto uses = [&](std::size_t m) { return fields_[f].is_in(measures_[m].expression); };
    if (std::none_of(pass.measures.begin(), pass.measures.end(), uses)) continue;
    used.push_back(fields_[f].first_variable);
    cochains.push_back(fields[f]);
  }
  pass.program.set_time(time);
  CellPoints::Values cell;
  for (std::size_t index = 0; index < pass.points.cells(); ++index) {
    pass.points.evaluate(index, cochains, cell);
    for (std::size_t first = 0; first < cell.positions.size(); first += Program::block) {
      const std::size_t count = std::min(Program::block, cell.positions.size() - first);
      load(pass.program, cell, used, first, count);
      pass.program.run(count);
      for (std::size_t output = 0; output < pass.measures.size(); ++output) {
        const Measure& measure = measures_[pass.measures[output]];
        const double* values = pass.program.output(output);
        double& result = results[pass.measures[output]];
        for (std::size_t p = 0; p < count; ++p) {
          const double value = std::isfinite(values[p]) ? values[p] : infinity;
          result = measure.is_maximum ? std::max(result, value) : result + cell.weights[first + p] * value;
          if (value != infinity || measure.expression.uses(Graph::solution)) continue;
          const auto& [x, y, z] = cell.positions[first + p];
          measure.expression.place.fail(fmt::format(
              "the value is not finite at x = {:g}, y = {:g}, z = {:g}, t = {:g}", x, y, z, time));
        }
      }
    }
  }
}

Row Measures::operator()(double time, const State& fields) {
  if (measures_.empty()) return {};
  std::vector<double> results;
  results.reserve(measures_.size());
  for (const Measure& measure : measures_) results.push_back(measure.is_maximum ? -infinity : 0);
  collectively(comm_, [&] {
    for (Pass& pass : passes_) accumulate(pass, time, fields, results);
  });
  // The integrals come first.
  const auto integrals = static_cast<int>(
      std::count_if(measures_.begin(), measures_.end(), [](const Measure& m) { return !m.is_maximum; }));
  const int maxima = static_cast<int>(results.size()) - integrals;
  if (integrals > 0) sum_over(comm_, results.data(), integrals);
  if (maxima > 0) MPI_Allreduce(MPI_IN_PLACE, &results[integrals], maxima, MPI_DOUBLE, MPI_MAX, comm_);

  Row row;
  for (std::size_t m = 0; m < results.size(); ++m) {
    row.emplace_back(measures_[m].column, std::isfinite(results[m]) ? results[m] : NAN);
  }
  return row;
}

void Measures::warn_of_gaps(double time, const Row& row) {
  for (std::size_t m = 0; m < measures_.size(); ++m) {
    if (has_gap_[m] || !std::isnan(row[m].second)) continue;
    has_gap_[m] = true;
    warn(fmt::format(
        "{}: at t = {:.6g} the value is not finite at some point; such cells of history.csv stay empty",
        measures_[m].expression.place.str(), time));
  }
}

}  // namespace cartan::driver
