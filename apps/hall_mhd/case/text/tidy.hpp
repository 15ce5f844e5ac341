#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>

#include "case/text/place.hpp"

namespace hall_mhd {

using PlaceOfLine = std::function<Place(std::size_t line)>;

/// Makes strict TOML of what people type and paste, line for line. Comments go, so that their encoding does
/// not matter; typographic quotes and signs become plain; ".5" and "5." get their missing digit. Throws
/// InputError for bytes that are not UTF-8, and for nesting deep enough to exhaust the parser's stack.
std::string tidy_toml(std::string_view text, const PlaceOfLine& place_of);

}  // namespace hall_mhd
