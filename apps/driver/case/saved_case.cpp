// A saved case holds every value as a number, for scripts to read. Its table [derived] says which of them
// were worked out, and from what, so that they follow a change to the case as they would in the original.

#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <fstream>
#include <system_error>

#include <cartan/runtime/parallel.hpp>

#include "case/document.hpp"
#include "output/files.hpp"
#include "text/text.hpp"

namespace cartan::driver {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view heading = "# The case as run, with every default filled in.";
constexpr std::size_t most_bytes = std::size_t{1} << 20;

std::string file_bytes(const fs::path& file) {
  const Place place{file.string(), ""};
  std::error_code ignored;
  if (fs::is_directory(file, ignored)) place.fail("this is a directory, not a case file");
  std::ifstream stream(file, std::ios::binary);
  if (!stream) place.fail("cannot open the case file: " + std::generic_category().message(errno));
  std::string bytes(most_bytes + 1, '\0');
  stream.read(bytes.data(), static_cast<std::streamsize>(bytes.size()));
  if (stream.bad()) place.fail("cannot read the case file");
  bytes.resize(stream.gcount());
  if (starts_with(bytes, "CDF") || starts_with(bytes, "$MeshFormat") || starts_with(bytes, "\x89HDF")) {
    place.fail(
        "this is a mesh or a results file, not a case; a case names its mesh with file = \"...\" in [mesh]");
  }
  if (bytes.size() > most_bytes)
    place.fail(fmt::format("the file is larger than the limit of {} MiB for a case", most_bytes >> 20));
  return bytes;
}

void restore(Value& root, const Value& record) {
  const std::size_t dot = record.name.find('.');
  if (record.kind != Value::Kind::table || dot == std::string::npos) {
    record.expected(R"(a record such as "time.step" = {value = 0.01, from = "1/100"})");
  }
  Value* table = root.find(record.name.substr(0, dot));
  Value* entry = table != nullptr ? table->find(record.name.substr(dot + 1)) : nullptr;
  if (entry == nullptr || entry->toml() != record.at("value").toml()) return;
  const Value* from = record.find("from");
  if (from == nullptr) return table->erase(entry->name);
  Value original = *from;
  original.name = entry->name;
  for_each_part(original, [&](Value& part) { part.place = {from->place.origin, entry->place.key}; });
  *entry = std::move(original);
}

/// The first version saved no [derived]. What equals its default is taken to be one.
void restore_first_version(Value& root) {
  Value* mesh = root.find("mesh");
  Value* discretization = root.find("discretization");
  if (mesh == nullptr || discretization == nullptr || discretization->find("degree") == nullptr) return;
  const auto erase_if_equal = [](Value& table, const char* key, double number) {
    const Value* entry = table.find(key);
    if (entry != nullptr && entry->kind == Value::Kind::number && entry->number == number) table.erase(key);
  };
  const double degree = discretization->at("degree").number;
  const Value* distortion = mesh->find("distortion");
  erase_if_equal(*mesh, "geometry_degree",
                 distortion != nullptr && distortion->number != 0 ? std::max(degree, 2.0) : 1);
  erase_if_equal(*discretization, "quadrature_points", degree + 1);
}

bool is_utf8(std::string_view text) {
  while (const std::size_t length = character_length(text)) text.remove_prefix(length);
  return text.empty();
}

std::string line_of(const Value& value, const fs::path& directory) {
  std::string toml = value.toml(true);
  // An absolute path holds when the results are moved, but TOML can hold only UTF-8.
  if (!is_utf8(toml)) toml = toml_string(fs::proximate(file_path(value), fs::absolute(directory)).string());
  return fmt::format("{} = {}\n", toml_key(value.name), toml);
}

/// What a checkpoint holds of a key, as text.
std::optional<std::string> entry_of(const CheckpointMetadata& checkpoint, const std::string& path) {
  if (checkpoint.numbers.count(path) != 0) return fmt::to_string(checkpoint.numbers.at(path));
  if (checkpoint.strings.count(path) != 0) return checkpoint.strings.at(path);
  return std::nullopt;
}

std::string unquoted(const std::string& toml) {
  return starts_with(toml, "\"") ? toml.substr(1, toml.find('"', 1) - 1) : toml;
}

}  // namespace

Value read_tree(const fs::path& file, const Words& settings) {
  std::string bytes;
  on_root([&] { bytes = file_bytes(file); });
  bytes = text_from(MPI_COMM_WORLD, 0, std::move(bytes));
  Value root = parse_document(bytes, file.string());
  if (root.find("derived") != nullptr) {
    const Value derived = root.at("derived");
    root.erase("derived");
    if (derived.kind != Value::Kind::table) derived.expected("a table");
    for (const Value& record : derived.items) restore(root, record);
  } else if (starts_with(bytes, heading)) {
    restore_first_version(root);
  }
  for (const std::string& setting : settings) apply_setting(root, setting);
  return root;
}

