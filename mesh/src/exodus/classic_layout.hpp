#pragma once

#include <cstdint>
#include <filesystem>

namespace cartan::detail {

/// Where the data of a classic, 64-bit offset or CDF5 file lies, in bytes. The netCDF library does not tell:
/// it reads zeros past the end of a file, and allocates whatever a damaged header asks for.
struct ClassicLayout {
  int version = 0;                ///< 1, 2 or 5.
  std::uint64_t records = 0;      ///< The number of times that the header claims.
  std::uint64_t fixed_end = 0;    ///< The end of the arrays that do not depend on time.
  std::uint64_t record_end = 0;   ///< The end of the first record.
  std::uint64_t record_size = 0;  ///< The distance from one record to the next.

  /// The size of a file with this many records.
  std::uint64_t size_with(std::uint64_t count) const;
};

/// Throws InputError unless the header is whole and well formed.
ClassicLayout read_classic_layout(const std::filesystem::path& file);

/// Drops all but the first `count` records of a closed file. The file is valid at every moment.
void keep_records(const std::filesystem::path& file, std::uint64_t count);

}  // namespace cartan::detail
