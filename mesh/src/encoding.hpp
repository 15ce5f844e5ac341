#pragma once

#include <string>
#include <string_view>

namespace cartan::detail {

/// One line of UTF-8 from a field that C ends with a zero and Fortran pads with blanks; Latin-1 is converted.
std::string line_of(std::string_view field);

}  // namespace cartan::detail
