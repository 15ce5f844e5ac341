#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <deque>

#include <cartan/forms/norms.hpp>

#include "commands/commands.hpp"
#include "output/console.hpp"
#include "output/files.hpp"
#include "output/json.hpp"
#include "simulation/simulation.hpp"

namespace cartan::driver {
namespace {

constexpr const char* json_file = "convergence.json";
constexpr const char* csv_file = "convergence.csv";

/// Whether a box is one periodic cell thick along the axis, as for a field that does not vary along it.
bool is_flat(const MeshSource& mesh, int axis) {
  if (mesh.options.invariant_axes[axis]) return true;
  const auto on_axis = [&](const SideName& side) {
    return side.name.empty() ? (side.id - 1) / 2 == axis : std::tolower(side.name.front()) == "xyz"[axis];
  };
  bool periodic = mesh.options.periodic_axes[axis];
  for (const auto& pair : mesh.options.periodic_sides) periodic = periodic || on_axis(pair.first);
  return periodic && mesh.box.cells[axis] == 1 && mesh.options.refine == 0 && mesh.box.distortion == 0 &&
         !mesh.map;
}

void halve_cells(MeshSource& mesh) {
  if (!mesh.is_box()) {
    ++mesh.options.refine;
    return;
  }
  const std::array flat = {is_flat(mesh, 0), is_flat(mesh, 1), is_flat(mesh, 2)};
  const bool one_cell = flat[0] && flat[1] && flat[2];
  for (int axis = 0; axis < 3; ++axis) {
    if (!flat[axis] || (one_cell && !mesh.options.invariant_axes[axis])) mesh.box.cells[axis] *= 2;
  }
}

/// The case of each level. Throws InputError now if the last one would be refused.
std::deque<Case> plan(const Case& input, bool in_space, int count) {
  if (in_space && !input.has_exact()) {
    throw InputError(
        fmt::format("{}: --vary space measures errors against the table [exact], which the case lacks; "
                    "--vary time needs none",
                    input.file.string()));
  }
  if (!in_space && count < 3) throw InputError("--vary time needs --levels 3 or more to measure an order");
  std::deque<Case> levels;
  for (const Case* coarser = &input; static_cast<int>(levels.size()) < count; coarser = &levels.back()) {
    Case& level = levels.emplace_back(input.app, input.file, input.tree);
    level.solver = input.solver;
    level.mesh = coarser->mesh;
    level.time = coarser->time;
    if (coarser == &input) continue;
    if (in_space) {
      halve_cells(level.mesh);
    } else {
      level.time.end = level.time.last_time();
      level.time.step /= 2;
    }
    level.check_limits();
  }
  if (in_space) require_memory_to_run(levels.back(), planned_size(levels.back().mesh));
  return levels;
}

/// Of the fields that evolve and their copies, from the level before. The spatial error cancels in them.
Row differences(const Case& input, std::map<std::string, SomeCochain>& before) {
  Row row;
  for (const CaseField& field : input.fields) {
    if (field.norm_name.empty() && field.exact_name == field.name) continue;
    const SomeCochain now = field.get();
    const auto difference = [&](const auto& fine) {
      return l2_norm(fine - std::get<std::decay_t<decltype(fine)>>(before.at(field.name)));
    };
    row.emplace_back(field.name, before.count(field.name) != 0 ? std::visit(difference, now) : NAN);
    before.insert_or_assign(field.name, now);
  }
  return row;
}

/// The table of a study, as a text and as its two files. What a level cannot measure is NaN.
class Study {
 public:
  Study(std::string vary, int degree) : vary_(std::move(vary)), degree_(degree) {}

