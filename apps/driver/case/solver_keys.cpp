#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "case/case.hpp"
#include "text/text.hpp"

namespace cartan::driver {
namespace {

struct Leaf {
  std::string path;
  const Value* value = nullptr;
};

void flatten(const Value& table, const std::string& prefix, std::vector<Leaf>& parameters) {
  for (const Value& entry : table.items) {
    if (entry.kind == Value::Kind::table) {
      flatten(entry, prefix + entry.name + "/", parameters);
    } else {
      parameters.push_back({prefix + entry.name, &entry});
    }
  }
}

SolverParameters::mapped_type typed(const Value& value) {
  if (value.kind == Value::Kind::text) return value.text;
  if (value.text == "true" || value.text == "false") return value.text == "true";
  if (value.kind != Value::Kind::number || !std::isfinite(value.number))
    value.expected("a finite number, a string, true or false");
  if (value.integer && std::abs(value.number) <= std::numeric_limits<int>::max())
    return static_cast<int>(*value.integer);
  return value.number;
}

/// Trilinos tells 1.0 from 1.
std::string toml_of(const SolverParameters::mapped_type& value) {
  if (const auto* text = std::get_if<std::string>(&value)) return toml_string(*text);
  const std::string toml = std::visit([](const auto& item) { return fmt::to_string(item); }, value);
  const bool looks_whole =
      std::holds_alternative<double>(value) && toml.find_first_of(".e") == std::string::npos;
  return looks_whole ? toml + ".0" : toml;
}

/// Adds them one by one, so that a refusal names its line. Those outside the sublists decide what the
/// sublists may hold, and so come first.
void read_parameters(const Value& table, SolverOptions& solver) {
  if (table.kind != Value::Kind::table) table.expected("a table");
  std::vector<Leaf> parameters;
  flatten(table, "", parameters);
  std::stable_partition(parameters.begin(), parameters.end(),
                        [](const Leaf& p) { return p.path.find('/') == std::string::npos; });
  SolverParameters all;
  for (const auto& [path, value] : parameters) {
    if (!all.emplace(path, typed(*value)).second && !value->place.is_setting)
      value->place.fail("this parameter is given twice");
    all[path] = typed(*value);
  }
  solver.parameters = all;
  try {
    check_solver_options(solver);
  } catch (const InputError& fault) {
    SolverOptions so_far = solver;
    SolverParameters some;
    for (const auto& [path, value] : parameters) {
      some[path] = all[path];
      so_far.parameters = some;
      value->place.blame([&] { check_solver_options(so_far); });
    }
    table.place.fail(fault.what());
  }
}

}  // namespace

void declare_solver(Keys& keys, SolverOptions& solver) {
  const auto tolerance = [](const Value& value) {
    const double number = real(value);
    if (number <= 0 || number >= 1) value.expected("a number between 0 and 1");
    return number;
  };
  const auto parameters = [&keys, &solver](const Value& table) {
    const std::optional<Place> method = keys.given("solver.method");
    const bool is_replaced = method && method->is_setting && !table.place.is_setting;
    if (solver.method == Method::trilinos || !is_replaced) read_parameters(table, solver);
    Words entries;
    for (const auto& [path, value] : solver.parameters.map())
      entries.push_back(toml_key(path) + " = " + toml_of(value));
    table.resolved = fmt::format("{{{}}}", fmt::join(entries, ", "));
  };
  keys.add("solver.method", solver.method, one_of({"auto", "iterative", "direct", "trilinos"}),
           R"(How to solve: `"auto"`, `"iterative"`, `"direct"` or `"trilinos"`.)")
      .otherwise(R"("auto")");
  keys.add("solver.tolerance", solver.tolerance, tolerance,
           "The residual relative to the right-hand side, in an energy norm.")
      .otherwise("1e-12");
  keys.add("solver.max_iterations", solver.max_iterations, whole(1, std::numeric_limits<int>::max()),
           "For one solve with one preconditioner, inner iterations included.")
      .otherwise("20000");
  keys.add("solver.parameters", R"(A parameter list for `"trilinos"`, with a table for each sublist.)",
           parameters)
      .optional();
}

}  // namespace cartan::driver
