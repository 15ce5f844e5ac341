#include <fmt/format.h>
#include <fmt/ranges.h>
#include <toml++/toml.h>

#include <algorithm>
#include <utility>

#include "text/text.hpp"

namespace cartan::driver {
namespace {

std::string subkey(const std::string& table, std::string_view name) {
  return table.empty() ? excerpt(name) : table + "." + excerpt(name);
}

Value convert(const toml::node& node, const std::string& key, const PlaceOfLine& place_of) {
  Value value;
  value.place = place_of(node.source().begin.line);
  value.place.key = key;
  if (const auto* table = node.as_table()) {
    std::vector<std::pair<const toml::key*, const toml::node*>> entries;
    for (const auto& [name, item] : *table) entries.emplace_back(&name, &item);
    std::stable_sort(entries.begin(), entries.end(), [](const auto& a, const auto& b) {
      return a.second->source().begin < b.second->source().begin;
    });
    for (const auto& [name, item] : entries) {
      value.items.push_back(convert(*item, subkey(key, name->str()), place_of));
      value.items.back().name = name->str();
    }
  } else if (const auto* array = node.as_array()) {
    value.kind = Value::Kind::array;
    for (const toml::node& item : *array) value.items.push_back(convert(item, key, place_of));
  } else if (const auto* text = node.as_string()) {
    value.kind = Value::Kind::text;
    value.text = text->get();
  } else if (const auto* integer = node.as_integer()) {
    value.kind = Value::Kind::number;
    value.integer = integer->get();
    value.number = static_cast<double>(integer->get());
  } else if (const auto* real = node.as_floating_point()) {
    value.kind = Value::Kind::number;
    value.number = real->get();
  } else {
    value.kind = Value::Kind::other;
    value.text = !node.is_boolean() ? "a date or time" : node.as_boolean()->get() ? "true" : "false";
  }
  return value;
}

std::string_view line_of(std::string_view text, std::size_t line) {
  for (; line > 1 && text.find('\n') != std::string_view::npos; --line)
    text.remove_prefix(text.find('\n') + 1);
  return trimmed(text.substr(0, text.find('\n')));
}

/// The likely cure for a line that is not TOML.
std::string advice(std::string_view line, std::string_view problem) {
  const auto has = [](std::string_view text, std::string_view part) {
    return text.find(part) != std::string_view::npos;
  };
  if (has(problem, "redefine")) return "; give each key and table once";
  if (has(line, "\\")) return "; write paths with / or in 'single quotes'";
  if (!has(line, "=") || has(line, "\"")) return "";
  const std::string_view value = line.substr(line.find('=') + 1);
  if (!has(value, "[") && has_decimal_comma(value)) return std::string("; ") + decimal_comma_advice;
  const bool has_words = std::any_of(value.begin(), value.end(), is_letter);
  return has_words || value.find_first_of("*/^") != std::string_view::npos
             ? "; put expressions and names in \"quotes\""
             : "";
}

Value parse(std::string_view text, const PlaceOfLine& place_of) {
  const std::string tidy = tidy_toml(text, place_of);
  try {
    return convert(toml::parse(tidy), "", place_of);
  } catch (const toml::parse_error& error) {
    const std::string_view line = line_of(tidy, error.source().begin.line);
    place_of(error.source().begin.line)
        .fail(fmt::format("cannot read '{}'{} ({})", excerpt(line), advice(line, error.description()),
                          error.description()));
  }
}

void merge(Value& table, Value changes) {
  for (Value& change : changes.items) {
    Value* old = table.find(change.name);
    if (old == nullptr) {
      table.items.push_back(std::move(change));
    } else if (old->kind == Value::Kind::table && change.kind == Value::Kind::table) {
      merge(*old, std::move(change));
    } else if (old->kind == Value::Kind::array && change.kind == Value::Kind::table) {
      change.place.fail("a list is set as a whole, as in boundary=[{sides=[1], velocity=[0,0,0]}]");
    } else {
      *old = std::move(change);
    }
  }
}

}  // namespace

const Value* Value::find(std::string_view key) const {
  const auto item = std::find_if(items.begin(), items.end(), [&](const Value& v) { return v.name == key; });
  return item == items.end() ? nullptr : &*item;
}

Value* Value::find(std::string_view key) { return const_cast<Value*>(std::as_const(*this).find(key)); }

void Value::erase(std::string_view key) {
  if (const Value* item = find(key)) items.erase(items.begin() + (item - items.data()));
}

std::vector<const Value*> Value::one_or_many() const {
  if (kind != Kind::array) return {this};
  std::vector<const Value*> all;
  all.reserve(items.size());
  for (const Value& item : items) all.push_back(&item);
  return all;
}

const Value& Value::at(std::string_view key) const {
  const Value* item = find(key);
  if (item == nullptr) {
    place.fail(place.key.empty() ? fmt::format("the table [{}] is missing", key)
                                 : fmt::format("the key '{}' is missing", key));
  }
  return *item;
}

void Value::expected(const std::string& what) const {
  place.fail(fmt::format("expected {}, not {}", what, kind == Kind::table ? "a table" : excerpt(toml())));
}

std::string Value::toml(bool as_resolved) const {
  if (as_resolved && !resolved.empty()) return resolved;
  if (kind == Kind::number) return integer ? fmt::to_string(*integer) : fmt::to_string(number + 0.0);
  if (kind == Kind::text) return toml_string(text);
  if (kind != Kind::array && kind != Kind::table) return text;
  std::vector<std::string> parts;
  parts.reserve(items.size());
  for (const Value& item : items) {
    parts.push_back((kind == Kind::table ? toml_key(item.name) + " = " : "") + item.toml(as_resolved));
  }
  const std::string joined = fmt::to_string(fmt::join(parts, ", "));
  return kind == Kind::table ? "{" + joined + "}" : "[" + joined + "]";
}

std::string toml_key(const std::string& name) {
  const bool is_bare =
      std::all_of(name.begin(), name.end(), [](char c) { return is_letter(c) || is_digit(c); });
  return is_bare && !name.empty() ? name : toml_string(name);
}

Value parse_document(std::string bytes, const std::string& file) {
  Value root = parse(decode(std::move(bytes), file), [&](std::size_t line) {
    return Place{fmt::format("{}:{}", file, line), ""};
  });
  root.place.origin = file;
  return root;
}

void apply_setting(Value& root, const std::string& setting) {
  const auto place_of = [&](std::size_t) { return Place{"--set " + excerpt(setting), "", true}; };
  const std::size_t equals = setting.find('=');
  const std::string_view value =
      equals == std::string::npos ? "" : trimmed(std::string_view(setting).substr(equals + 1));
  if (value.empty()) place_of(1).fail("expected KEY=VALUE, such as time.end=2");

  Value changes;
  try {
    changes = parse(setting, place_of);
  } catch (const InputError&) {
    if (is_one_of(value.front(), "[{\"'")) throw;
    changes = parse(setting.substr(0, equals + 1) + toml_string(value), place_of);
  }
  merge(root, std::move(changes));
}

}  // namespace cartan::driver
