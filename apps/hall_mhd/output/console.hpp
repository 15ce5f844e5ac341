#pragma once

#include <string>
#include <vector>

namespace hall_mhd {

/// Writes a result and a newline to standard output, from rank 0. Throws Error if it cannot. Collective.
void print(const std::string& text);

/// Writes a line to standard error, from rank 0.
void note(const std::string& line);
void warn(const std::string& line);
void warn(const std::vector<std::string>& lines);

/// Rows of equal length in aligned columns, with no final newline. Control characters become spaces.
std::string aligned(const std::vector<std::vector<std::string>>& rows);

/// Such as "350 MB" or "2.5 GB".
std::string memory_text(double bytes);
/// Such as "0.25 s", "3 min 20 s" or "2 h 05 min".
std::string duration_text(double seconds);

}  // namespace hall_mhd
