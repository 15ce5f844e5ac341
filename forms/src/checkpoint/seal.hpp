#pragma once

#include <filesystem>

namespace cartan::detail {

constexpr int checkpoint_version = 1;

// A checkpoint's last eight bytes are a checksum of all the others. It is verified before netCDF reads
// anything, because netCDF trusts a header and reads a truncated file as zeros.

/// Sets the checksum of `temporary`, flushes it to the disk and renames it to `file`. Throws Error.
void seal_and_replace(const std::filesystem::path& temporary, const std::filesystem::path& file);

/// Throws InputError unless `file` is a whole checkpoint in a format that this version reads.
void verify_seal(const std::filesystem::path& file);

}  // namespace cartan::detail
