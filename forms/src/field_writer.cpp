#include <cartan/forms/field_writer.hpp>

#include <algorithm>
#include <cmath>
#include <utility>

#include <cartan/forms/detail/basis.hpp>
#include <cartan/forms/detail/discretization.hpp>
#include <cartan/forms/detail/evaluate.hpp>
#include <cartan/mesh/detail/results_file.hpp>
#include <cartan/runtime/error.hpp>
#include <cartan/runtime/parallel.hpp>

namespace cartan {
namespace {

using CellFields = std::vector<NamedCellValues>;

/// Readers join u_x, u_y and u_z into one vector.
void add_variables(const std::string& name, int components, std::vector<std::string>& variables) {
  if (components == 1) return variables.push_back(name);
  for (const char* suffix : {"_x", "_y", "_z"}) variables.push_back(name + suffix);
}

detail::ResultNames variables_of(const State& fields, const CellFields& cell_values) {
  detail::ResultNames variables;
  for (const NamedCochain& field : fields)
    add_variables(field.name, detail::components_of(field.k()), variables.nodal);
  for (const NamedCellValues& field : cell_values)
    add_variables(field.name, field.components, variables.of_cells);
  return variables;
}

}  // namespace

NamedCellValues::NamedCellValues(std::string values_name, std::vector<double> numbers)
    : name(std::move(values_name)), values(std::move(numbers)) {}

NamedCellValues::NamedCellValues(std::string values_name, const std::vector<Vector>& vectors)
    : name(std::move(values_name)), components(3) {
  for (const Vector& vector : vectors) values.insert(values.end(), vector.begin(), vector.end());
}

struct FieldWriter::Parts {
  Parts(const std::filesystem::path& path, const DeRham& de_rham, const State& fields,
        const CellFields& cell_values)
      : name(path.string()),
        complex(de_rham),
        variables(variables_of(fields, cell_values)),
        file(path, de_rham.mesh(), de_rham.degree(), variables) {
    for (const auto& names : {variables.nodal, variables.of_cells}) {
      for (const std::string& variable : names) {
        if (std::count(names.begin(), names.end(), variable) > 1) fail("two fields are named " + variable);
      }
    }
  }

  [[noreturn]] void fail(const std::string& cause) const {
    throw Error("cannot write " + name + ": " + cause);
  }

  std::string name;
  DeRham complex;
  detail::ResultNames variables;
  detail::ResultsFile file;
  std::vector<std::string> warnings;
};

FieldWriter::FieldWriter(std::unique_ptr<Parts> parts) : parts_(std::move(parts)) {}

FieldWriter::FieldWriter(const std::filesystem::path& file, const DeRham& complex, const State& fields,
                         const CellFields& cell_values)
    : FieldWriter(std::make_unique<Parts>(file, complex, fields, cell_values)) {
  parts_->file.create();
}

FieldWriter FieldWriter::resume(const std::filesystem::path& file, const DeRham& complex, const State& fields,
                                double time, const CellFields& cell_values) {
  auto parts = std::make_unique<Parts>(file, complex, fields, cell_values);
  parts->warnings = parts->file.resume(time);
  return FieldWriter(std::move(parts));
}

std::int64_t FieldWriter::most_cells(int degree, const std::array<bool, 3>& invariant_axes) {
  std::int64_t nodes = 1;
  for (int axis = 0; axis < 3; ++axis)
    nodes *= invariant_axes[axis] ? (axis == 2 ? 1 : 2) : std::max(degree, 1) + 1;
  return detail::most_nodes_in_a_file / nodes;
}

FieldWriter::FieldWriter(FieldWriter&&) noexcept = default;
FieldWriter& FieldWriter::operator=(FieldWriter&&) noexcept = default;
FieldWriter::~FieldWriter() = default;

void FieldWriter::write(double time, const State& fields, const CellFields& cell_values) {
  const DeRham& complex = parts_->complex;
  if (!std::isfinite(time)) parts_->fail("the time is not finite");
  const detail::ResultNames variables = variables_of(fields, cell_values);
  if (variables.nodal != parts_->variables.nodal || variables.of_cells != parts_->variables.of_cells)
    parts_->fail("the fields are not those that it was made for");
  for (const NamedCochain& field : fields) {
    if (field.cochain->discretization() != complex.discretization()) {
      parts_->fail(field.name + " belongs to another complex");
    }
  }
  for (const NamedCellValues& field : cell_values) {
    if (any_over(complex.mesh().comm(),
                 field.values.size() != field.components * complex.mesh().local().cells.size())) {
      parts_->fail(field.name + " does not have one value for each of the rank's cells");
    }
  }

  const detail::GridMap map(complex.mesh().local(), parts_->file.axes());
  const detail::GridEvaluator evaluator(complex.discretization()->degrees(), parts_->file.axes());
  std::vector<detail::MappedPoint> points;
  std::vector<double> components;
  const auto at_nodes = [&](int cell, double* values) {
    map.map(cell, points);
    for (const NamedCochain& field : fields) {
      evaluator.evaluate(*field.cochain, cell, points, components);
      values = std::copy(components.begin(), components.end(), values);
    }
  };
  parts_->file.write(time, at_nodes, [&](int cell, double* values) {
    for (const NamedCellValues& field : cell_values) {
      values = std::copy_n(&field.values[static_cast<std::size_t>(cell) * field.components], field.components,
                           values);
    }
  });
}

const std::vector<double>& FieldWriter::times() const { return parts_->file.times(); }

const std::vector<std::string>& FieldWriter::warnings() const { return parts_->warnings; }

}  // namespace cartan
