#include <cartan/driver/keys.hpp>

#include <algorithm>

namespace cartan::driver {

Key& Key::otherwise(std::string toml) {
  default_ = std::move(toml);
  work_out_ = nullptr;
  return optional();
}

Key& Key::otherwise(std::string description, std::function<std::string()> work_out) {
  otherwise(std::move(description)).work_out_ = std::move(work_out);
  return *this;
}

Key& Key::optional() {
  is_required_ = false;
  return *this;
}

Key& Key::if_missing(std::string message) {
  is_required_ = true;
  if_missing_ = std::move(message);
  return *this;
}

Key& Key::only_if(Condition condition) {
  conditions_.push_back(std::move(condition));
  return *this;
}

Key& Key::unless(std::string other) {
  waivers_.push_back(std::move(other));
  return *this;
}

Key& Key::replaced_by(std::string other) {
  replacers_.push_back(other);
  return unless(std::move(other));
}

Key& Key::instead_of(std::string other) {
  rivals_.push_back(std::move(other));
  return *this;
}

Key& Key::inverse_of(const std::string& other) {
  inverse_ = other;
  return instead_of(other).otherwise("1/" + other, [] { return ""; });
}

Key& Key::watched() {
  is_watched_ = true;
  return *this;
}

Key& Key::fixed(std::string advice) {
  if_changed_ = std::move(advice);
  return *this;
}

Key& Keys::add(const std::string& path, std::string meaning, std::function<void(const Value&)> read) {
  if (std::any_of(keys_.begin(), keys_.end(), [&](const Key& key) { return key.path() == path; }))
    throw Error("the key " + path + " is declared twice");
  Key& key = keys_.emplace_back();
  const std::size_t dot = path.find('.');
  key.table_ = path.substr(0, dot);
  if (dot != std::string::npos) key.name_ = path.substr(dot + 1);
  key.meaning_ = std::move(meaning);
  key.read_ = std::move(read);
  key.is_watched_ = key.table_ == "physics";
  return key;
}

Key& Keys::at(const std::string& path) {
  for (Key& key : keys_) {
    if (key.path() == path) return key;
  }
  throw Error("the key " + path + " is not declared");
}

std::optional<Place> Keys::given(const std::string& path) const {
  const std::size_t dot = path.find('.');
  const Value* tables = root_.find(path.substr(0, dot));
  if (tables == nullptr) return std::nullopt;
  for (const Value* table : tables->one_or_many()) {
    const Value* value = dot == std::string::npos ? table : table->find(path.substr(dot + 1));
    if (value != nullptr && !value->is_default) return value->place;
  }
  return std::nullopt;
}

Condition Keys::with(const std::string& path) const {
  const bool is_table = path.find('.') == std::string::npos;
  return {[this, path] { return given(path).has_value(); },
          is_table ? "this needs the table [" + path + "]" : "this needs the key " + path};
}

bool Keys::asks_for(const Condition& condition) const {
  const auto is_it = [&](const Condition& other) { return other.reason == condition.reason; };
  return std::any_of(keys_.begin(), keys_.end(), [&](const Key& key) {
    return std::any_of(key.conditions_.begin(), key.conditions_.end(), is_it) && given(key.path());
  });
}

void Keys::warn(const std::string& path, const std::string& text) {
  warnings_.push_back(given(path).value_or(Place{root_.place.origin, path}).str() + ": " + text);
}

}  // namespace cartan::driver