  void add(const Row& facts, const Row& errors, const OutputDirectory& directory) {
    const auto cell = [](const char* format, double number) {
      return std::isnan(number) ? "-" : fmt::format(fmt::runtime(format), number);
    };
    Words line = {cell("{:.0f}", value_in(facts, "cells")), cell("{:.0f}", value_in(facts, "unknowns")),
                  cell("{:.6g}", value_in(facts, "dt"))};
    Row orders;
    Row row = facts;
    for (const auto& [field, error] : errors) {
      const double order = csv_.empty() ? NAN : std::log2(value_in(last_errors_, field) / error);
      orders.emplace_back(field, std::isfinite(order) ? order : NAN);
      row.insert(row.end(), {{"error_" + field, error}, {"order_" + field, orders.back().second}});
      line.insert(line.end(), {cell("{:.3e}", error), cell("{:.2f}", orders.back().second)});
      if (csv_.empty()) lines_[0].insert(lines_[0].end(), {field, "order"});
    }
    last_errors_ = errors;
    lines_.push_back(line);
    csv_ += (csv_.empty() ? csv_header(columns_of(row)) + '\n' : "") + csv_line(row, "nan") + '\n';
    Json& level = levels_.emplace_back(json_of(facts));
    level["errors"] = json_of(errors);
    level["orders"] = json_of(orders);
    replace_file(directory / json_file,
                 text_of({{"vary", vary_}, {"degree", degree_}, {"levels", levels_}}) + '\n');
    replace_file(directory / csv_file, csv_);
  }

  std::string text() const {
    const char* title = vary_ == "space" ? "L2 errors against [exact]" : "L2 differences from the run before";
    return fmt::format("{}, at degree {}:\n{}", title, degree_, aligned(lines_));
  }

 private:
  std::string vary_;
  int degree_;
  Row last_errors_;
  std::vector<Words> lines_ = {{"cells", "unknowns", "dt"}};
  std::string csv_;
  Json levels_ = Json::array();
};

}  // namespace

void converge_command(const Arguments& arguments) {
  CommandCase input(arguments);
  find_start(input);
  const bool in_space = arguments.vary == "space";
  std::deque<Case> levels = plan(input, in_space, arguments.levels);
  const OutputDirectory directory(input.output.directory);
  if (!arguments.overwrite) {
    directory.require_none_of({json_file, csv_file},
                              "use --overwrite to replace them, or another directory with --output");
  }

  DeRham complex = discretize(input);
  warn_of_mesh(complex);
  const double first_spacing = spacing_of(complex.mesh());
  Study study(arguments.vary, input.degree);
  std::map<std::string, SomeCochain> coarser;
  std::vector<double> half_steps;
  for (int level = 0; level < arguments.levels; ++level, levels.pop_front()) {
    const Stopwatch clock;
    Case& variant = levels.front();
    if (in_space && level > 0) complex = discretize(variant);
    const std::int64_t cells = complex.mesh().count(3);
    note(fmt::format(
        "Level {} of {}: {} cells, {} {:.6g}", level + 1, arguments.levels, cells,
        variant.time.adaptive ? "steps of at most" : fmt::format("{} steps of", variant.time.steps()),
        variant.time.step));
    Simulation simulation(variant, complex);
    simulation.initialize();
    // Left to adapt, each level would choose much the same steps.
    if (!in_space && level > 0 && input.time.adaptive) simulation.follow(half_steps);
    half_steps.clear();
    simulation.run([&](const Row& row) {
      if (step_in(row) > 0) half_steps.insert(half_steps.end(), 2, value_in(row, "time_step") / 2);
      return true;
    });
    const Row errors = in_space ? simulation.errors() : differences(variant, coarser);
    study.add({{"level", level + 1},
               {"cells", cells},
               {"unknowns", simulation.unknowns()},
               {"h", std::ldexp(first_spacing, in_space ? -level : 0)},
               {"dt", 2 * *std::max_element(half_steps.begin(), half_steps.end())},
               {"seconds", clock.seconds()}},
              errors, directory);
  }
  print(study.text());
  note(fmt::format("The results are in {}.", directory.path().string()));
}

}  // namespace cartan::driver
