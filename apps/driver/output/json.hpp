#pragma once

#include <nlohmann/json.hpp>

#include <cmath>
#include <string>

#include "output/table.hpp"

namespace cartan::driver {

using Json = nlohmann::ordered_json;

/// An object in which whole numbers have no decimal point.
inline Json json_of(const Row& row) {
  Json object = Json::object();
  for (const auto& [name, value] : row) {
    const bool whole = value == std::trunc(value) && std::abs(value) < 1e15;
    object[name] = whole ? Json(static_cast<std::int64_t>(value)) : Json(value);
  }
  return object;
}

/// Always valid: a number that is not finite becomes null, and a byte that is not UTF-8 becomes U+FFFD.
inline std::string text_of(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace);
}

}  // namespace cartan::driver
