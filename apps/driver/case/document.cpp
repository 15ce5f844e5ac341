#include "case/document.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

#include "text/text.hpp"

namespace cartan::driver {
namespace {

[[noreturn]] void refuse_unknown(const Value& entry, const std::string& what, const Words& known,
                                 const Words& homes = {}) {
  std::string advice = suggestion(entry.name, known);
  if (advice.empty()) advice = fmt::format("; the {}s are {}", what, fmt::join(known, ", "));
  if (!homes.empty()) advice += fmt::format(" ('{}' belongs in {})", entry.name, fmt::join(homes, " or "));
  entry.place.fail(fmt::format("unknown {} '{}'{}", what, excerpt(entry.name), advice));
}

bool is_given(const Value& table, const std::string& name) {
  const Value* value = table.find(name);
  return value != nullptr && !value->is_default;
}

}  // namespace

void check_table(const Value& table, const Words& keys) {
  if (table.kind != Value::Kind::table) table.expected("a table");
  for (const Value& entry : table.items) {
    if (!contains(keys, entry.name)) refuse_unknown(entry, "key", keys);
  }
}

Words Document::tables() const {
  Words names = {"mesh", "discretization", "physics", "time", "define", "initial", "source", "boundary"};
  names.erase(std::remove_if(names.begin(), names.end(), [&](auto& name) { return keys_of(name).empty(); }),
              names.end());
  for (const Key& key : keys_) {
    if (!contains(names, key.table_)) names.push_back(key.table_);
  }
  return names;
}

std::vector<const Key*> Document::keys_of(const std::string& table) const {
  std::vector<const Key*> keys;
  for (const Key& key : keys_) {
    if (key.table_ == table) keys.push_back(&key);
  }
  return keys;
}

/// Each table of that name. One that the case leaves out is made, but for [[boundary]].
std::vector<Value*> Document::values_of(const std::string& table) {
  if (root_.find(table) == nullptr) {
    Value& made = root_.items.emplace_back();
    made.kind = table == "boundary" ? Value::Kind::array : Value::Kind::table;
    made.name = table;
    made.place = root_.place;
    made.is_default = true;
  }
  std::vector<Value*> values;
  for (const Value* value : root_.at(table).one_or_many()) values.push_back(const_cast<Value*>(value));
  return values;
}

const Value* Document::value_of(const std::string& path) const {
  const std::size_t dot = path.find('.');
  return root_.at(path.substr(0, dot)).find(path.substr(dot + 1));
}

bool Document::are_rivals(const Key& a, const Key& b) {
  return &a != &b && (contains(a.rivals_, b.name_) || contains(b.rivals_, a.name_) ||
                      (!a.subject_.empty() && a.subject_ == b.subject_));
}

bool Document::is_waived(const Key& key, const Value& table) const {
  const std::vector<const Key*> others = keys_of(key.table_);
  return std::any_of(others.begin(), others.end(), [&](const Key* other) {
    return is_given(table, other->name_) && (are_rivals(key, *other) || contains(key.waivers_, other->name_));
  });
}

Value Document::default_of(const Key& key, const std::string& toml) const {
  Value value = parse_document("default = " + toml, "the default of " + key.path()).at("default");
  value.name = key.name_;
  value.is_default = true;
  for_each_part(value, [&](Value& part) {
    part.place = {root_.place.origin, key.path()};
    part.scope = scope_.get();
  });
  return value;
}

void Document::check_names() const {
  Words names = tables();
  std::sort(names.begin(), names.end());
  const auto refuse = [&](const Value& entry, const std::string& what, const Words& known) {
    Words homes;
    for (const Key& key : keys_) {
      if (key.name_ == entry.name && !entry.name.empty())
        homes.push_back(key.table_ == "boundary" ? "[[boundary]]" : "[" + key.table_ + "]");
    }
    std::sort(homes.begin(), homes.end());
    refuse_unknown(entry, what, known, homes);
  };
  for (const Value& given : root_.items) {
    if (!contains(names, given.name)) refuse(given, "table", names);
    Words known;
    for (const Key* key : keys_of(given.name)) known.push_back(key->name_);
    for (const Value* table : given.name == "boundary" ? given.one_or_many() : std::vector{&given}) {
      if (table->kind != Value::Kind::table) table->expected("a table");
      for (const Value& entry : table->items) {
        if (!contains(known, entry.name) && !contains(known, "")) refuse(entry, "key", known);
      }
    }
  }
}

void Document::expand_shorthands(Value& table) const {
  const std::vector<const Key*> keys = keys_of("boundary");
  for (const Key* shorthand : keys) {
    if (shorthand->parts_.empty() || table.find(shorthand->name_) == nullptr) continue;
    Value value = table.at(shorthand->name_);
    table.erase(value.name);
    for (const Key* part : keys) {
      if (!contains(shorthand->parts_, part->name_)) continue;
      for (const Key* other : keys) {
        if ((other != part && !are_rivals(*part, *other)) || table.find(other->name_) == nullptr) continue;
        const std::string effect = shorthand->meaning_.substr(3, shorthand->meaning_.size() - 4);
        table.at(other->name_)
            .place.fail(fmt::format("give '{0}' or '{1}', not both: '{0}' {2}", shorthand->name_,
                                    other->name_, effect));
      }
      value.name = part->name_;
      table.items.push_back(value);
    }
  }
}

/// A setting overrides the file's choice.
void Document::settle_rivals(Value& table, const std::vector<const Key*>& keys) const {
  for (const Key* key : keys) {
    for (const Key* other : keys) {
      const Value* mine = table.find(key->name_);
      const Value* theirs = table.find(other->name_);
      if (mine == nullptr || theirs == nullptr) continue;
      const bool are_exclusive = are_rivals(*key, *other);
      if (are_exclusive && mine->place.is_setting == theirs->place.is_setting) {
        std::max(mine, theirs)
            ->place.fail(fmt::format("give '{}' or '{}', not both", key->name_, other->name_));
      }
      const bool is_overridden = theirs->place.is_setting && !mine->place.is_setting;
      if (is_overridden && (are_exclusive || contains(key->replacers_, other->name_)))
        table.erase(key->name_);
    }
  }
}

void Document::make_scope(const Words& components) {
  std::map<std::string, Parameter> parameters;
  for (const Key* key : keys_of("physics")) {
    const Value& physics = root_.at("physics");
    if (physics.is_default && key->is_required_) root_.place.fail("the table [physics] is missing");
    Parameter& parameter = parameters[key->name_];
    // A key that a later version adds has a default, and so cannot take a name from a case's [define].
    parameter.is_reserved = key->is_required_ && key->conditions_.empty();
    if (const Value* value = physics.find(key->name_)) {
      parameter.value = *value;
    } else if (!key->default_.empty() && !key->work_out_) {
      parameter.value = default_of(*key, key->default_);
    }
    if (key->inverse_.empty()) continue;
    if (is_given(physics, key->inverse_)) parameter.inverse = key->inverse_;
    if (is_given(physics, key->name_)) parameters[key->inverse_].inverse = key->name_;
  }
  Words block_keys;
  for (const Key& key : keys_) {
    if (key.takes_block_) block_keys.push_back(key.path());
  }
  scope_ = std::make_unique<Scope>(std::move(parameters), root_.at("define"), components, block_keys);
  for_each_part(root_, [&](Value& part) { part.scope = scope_.get(); });
}

void Document::read_key(const Key& key, Value& table) {
  const Value* value = !key.name_.empty() ? table.find(key.name_) : table.is_default ? nullptr : &table;
  for (const Condition& condition : key.conditions_) {
    if (condition.holds()) continue;
    if (value != nullptr) value->place.fail(condition.reason);
    return;
  }
  if (value == nullptr) {
    if (is_waived(key, table)) return;
    if (key.is_required_) {
      table.place.fail(table.is_default          ? fmt::format("the table [{}] is missing", key.table_)
                       : key.if_missing_.empty() ? fmt::format("the key '{}' is missing", key.name_)
                                                 : key.if_missing_);
    }
    const std::string toml = key.work_out_ ? key.work_out_() : key.default_;
    if (toml.empty()) return;
    value = &table.items.emplace_back(default_of(key, toml));
    if (key.table_ == "boundary") return;
  }
  if (key.read_) key.read_(*value);
}

void Document::read(Value root, const std::filesystem::path& file, const Words& components) {
  root_ = std::move(root);
  check_names();
  root_.at("mesh");
  for (const std::string& name : tables()) {
    for (Value* table : values_of(name)) {
      if (name == "boundary") expand_shorthands(*table);
      settle_rivals(*table, keys_of(name));
    }
  }
  make_scope(components);
  scope_->folder = file.parent_path();
  for (const bool are_conditional : {false, true}) {
    for (const Key& key : keys_) {
      if (key.conditions_.empty() == are_conditional) continue;
      wall_ = 0;
      for (Value* table : values_of(key.table_)) {
        scope_->wall = key.table_ == "boundary" ? std::optional(wall_) : std::nullopt;
        read_key(key, *table);
        ++wall_;
      }
    }
  }
}

std::vector<Words> Document::listing() const {
  std::vector<Words> rows;
  for (const std::string& table : tables()) {
    for (const Key* key : keys_of(table)) {
      const std::string otherwise = key->is_required_       ? "required"
                                    : key->default_.empty() ? "none"
                                                            : key->default_;
      rows.push_back({key->name_.empty() ? table + ".NAME" : key->path(), otherwise, key->meaning_});
    }
  }
  return rows;
}

void Document::set_faces(const std::vector<Boundary>& faces) const {
  for (const auto& set : face_setters_) set(faces);
}

Words Document::subjects() const {
  Words subjects;
  for (const Key* key : keys_of("boundary")) {
    const bool is_in_force =
        std::all_of(key->conditions_.begin(), key->conditions_.end(), [](auto& c) { return c.holds(); });
    if (is_in_force && !key->subject_.empty() && !contains(subjects, key->subject_))
      subjects.push_back(key->subject_);
  }
  return subjects;
}

std::string Document::condition_on(std::optional<std::size_t> wall, const std::string& subject) const {
  std::string otherwise = "none";
  for (const Key* key : keys_of("boundary")) {
    if (key->subject_ != subject) continue;
    const Value* table = wall ? root_.at("boundary").one_or_many()[*wall] : nullptr;
    if (table != nullptr && is_given(*table, key->name_))
      return key->name_ + (table->at(key->name_).is_zero ? " = 0" : " given");
    if (!key->default_.empty())
      otherwise =
          fmt::format("{} = {} (default)", key->name_, key->default_ == "[0, 0, 0]" ? "0" : key->default_);
  }
  return otherwise;
}

}  // namespace cartan::driver
