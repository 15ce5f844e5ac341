#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <cartan/driver/keys.hpp>
#include <cartan/forms/checkpoint.hpp>

#include "expression/expression.hpp"

namespace cartan::driver {

/// The declared keys, with the values of one case. Every call throws InputError for a mistake in that.
class Document : public Keys {
 public:
  /// Checks the keys of `root`, fills in the defaults and calls the readers. `components` are as for Scope.
  void read(Value root, const std::filesystem::path& file, const Words& components);

  Scope& scope() const { return *scope_; }
  const Words& warnings() const { return warnings_; }
  /// Null if the key is neither given nor has a default.
  const Value* value_of(const std::string& path) const;
  /// A row for each key: its path, its default and its meaning.
  std::vector<Words> listing() const;

  /// Gives each list of walls the faces of the [[boundary]] tables.
  void set_faces(const std::vector<Boundary>& faces) const;
  /// Those of the keys of [[boundary]].
  Words subjects() const;
  /// What holds for a subject on the faces of that [[boundary]] table, or of none.
  std::string condition_on(std::optional<std::size_t> wall, const std::string& subject) const;

  /// The case with every default filled in, ready to run again once it is saved in `directory`.
  std::string saved(const std::filesystem::path& directory) const;
  /// The part of that which decides the fields at each step.
  std::string dynamics() const;

  /// Adds the keys that are watched or fixed.
  void save(CheckpointMetadata& checkpoint) const;
  void require_fixed(const CheckpointMetadata& checkpoint, const std::filesystem::path& file) const;
  /// A line for each watched key that differs.
  Words changes_since(const CheckpointMetadata& checkpoint) const;

 private:
  Words tables() const;
  std::vector<const Key*> keys_of(const std::string& table) const;
  std::vector<Value*> values_of(const std::string& table);
  static bool are_rivals(const Key& a, const Key& b);
  bool is_waived(const Key& key, const Value& table) const;
  Value default_of(const Key& key, const std::string& toml) const;

  void check_names() const;
  void expand_shorthands(Value& table) const;
  void settle_rivals(Value& table, const std::vector<const Key*>& keys) const;
  void make_scope(const Words& components);
  void read_key(const Key& key, Value& table);
  std::string lines_of(const std::string& name, const Value& table, const std::filesystem::path& directory,
                       const Words& left_out = {}) const;

  std::unique_ptr<Scope> scope_;
};

/// Throws InputError unless it is a table with no other keys than these.
void check_table(const Value& table, const Words& keys);
/// The items of an array of three. Throws InputError, "expected three `things`", for anything else.
const std::vector<Value>& three(const Value& value, const std::string& things);
/// The id or the name of a side set or a block, which is `what`.
SideName id_or_name(const Value& value, const std::string& what);
/// Warns, once there is a mesh, if the expression compares `block` with an id that the mesh lacks.
void check_blocks(const Expression& expression, Scope& scope);

/// The tree of a case file with `settings`, each a line of TOML, applied in order. In a saved case, each
/// value that is still as [derived] records it becomes what it was worked out from. Collective.
Value read_tree(const std::filesystem::path& file, const Words& settings = {});

}  // namespace cartan::driver
