// What a model declares.

#include <algorithm>

#include <cartan/driver/keys.hpp>
#include <cartan/driver/model.hpp>

namespace cartan::driver {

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

Output Output::evolves(std::string quantity, double factor) && {
  norm_name = std::move(quantity);
  norm_factor = factor;
  return std::move(*this);
}

Output Output::copy_of(std::string original) && {
  exact_name = std::move(original);
  return std::move(*this);
}

Output Output::only_if(bool holds) && {
  is_present = holds;
  return std::move(*this);
}

StepError Model::step_error() {
  throw InputError("this model does not estimate the error of a step, and so cannot choose its steps");
}

}  // namespace cartan::driver
