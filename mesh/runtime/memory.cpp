#include <cartan/runtime/memory.hpp>

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <optional>
#include <sstream>
#include <string>

#include <cartan/runtime/parallel.hpp>

namespace cartan {
namespace {

namespace fs = std::filesystem;

/// The number after `key` on a line of the file, or with no key the number that starts the file.
std::optional<double> number_in(const fs::path& path, const std::string& key = "") {
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    if (line.compare(0, key.size(), key) != 0) continue;
    double number = 0;
    if (std::istringstream(line.substr(key.size())) >> number) return number;
    break;
  }
  return std::nullopt;
}

/// Where one version of Linux's control groups keeps its accounts of memory.
struct Accounts {
  const char* marker;  ///< Precedes the group in /proc/self/cgroup.
  const char* root;
  const char* limit;
  const char* usage;
  const char* prefix;  ///< Of the keys in memory.stat that count the groups below too.
};

/// The least that the limits of this process's group, and of those above it, leave of `bytes`.
double within_groups(const Accounts& accounts, double bytes) {
  const std::string marker = accounts.marker;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const auto found = line.find(marker);
    if (found == std::string::npos) continue;
    fs::path folder = accounts.root;
    for (const fs::path& part : fs::path("." + line.substr(found + marker.size()))) {
      folder /= part;
      const auto limit = number_in(folder / accounts.limit);
      if (!limit) continue;
      double used = number_in(folder / accounts.usage).value_or(0);
      // The kernel takes back the cache of files before it runs out.
      for (const std::string cache : {"inactive_file ", "active_file "})
        used -= number_in(folder / "memory.stat", accounts.prefix + cache).value_or(0);
      bytes = std::min(bytes, *limit - used);
    }
  }
  return bytes;
}

double free_on_machine() {
  const auto kilobytes = number_in("/proc/meminfo", "MemAvailable:");
  double bytes =
      kilobytes ? 1024 * *kilobytes
                : static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  bytes = within_groups({"0::", "/sys/fs/cgroup", "memory.max", "memory.current", ""}, bytes);
  return within_groups(
      {":memory:", "/sys/fs/cgroup/memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_"},
      bytes);
}

}  // namespace

double free_memory_per_rank(MPI_Comm comm) {
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  double bytes = free_on_machine() / size_of(machine);
  MPI_Comm_free(&machine);

  rlimit limit = {};
  if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
    const double mapped = 1024 * number_in("/proc/self/status", "VmSize:").value_or(0);
    bytes = std::min(bytes, static_cast<double>(limit.rlim_cur) - mapped);
  }
  return std::max(bytes, 0.0);
}

}  // namespace cartan
