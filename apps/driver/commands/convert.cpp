// The commands that describe or convert a file: mesh and export.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <deque>
#include <fstream>

#include <cartan/forms/grid.hpp>
#include <cartan/mesh/exodus.hpp>
#include <cartan/mesh/quality.hpp>
#include <cartan/mesh/read.hpp>

#include "commands/commands.hpp"
#include "output/console.hpp"
#include "output/files.hpp"
#include "output/json.hpp"
#include "simulation/simulation.hpp"
#include "text/text.hpp"

namespace cartan::driver {
namespace {

namespace fs = std::filesystem;
using Table = std::vector<Words>;

bool is_mesh(const fs::path& file) {
  return ask_root([&] {
    std::string magic(4, ' ');
    std::ifstream(file, std::ios::binary).read(magic.data(), 4);
    return magic.substr(0, 3) == "CDF" || magic == "\x89HDF" || magic == "$Mes";
  });
}

/// By its name, or by the options that go with a case.
bool is_case(const Arguments& arguments) {
  const std::string extension = lower_case(fs::path(arguments.input).extension().string());
  const bool case_options = !arguments.output.empty() || !arguments.settings.empty();
  return (extension == ".toml" || case_options) && !is_mesh(arguments.input);
}

/// `option` names the file.
void require_free_to_write(const Arguments& arguments, const char* option,
                           const std::vector<fs::path>& inputs) {
  const fs::path target = arguments.output;
  for (const fs::path& input : inputs) {
    if (same_file(target, input))
      throw InputError(fmt::format("{} would replace the input file {}", option, arguments.output));
  }
  on_root([&] {
    if (target.empty() || fs::is_directory(target) || !fs::is_directory(fs::absolute(target).parent_path()))
      throw InputError(
          fmt::format("{} needs a file in a directory that exists, not {}", option, arguments.output));
    if (!arguments.overwrite && fs::exists(target) && !fs::is_empty(target))
      throw InputError(fmt::format("{} exists; use --overwrite to replace it", arguments.output));
  });
}

Mesh load(const Arguments& arguments) {
  if (!is_case(arguments)) {
    if (!arguments.settings.empty())
      throw InputError("--set needs a case file, and " + arguments.input + " is a mesh");
    if (!arguments.output.empty()) require_free_to_write(arguments, "--write", {arguments.input});
    return read_mesh(arguments.input);
  }
  const CommandCase input(arguments);
  if (!arguments.output.empty()) require_free_to_write(arguments, "--write", {input.file, input.mesh.file});
  require_memory_to_mesh(input.mesh);
  return input.mesh.build();
}

Json as_json(const Mesh& mesh, const MeshQuality& quality) {
  Json blocks = Json::array();
  for (const Block& block : mesh.blocks()) {
    blocks.push_back({{"id", block.id}, {"name", block.name}, {"cells", block.cells}});
  }
  Json side_sets = Json::array();
  Json node_sets = Json::array();
  for (const SideSet& set : mesh.side_sets()) {
    (set.from_node_set ? node_sets : side_sets)
        .push_back({{"id", set.id},
                    {"name", set.name},
                    {"faces", set.faces},
                    {"area", set.area},
                    {"interior_faces", set.interior_faces},
                    {"periodic", set.periodic}});
  }
  return {{"vertices", mesh.count(0)},
          {"edges", mesh.count(1)},
          {"faces", mesh.count(2)},
          {"cells", mesh.count(3)},
          {"boundary_faces", mesh.boundary().size()},
          {"components", mesh.components()},
          {"volume", mesh.volume()},
          {"lower", quality.lower},
          {"upper", quality.upper},
          {"split_cells", mesh.has_split_cells()},
          {"blocks", blocks},
          {"side_sets", side_sets},
          {"node_sets", node_sets},
          {"quality", json_of({{"min_scaled_jacobian", quality.min_scaled_jacobian},
                               {"mean_scaled_jacobian", quality.mean_scaled_jacobian},
                               {"max_aspect_ratio", quality.max_aspect_ratio},
                               {"mean_aspect_ratio", quality.mean_aspect_ratio},
                               {"shortest_edge", quality.shortest_edge},
                               {"longest_edge", quality.longest_edge}})},
          {"warnings", mesh.warnings()},
          {"invariant", axis_names(mesh.invariant_axes())}};
}

std::string kind_of(const SideSet& set) {
  if (set.periodic) return "periodic";
  if (set.from_node_set) return "boundary, from a node set";
  if (set.faces == 0) return "empty";
  if (set.interior_faces == 0) return "boundary";
  return set.interior_faces == set.faces ? "interior"
                                         : fmt::format("{} faces are interior", set.interior_faces);
}

std::string as_text(const Mesh& mesh, const MeshQuality& quality) {
  const auto point = [](const Vector& x) {
    return fmt::format("({:.6g}, {:.6g}, {:.6g})", x[0], x[1], x[2]);
  };
  Table facts = {
      {"vertices", std::to_string(mesh.count(0))},
      {"edges", std::to_string(mesh.count(1))},
      {"faces", std::to_string(mesh.count(2))},
      {"cells",
       fmt::format("{}{}", mesh.count(3), mesh.has_split_cells() ? ", after splitting into hexahedra" : "")},
      {"boundary faces", std::to_string(mesh.boundary().size())},
      {"connected parts", std::to_string(mesh.components())},
      {"volume", fmt::format("{:.10g}", mesh.volume())},
      {"extent", point(quality.lower) + " to " + point(quality.upper)},
      {"edge length", fmt::format("{:.3g} to {:.3g}", quality.shortest_edge, quality.longest_edge)},
      {"scaled Jacobian", fmt::format("{:.3g} at worst, {:.3g} on average", quality.min_scaled_jacobian,
                                      quality.mean_scaled_jacobian)},
      {"aspect ratio", fmt::format("{:.3g} at worst, {:.3g} on average", quality.max_aspect_ratio,
                                   quality.mean_aspect_ratio)}};
  if (const auto axes = axis_names(mesh.invariant_axes()); !axes.empty())
    facts.push_back({"invariant along", fmt::to_string(fmt::join(axes, " and "))});
  Table blocks = {{"block", "name", "cells"}};
  for (const Block& block : mesh.blocks()) {
    blocks.push_back({std::to_string(block.id), block.name, std::to_string(block.cells)});
  }
  Table sides = {{"side set", "name", "faces", "area", "kind"}};
  for (const SideSet& set : mesh.side_sets()) {
    sides.push_back({std::to_string(set.id), set.name, std::to_string(set.faces),
                     fmt::format("{:.8g}", set.area), kind_of(set)});
  }
  return fmt::format("{}\n\n{}\n\n{}", aligned(facts), aligned(blocks),
                     sides.size() > 1 ? aligned(sides) : "no side sets");
}

}  // namespace

void mesh_command(const Arguments& arguments) {
  const Mesh mesh = load(arguments);
  warn(mesh.warnings());
  const MeshQuality quality = quality_of(mesh);
  print(arguments.json ? text_of(as_json(mesh, quality)) : as_text(mesh, quality));
  if (arguments.output.empty()) return;
  write_exodus(mesh, arguments.output);
  note(fmt::format("Wrote {}.", arguments.output));
}

void export_command(const Arguments& arguments) {
  const fs::path directory = arguments.input;
  require_results(directory, file_name::fields);
  const Case input(arguments.app, directory / file_name::resolved_case);
  std::vector<fs::path> inputs = {input.mesh.file};
  for (const std::string& name : result_files()) inputs.push_back(directory / name);
  require_free_to_write(arguments, "--output", inputs);

  const DeRham complex(input.mesh.build(), input.degree);
  std::deque<SomeCochain> cochains;
  State fields;
  for (const Output& field : input.fields)
    fields.push_back(named(field.name, cochains.emplace_back(zero_form(complex, field.k))));
  const std::size_t times =
      export_to_grid(directory / file_name::fields, complex, fields, arguments.points, arguments.output);
  note(fmt::format("Wrote {}, with {} time{}.", arguments.output, times, times == 1 ? "" : "s"));
}

}  // namespace cartan::driver