std::string Document::lines_of(const std::string& name, const Value& table, const fs::path& directory,
                               const Words& left_out) const {
  std::string lines;
  for (const Key* key : keys_of(name)) {
    for (const Value& entry : table.items) {
      if ((key->name_.empty() || key->name_ == entry.name) && !contains(left_out, key->path()))
        lines += line_of(entry, directory);
    }
  }
  return lines.empty()
             ? ""
             : fmt::format("\n{}\n{}", name == "boundary" ? "[[boundary]]" : "[" + name + "]", lines);
}

std::string Document::saved(const fs::path& directory) const {
  std::string toml = std::string(heading) + '\n';
  for (const std::string& name : tables()) {
    for (const Value* table : root_.at(name).one_or_many()) toml += lines_of(name, *table, directory);
  }
  toml += "\n[derived]  # While a value above stays as it is here, it is worked out again from the case.\n";
  for (const Key& key : keys_) {
    const Value* value = key.name_.empty() || key.table_ == "boundary" ? nullptr : value_of(key.path());
    if (value == nullptr) continue;
    bool is_worked_out = false;
    for_each_part(*value, [&](const Value& part) { is_worked_out = is_worked_out || part.is_worked_out; });
    // A default that only some cases take must not stand in the way of a change to the case.
    const bool may_change = key.work_out_ || (!key.conditions_.empty() && key.replacers_.empty());
    if (value->is_default ? !may_change : !is_worked_out || value->toml(true) == value->toml()) continue;
    toml += fmt::format("{} = {{value = {}{}}}\n", toml_string(key.path()), value->toml(true),
                        value->is_default ? "" : ", from = " + value->toml());
  }
  return toml;
}

std::string Document::dynamics() const {
  std::string toml;
  for (const std::string& name : tables()) {
    if (contains({"solver", "output", "integrals", "maxima"}, name)) continue;
    for (const Value* table : root_.at(name).one_or_many())
      toml += lines_of(name, *table, ".", {"time.end", "time.wall_limit"});
  }
  return toml;
}

void Document::save(CheckpointMetadata& checkpoint) const {
  for (const Key& key : keys_) {
    const Value* value = key.is_watched_ || key.if_changed_ ? value_of(key.path()) : nullptr;
    if (value == nullptr) continue;
    const std::string toml = value->toml(true);
    double number = 0;
    if (std::from_chars(toml.data(), toml.data() + toml.size(), number).ec == std::errc()) {
      checkpoint.numbers[key.path()] = number;
    } else {
      checkpoint.strings[key.path()] = key.if_changed_ ? unquoted(toml) : toml;
    }
  }
}

// A key that a checkpoint lacks is one that a later version added, and had its default.
void Document::require_fixed(const CheckpointMetadata& checkpoint, const fs::path& file) const {
  for (const Key& key : keys_) {
    if (!key.if_changed_) continue;
    const Value* value = value_of(key.path());
    const std::string before = entry_of(checkpoint, key.path()).value_or(unquoted(key.default_));
    const std::string now = unquoted(value != nullptr ? value->toml(true) : key.default_);
    if (before == now) continue;
    throw InputError(
        fmt::format("{}: it was written with {} = {}, and the case has {}; a restart needs the same{}",
                    file.string(), key.path(), before, now, *key.if_changed_));
  }
}

Words Document::changes_since(const CheckpointMetadata& checkpoint) const {
  Words lines;
  for (const Key& key : keys_) {
    if (!key.is_watched_ || key.if_changed_) continue;
    const Value* value = value_of(key.path());
    const std::string before = entry_of(checkpoint, key.path()).value_or(key.default_);
    const std::string now = value != nullptr ? value->toml(true) : key.default_;
    // A change from a required key to its rival is told once, as one of the rival.
    const bool had_rival = std::any_of(keys_.begin(), keys_.end(), [&](const Key& other) {
      return are_rivals(key, other) && entry_of(checkpoint, other.path());
    });
    if (before == now || (key.is_required_ && (had_rival || value == nullptr))) continue;
    lines.push_back(fmt::format("{} was {} up to step {}, and is now {}", key.path(),
                                before.empty() ? "none" : before, checkpoint.step,
                                now.empty() ? "none" : now));
  }
  return lines;
}

}  // namespace cartan::driver
