#include "encoding.hpp"

namespace cartan::detail {
namespace {

bool is_utf8(std::string_view bytes) {
  for (std::size_t i = 0; i < bytes.size();) {
    const auto lead = static_cast<unsigned char>(bytes[i++]);
    if (lead < 0x80) continue;
    if (lead < 0xc2 || lead > 0xf4) return false;
    // These bounds on the second byte rule out overlong forms, surrogates and points past U+10FFFF.
    int low = lead == 0xe0 ? 0xa0 : (lead == 0xf0 ? 0x90 : 0x80);
    int high = lead == 0xed ? 0x9f : (lead == 0xf4 ? 0x8f : 0xbf);
    for (int left = lead < 0xe0 ? 1 : (lead < 0xf0 ? 2 : 3); left > 0; --left, low = 0x80, high = 0xbf) {
      const int next = i < bytes.size() ? static_cast<unsigned char>(bytes[i++]) : 0;
      if (next < low || next > high) return false;
    }
  }
  return true;
}

}  // namespace

std::string line_of(std::string_view field) {
  field = field.substr(0, field.find('\0'));
  const bool latin1 = !is_utf8(field);
  std::string line;
  for (const char character : field) {
    const auto byte = static_cast<unsigned char>(character);
    if (byte < 0x20 || byte == 0x7f) {
      line += ' ';
    } else if (latin1 && byte >= 0x80) {
      line += {static_cast<char>(0xc0 | byte >> 6), static_cast<char>(0x80 | (byte & 0x3f))};
    } else {
      line += character;
    }
  }
  line.erase(line.find_last_not_of(' ') + 1);
  return line.erase(0, line.find_first_not_of(' '));
}

}  // namespace cartan::detail
