#pragma once

#include <filesystem>
#include <functional>

namespace cartan::detail {

/// Throws InputError unless this is a regular file, in one of netCDF's formats, that netCDF can safely open.
///
/// HDF5 crashes or spins on some damaged netCDF-4 files, and only reading tells which. So for that format a
/// child process runs `read_through` first, under a limit on its processor time.
void check_container(const std::filesystem::path& file, const std::function<void()>& read_through);

}  // namespace cartan::detail
