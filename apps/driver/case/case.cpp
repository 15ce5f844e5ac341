#include "case/case.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include <cartan/runtime/parallel.hpp>

#include "output/console.hpp"
#include "text/text.hpp"

namespace cartan::driver {
namespace {

constexpr std::size_t most_measures = 1000;
constexpr std::size_t most_bytes_of_a_name = 64;

bool is_scalar(const Output& field) { return field.k == 0 || field.k == 3; }

/// An apostrophe keeps a spreadsheet from taking the name for a formula, a number or a date.
std::string column_of(const Value& entry) {
  const std::string& name = entry.name;
  if (name.empty() || name.size() > most_bytes_of_a_name || trimmed(name) != name || excerpt(name) != name) {
    entry.place.fail(fmt::format(
        "the name of a column has 1 to {} bytes, with no control character and no space at its ends",
        most_bytes_of_a_name));
  }
  const bool is_numeric = is_one_of(name.front(), "0123456789.") &&
                          name.find_first_not_of("0123456789.,+-/:%eE ") == std::string::npos;
  return is_one_of(name.front(), "=+-@") || is_numeric ? "'" + name : name;
}

void read_measures(const Value& table, std::vector<Measure>& measures) {
  for (const Value& entry : table.items) {
    if (measures.size() == most_measures)
      entry.place.fail(fmt::format("the integrals and maxima pass the limit of {}", most_measures));
    const std::string column = column_of(entry);
    for (const Measure& earlier : measures) {
      if (earlier.column != column) continue;
      entry.place.fail(fmt::format("the column '{}' is given twice (first at {})", column,
                                   earlier.expression.place.str()));
    }
    const Variables allowed = Graph::position_and_time | only(Graph::block) | Graph::solution;
    measures.push_back({column, table.name == "maxima", entry.scope->expression(entry, allowed)});
    check_blocks(measures.back().expression, *entry.scope);
  }
}

/// Every field that some case may have, each with its key of [exact].
void declare_fields(Case& input) {
  for (Output& field : input.model->fields())
    input.fields.push_back({std::move(field), Graph::first_component + 3 * input.fields.size(), {}});
  for (const CaseField& field : input.fields) {
    if (field.exact_name != field.name) continue;
    const auto read = [&input, name = field.name, scalar = is_scalar(field)](const Value& value) {
      decltype(CaseField::exact) exact;
      scalar ? exact = scalar_field(value) : exact = vector_field(value);
      for (CaseField& each : input.fields) {
        if (each.exact_name == name) each.exact = exact;
      }
    };
    input.keys
        .add("exact." + field.name,
             fmt::format("The exact {}, against which the run reports its error.", field.name), read)
        .optional();
  }
}

Words components_of(const std::vector<CaseField>& fields) {
  Words names;
  for (const CaseField& field : fields) {
    const Words own = is_scalar(field) ? Words{field.name, "", ""}
                                       : Words{field.name + "_x", field.name + "_y", field.name + "_z"};
    names.insert(names.end(), own.begin(), own.end());
  }
  return names;
}

/// Keeps the fields that this case has.
void choose_fields(Case& input) {
  std::vector<CaseField> declared = std::exchange(input.fields, {});
  const std::vector<Output> chosen = input.model->fields();
  for (std::size_t f = 0; f < declared.size(); ++f) {
    CaseField& field = declared[f];
    static_cast<Output&>(field) = chosen.at(f);
    const std::string absence = fmt::format("this case has no field {}", field.name);
    for (const Measure& measure : input.measures) {
      if (!field.is_in(measure.expression)) continue;
      if (!field.is_present) measure.expression.place.fail(absence);
      input.measured_fields.emplace_back(field.name, measure.expression.place);
    }
    const std::optional<Place> exact = input.keys.given("exact." + field.name);
    if (exact && !field.is_present) exact->fail(absence);
    if (field.is_present) input.fields.push_back(std::move(field));
  }
}

void choose_columns(Case& input) {
  std::vector<Column>& columns = input.columns = input.model->columns();
  const auto find = [&](const std::string& name) {
    return std::find_if(columns.begin(), columns.end(), [&](const Column& c) { return c.name == name; });
  };
  for (const char* own : {"seconds", "time_step"}) {
    if (find(own) == columns.end()) columns.emplace_back(own);
  }
  for (const Measure& measure : input.measures) {
    const auto column = find(measure.column);
    if (contains({"step", "time", "seconds", "time_step"}, measure.column) ||
        (column != columns.end() && column->is_reserved)) {
      measure.expression.place.fail(
          fmt::format("history.csv has a column '{}' of its own; choose another name", measure.column));
    }
    if (column != columns.end()) columns.erase(column);
  }
}

/// Refuses an expression that depends on the coordinate along one of the axes. `reason` ends the message.
void require_invariance(const Scope& scope, const std::array<bool, 3>& axes, const std::string& reason) {
  for (std::size_t axis = 0; axis < 3; ++axis) {
    if (const auto& use = scope.axis_uses[axis]; use && axes[axis])
      use->fail(fmt::format("the expression varies along {}, and {}", "xyz"[axis], reason));
  }
}

}  // namespace

Case::Case(App its_app) : app(std::move(its_app)), model(app.make_model()) {
  declare_mesh(keys, mesh, degree);
  keys.add("discretization.degree", degree, whole(1, max_degree),
           "The polynomial degree, which is the order of accuracy in space.");
  // With fewer points, the mass matrices are singular.
  const auto points = [this](const Value& value) { return whole(degree + 1, max_quadrature_points)(value); };
  keys.add("discretization.quadrature_points", quadrature_points, points,
           "Gauss points on each axis of a cell; no fewer than the default.")
      .otherwise("degree + 1", [this] { return std::to_string(degree + 1); })
      .watched();
  declare_time(*this);
  keys.add("define", "A number or a field, for use in any expression.", {}).optional();
  declare_sides(keys, boundaries);
  model->declare(keys);
  keys.add("initial.from", from, file_path,
           "The output directory of another run, whose last fields begin this one.")
      .optional();
  keys.add("initial.file", samples, file_path, "A netCDF file with the initial fields on a grid.")
      .optional()
      .instead_of("from");
  declare_fields(*this);
  const auto read = [this](const Value& table) { read_measures(table, measures); };
  keys.add("integrals", "A column of history.csv: the integral of an expression over the mesh.", read)
      .optional();
  keys.add("maxima", "A column of history.csv: the largest value of an expression.", read).optional();
  declare_solver(keys, solver);
  declare_output(*this);
}

Case::Case(App its_app, const std::filesystem::path& its_file, Value its_tree) : Case(std::move(its_app)) {
  file = its_file;
  tree = std::move(its_tree);
  collectively(MPI_COMM_WORLD, [&] {
    keys.read(tree, file, components_of(fields));
    check_mesh(keys, mesh);
    model->check(keys);
    choose_fields(*this);
    choose_columns(*this);
    require_invariance(keys.scope(), mesh.options.invariant_axes, "mesh.invariant says that nothing does");
    if (from.empty()) check_limits();
  });
}

void Case::place_on(const DeRham& complex) {
  require_invariance(keys.scope(), complex.mesh().invariant_axes(), "nothing may, since the mesh is planar");
  sides = find_sides(boundaries, complex.mesh());
  std::vector<Boundary> faces;
  faces.reserve(boundaries.size());
  for (const BoundaryEntry& entry : boundaries) faces.push_back(entry.faces);
  keys.set_faces(faces);
  const double end = time.last_time();
  const RunPlan run = {
      complex, faces, {std::min(time.start + time.step / 2, end), std::max(end - time.step / 2, time.start)}};
  for (const auto& check : keys.scope().checks) check(run);
}

std::string Case::table_of_sides() const {
  const Words subjects = keys.subjects();
  std::vector<Words> rows = {{"side", "faces"}};
  rows[0].insert(rows[0].end(), subjects.begin(), subjects.end());
  for (const Side& side : sides) {
    Words& row = rows.emplace_back(Words{side.label, fmt::to_string(side.size)});
    if (!side.remark.empty()) row.push_back(side.remark);
    for (const std::string& subject : side.remark.empty() ? subjects : Words()) {
      const std::string remark = side.table ? model->remark(subject, *side.table) : "";
      row.push_back(remark.empty() ? keys.condition_on(side.table, subject) : remark);
    }
  }
  return aligned(rows);
}

}  // namespace cartan::driver
