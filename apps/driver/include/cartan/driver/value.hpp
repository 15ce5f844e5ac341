#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <cartan/runtime/error.hpp>

namespace cartan::driver {

class Scope;
using Words = std::vector<std::string>;

/// Where a value was given.
struct Place {
  std::string origin;  ///< "case.toml:12", or "--set time.end=2".
  std::string key;     ///< "time.end"; may be empty.
  bool is_setting = false;

  std::string str() const { return key.empty() ? origin : origin + ": " + key; }
  [[noreturn]] void fail(const std::string& cause) const { throw InputError(str() + ": " + cause); }

  /// Returns what `work` does, and puts this place before an InputError of it.
  template <class Work>
  auto blame(const Work& work) const {
    try {
      return work();
    } catch (const InputError& error) {
      fail(error.what());
    }
  }
};

/// A TOML value that knows where it was given.
struct Value {
  enum class Kind { number, text, array, table, other };

  Kind kind = Kind::table;
  std::string name;  ///< Its key within its table.
  Place place;
  double number = 0;
  std::optional<std::int64_t> integer;  ///< The exact value of a TOML integer.
  std::string text;                     ///< Also "true" or "false" for a boolean, whose kind is `other`.
  std::vector<Value> items;             ///< Of an array, or of a table in the order of its lines.
  bool is_default = false;              ///< The case left it out.
  Scope* scope = nullptr;               ///< The names that its expressions may use.

  // What its reader found.
  mutable std::string resolved;        ///< The TOML that case.toml holds in its place, if any.
  mutable bool is_worked_out = false;  ///< That is the number which an expression gave.
  mutable bool is_zero = false;        ///< It is a field that vanishes everywhere.

  /// Null if the table has no such key.
  const Value* find(std::string_view key) const;
  Value* find(std::string_view key);
  /// Throws InputError if the table has no such key.
  const Value& at(std::string_view key) const;
  void erase(std::string_view key);
  /// The items of an array, or else the value alone.
  std::vector<const Value*> one_or_many() const;

  /// Throws InputError, "expected `what`", with the value that was found.
  [[noreturn]] void expected(const std::string& what) const;
  /// As it would be written after "key = ": as it was given, or as case.toml holds it.
  std::string toml(bool as_resolved = false) const;
};

}  // namespace cartan::driver
