#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <numeric>
#include <utility>

#include "text/text.hpp"

namespace cartan::driver {
namespace {

bool is_control(char c) { return static_cast<unsigned char>(c) < 0x20 || c == 0x7f; }

/// The fewest insertions, deletions, replacements and swaps of neighbours that turn a into b.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), std::size_t{0});
  auto last = row;
  auto before_last = row;
  for (std::size_t i = 1; i <= a.size(); ++i) {
    before_last.swap(last);
    last.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({last[j] + 1, row[j - 1] + 1, last[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], before_last[j - 2] + 1);
      }
    }
  }
  return row.back();
}

using namespace std::string_view_literals;

/// Goes by the byte-order mark, or by the zeros around the first character, which TOML keeps to ASCII.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.size() < 4) return nullptr;
  if (bytes.substr(0, 2) == "\0\0"sv) return "UTF-32BE";
  if (bytes.substr(2, 2) == "\0\0"sv) return "UTF-32LE";
  if (starts_with(bytes, "\xff\xfe") || bytes[1] == '\0') return "UTF-16LE";
  if (starts_with(bytes, "\xfe\xff") || bytes[0] == '\0') return "UTF-16BE";
  return nullptr;
}

std::string to_utf8(std::string bytes, const char* encoding, const Place& file) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) {
    file.fail(std::string("this system cannot read ") + encoding + "; save the file as UTF-8");
  }
  std::string text(2 * bytes.size(), '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left != 0)
    file.fail(std::string("not a text file, or damaged ") + encoding + "; a case is TOML text");
  text.resize(text.size() - out_left);
  return text;
}

}  // namespace

bool contains(const Words& words, const std::string& word) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if ('A' <= c && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
}

std::string_view trimmed(std::string_view text) {
  while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
  return text;
}

bool has_decimal_comma(std::string_view text) {
  for (std::size_t i = 1; i + 1 < text.size(); ++i) {
    if (text[i] == ',' && is_digit(text[i - 1]) && is_digit(text[i + 1])) return true;
  }
  return false;
}

std::string suggestion(std::string_view word, const Words& candidates) {
  const std::string given = lower_case(word.substr(0, 100));
  const std::string* best = nullptr;
  std::size_t least = std::string::npos;
  for (const std::string& candidate : candidates) {
    const std::string known = lower_case(candidate);
    const std::size_t distance = edit_distance(given, known);
    const bool one_holds_other =
        std::min(given.size(), known.size()) >= 3 &&
        (known.find(given) != std::string::npos || given.find(known) != std::string::npos);
    if ((distance <= (given.size() + 1) / 3 || one_holds_other) && distance < least) {
      best = &candidate;
      least = distance;
    }
  }
  return best != nullptr ? fmt::format("; did you mean '{}'?", excerpt(*best)) : "";
}

std::string excerpt(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 100);
  while (length < text.size() && (text[length] & 0xc0) == 0x80) ++length;  // Keeps a UTF-8 character whole.
  std::string line(text.substr(0, length));
  std::replace_if(line.begin(), line.end(), is_control, ' ');
  return length < text.size() ? line + "..." : line;
}

std::string toml_string(std::string_view text) {
  std::string result = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') result += '\\';
    result += is_control(c) ? fmt::format("\\u{:04X}", static_cast<int>(c)) : std::string(1, c);
  }
  return result + '"';
}

std::string decode(std::string bytes, const std::string& file) {
  const Place place{file, ""};
  if (const char* encoding = wide_encoding(bytes)) bytes = to_utf8(std::move(bytes), encoding, place);
  if (bytes.find('\0') != std::string::npos) place.fail("not a text file; a case is TOML text");
  if (!bytes.empty() && bytes.back() == '\x1a') bytes.pop_back();  // The end-of-file mark of DOS.

  std::string_view rest = bytes;
  while (starts_with(rest, "\ufeff")) rest.remove_prefix(3);
  std::string text;
  for (std::size_t i = 0; i < rest.size(); ++i) {
    if (!starts_with(rest.substr(i), "\r\n")) text += rest[i] == '\r' ? '\n' : rest[i];
  }
  return text;
}

std::size_t character_length(std::string_view text) {
  if (text.empty()) return 0;
  const auto lead = static_cast<unsigned char>(text.front());
  if (lead < 0x80) return 1;
  const std::size_t length = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  if (lead < 0xc2 || lead > 0xf4 || text.size() < length) return 0;
  const std::string_view tail = text.substr(1, length - 1);
  return std::all_of(tail.begin(), tail.end(), [](char c) { return (c & 0xc0) == 0x80; }) ? length : 0;
}

bool take_typographic(std::string_view& text, std::string& plain) {
  using Meaning = std::pair<std::string_view, std::string_view>;
  static constexpr std::array<Meaning, 29> meanings = {{
      {"\u2212", "-"},  {"\u2010", "-"},  {"\u2011", "-"},  {"\u2012", "-"},   {"\u2013", "-"},
      {"\u2014", "-"},  {"\uff0d", "-"},  {"\u00d7", "*"},  {"\u00b7", "*"},   {"\u22c5", "*"},
      {"\u2217", "*"},  {"\u00f7", "/"},  {"\u2044", "/"},  {"\u2215", "/"},   {"\u2264", "<="},
      {"\u2265", ">="}, {"\u2260", "!="}, {"\u03c0", "pi"}, {"\u221e", "inf"}, {"\u00a0", " "},
      {"\u2002", " "},  {"\u2003", " "},  {"\u2009", " "},  {"\u200a", " "},   {"\u202f", " "},
      {"\u3000", " "},  {"\u200b", ""},   {"\u2060", ""},   {"\ufeff", ""},
  }};
  for (const auto& [character, meaning] : meanings) {
    if (starts_with(text, character)) {
      text.remove_prefix(character.size());
      plain += meaning;
      return true;
    }
  }
  return false;
}

}  // namespace cartan::driver
