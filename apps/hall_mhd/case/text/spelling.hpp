#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace hall_mhd {

// Unlike those of <cctype>, these ignore the locale.
constexpr bool is_digit(char c) { return '0' <= c && c <= '9'; }
constexpr bool is_letter(char c) { return ('a' <= c && c <= 'z') || ('A' <= c && c <= 'Z') || c == '_'; }
constexpr bool is_space(char c) { return c == ' ' || c == '\t' || c == '\n' || c == '\r'; }

constexpr bool is_one_of(char c, std::string_view set) { return set.find(c) != std::string_view::npos; }
constexpr bool starts_with(std::string_view text, std::string_view start) {
  return text.substr(0, start.size()) == start;
}

std::string lower_case(std::string_view text);
std::string_view trimmed(std::string_view text);

/// Whether a comma stands between two digits.
bool has_decimal_comma(std::string_view text);
constexpr const char* decimal_comma_advice = "write decimals with a point, not a comma";

/// "; did you mean 'x'?" for the candidate nearest to `word`, or nothing if none is near.
std::string suggestion(std::string_view word, const std::vector<std::string>& candidates);

/// Users' text for a message: one short line with no control characters.
std::string excerpt(std::string_view text);

/// A TOML string.
std::string toml_string(std::string_view text);

}  // namespace hall_mhd
