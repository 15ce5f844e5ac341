#include <fmt/format.h>

#include <system_error>

#include "case/schema.hpp"
#include "case/tables.hpp"
#include "case/text/encoding.hpp"
#include "case/text/spelling.hpp"

namespace hall_mhd {
namespace {

namespace fs = std::filesystem;

template <class Item>
std::string line(const std::string& key, const Item& value) {
  return fmt::format("{} = {}\n", key, value);
}

template <class Items>
std::string list(const Items& items) {
  return fmt::format("[{}]", fmt::join(items, ", "));
}

std::string side_toml(const cartan::SideName& side) {
  return side.name.empty() ? fmt::to_string(side.id) : toml_string(side.name);
}

bool is_utf8(std::string_view text) {
  while (const std::size_t length = character_length(text)) text.remove_prefix(length);
  return text.empty();
}

/// The absolute path, which holds when the results are moved; but TOML can hold only UTF-8.
std::string path_from(const fs::path& directory, const fs::path& file) {
  std::error_code error;
  fs::path path = fs::weakly_canonical(fs::absolute(file), error);
  if (error) path = fs::absolute(file);
  return is_utf8(path.string()) ? path.string() : fs::proximate(path, fs::absolute(directory)).string();
}

std::string mesh_toml(const MeshSource& mesh, const fs::path& directory) {
  std::string toml = "[mesh]\n";
  if (mesh.is_box()) {
    const cartan::Box& box = mesh.box;
    toml += line("cells", list(box.cells)) + line("lower", list(box.lower)) + line("upper", list(box.upper)) +
            line("distortion", box.distortion) + line("geometry_degree", box.geometry_degree);
  } else {
    toml += line("file", toml_string(path_from(directory, mesh.file)));
  }
  std::vector<std::string> periodic;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    if (mesh.options.periodic_axes[axis]) periodic.push_back(toml_string(std::string(1, "xyz"[axis])));
  }
  for (const auto& [from, to] : mesh.options.periodic_sides) {
    periodic.push_back(list(std::array{side_toml(from), side_toml(to)}));
  }
  return toml + line("periodic", list(periodic)) + line("refine", mesh.options.refine) +
         line("scale", mesh.options.scale);
}

std::string entries_toml(const Value& table) {
  std::string toml;
  for (const Value& entry : table.items) toml += line(entry.name, entry.toml());
  return toml;
}

std::string table_if_given(const Value& root, const std::string& name) {
  const Value* table = root.find(name);
  return table == nullptr ? "" : "\n[" + name + "]\n" + entries_toml(*table);
}

std::string zero_unless_given(const Value* table, const std::string& key) {
  const bool is_given = table != nullptr && table->find(key) != nullptr;
  return line(key, is_given ? table->at(key).toml() : key == "pressure" ? "0" : "[0, 0, 0]");
}

}  // namespace

std::string formulas_toml(const Value& root, const std::vector<BoundaryEntry>& boundaries) {
  const Value& initial = root.at("initial");
  const Value* source = root.find("source");
  std::string toml = table_if_given(root, "define");
  toml += "\n[initial]\n";
  for (const Value* field : {initial.find("u"), either(initial, "B", "A")})
    toml += line(field->name, field->toml());
  toml += "\n[source]\n" + zero_unless_given(source, "force") + zero_unless_given(source, "emf");
  if (const Value* given = root.find("boundary")) {
    auto entry = boundaries.begin();
    for (const Value* table : one_or_many(*given)) {
      toml += "\n[[boundary]]\n" + line("sides", table->at("sides").toml());
      const Value* velocity = table->find("velocity");
      for (const std::string& key : condition_keys(entry++->conditions)) {
        const bool is_velocity = velocity != nullptr && key.find("velocity") != std::string::npos;
        toml += is_velocity ? line(key, velocity->toml()) : zero_unless_given(table, key);
      }
    }
  }
  return toml + table_if_given(root, "exact");
}

std::string resolved_toml(const Case& input, const fs::path& directory) {
  const cartan::HallMhdSetup& model = input.model;
  std::string toml =
      "# The case as run, with every default filled in.\n\n" + mesh_toml(input.mesh, directory);
  toml += "\n[discretization]\n" + line("degree", input.degree) +
          line("quadrature_points", input.quadrature_points) +
          line("convection", toml_string(convection_words()[static_cast<std::size_t>(model.convection)]));
  toml += "\n[physics]\n" + line("reynolds", input.reynolds) +
          line("magnetic_reynolds", input.magnetic_reynolds) + line("coupling", model.coupling) +
          line("hall", model.hall);
  toml += "\n[time]\n" + line("step", input.step) + line("end", fmt::format("{:.15g}", input.end()));
  toml += input.formulas;
  toml += "\n[solver]\n" +
          line("method", toml_string(method_words()[static_cast<std::size_t>(model.solver.method)])) +
          line("tolerance", model.solver.tolerance) + line("max_iterations", model.solver.max_iterations);

  const OutputSettings& output = input.output;
  std::vector<std::string> probes;
  probes.reserve(output.probes.size());
  for (const cartan::Vector& point : output.probes) probes.push_back(list(point));
  return toml + "\n[output]\n" + line("directory", toml_string(".")) +
         line("fields_every", output.fields_every) + line("checkpoint_every", output.checkpoint_every) +
         line("probes", list(probes));
}

}  // namespace hall_mhd
