#pragma once

#include <string>
#include <vector>

#include <cartan/driver/settings.hpp>

namespace cartan::driver {

/// Writes a result and a newline to standard output, from rank 0. Throws Error if it cannot. Collective.
void print(const std::string& text);

void warn(const Words& lines);
/// Draws a line on a terminal's standard error, until the next such line or note. An empty one clears it.
void show_status(const std::string& line);

/// Rows in aligned columns, with no final newline. A short row's last cell runs on over the other columns.
/// Control characters become spaces.
std::string aligned(const std::vector<Words>& rows);

/// Such as "350 MB" or "2.5 GB".
std::string memory_text(double bytes);
/// Such as "0.25 s", "3 min 20 s" or "2 h 05 min".
std::string duration_text(double seconds);

}  // namespace cartan::driver
