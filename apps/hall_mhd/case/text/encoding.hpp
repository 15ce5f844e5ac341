#pragma once

#include <string>
#include <string_view>

namespace hall_mhd {

/// Turns UTF-16 and UTF-32 into UTF-8 and every line end into LF, and drops a byte-order mark. Other bytes
/// pass unchanged. Throws InputError, naming `file`, if this is not text.
std::string decode(std::string bytes, const std::string& file);

/// The bytes in the UTF-8 character that `text` starts with, or 0 if it starts with none.
std::size_t character_length(std::string_view text);

/// If `text` starts with a typographic character that has a plain meaning (a minus, a product sign, a
/// no-break space), removes it and appends that meaning to `plain`.
bool take_typographic(std::string_view& text, std::string& plain);

}  // namespace hall_mhd
