#include <iconv.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <utility>

#include "text/text.hpp"

namespace cartan::driver {
namespace {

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
