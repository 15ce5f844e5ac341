#pragma once

#include <functional>
#include <string>
#include <string_view>

#include <cartan/driver/value.hpp>

// Text as people type and save it, on its way to a tree of values.
namespace cartan::driver {

// Unlike those of <cctype>, these ignore the locale.
constexpr bool is_digit(char c) { return '0' <= c && c <= '9'; }
constexpr bool is_letter(char c) { return ('a' <= c && c <= 'z') || ('A' <= c && c <= 'Z') || c == '_'; }
constexpr bool is_space(char c) { return c == ' ' || c == '\t' || c == '\n' || c == '\r'; }

constexpr bool is_one_of(char c, std::string_view set) { return set.find(c) != std::string_view::npos; }
constexpr bool starts_with(std::string_view text, std::string_view start) {
  return text.substr(0, start.size()) == start;
}

bool contains(const Words& words, const std::string& word);
std::string lower_case(std::string_view text);
std::string_view trimmed(std::string_view text);

/// Whether a comma stands between two digits.
bool has_decimal_comma(std::string_view text);
constexpr const char* decimal_comma_advice = "write decimals with a point, not a comma";

/// "; did you mean 'x'?" for the candidate nearest to `word`, or nothing if none is near.
std::string suggestion(std::string_view word, const Words& candidates);

/// Users' text for a message: one short line with no control characters.
std::string excerpt(std::string_view text);

/// A TOML string.
std::string toml_string(std::string_view text);
/// The key as TOML spells it: in quotes unless it is a bare word.
std::string toml_key(const std::string& name);

/// Turns UTF-16 and UTF-32 into UTF-8 and every line end into LF, and drops a byte-order mark. Other bytes
/// pass unchanged. Throws InputError, naming `file`, if this is not text.
std::string decode(std::string bytes, const std::string& file);

/// The bytes in the UTF-8 character that `text` starts with, or 0 if it starts with none.
std::size_t character_length(std::string_view text);

/// If `text` starts with a typographic character that has a plain meaning (a minus, a product sign, a
/// no-break space), removes it and appends that meaning to `plain`.
bool take_typographic(std::string_view& text, std::string& plain);

using PlaceOfLine = std::function<Place(std::size_t line)>;

/// Makes strict TOML of what people type and paste, line for line. Comments go, so that their encoding does
/// not matter; typographic quotes and signs become plain; ".5" and "5." get their missing digit. Throws
/// InputError for bytes that are not UTF-8, and for nesting deep enough to exhaust the parser's stack.
std::string tidy_toml(std::string_view text, const PlaceOfLine& place_of);

/// Calls `work` on the value, and on all that it holds.
template <class Tree, class Work>
void for_each_part(Tree& value, const Work& work) {
  work(value);
  for (auto& item : value.items) for_each_part(item, work);
}

/// The root table of a file with these bytes. Throws InputError.
Value parse_document(std::string bytes, const std::string& file);

/// Sets the key of `setting`, a line of TOML, in `root`. A value that is a bare word is taken as a string,
/// since shells strip quotes. Throws InputError.
void apply_setting(Value& root, const std::string& setting);

}  // namespace cartan::driver
