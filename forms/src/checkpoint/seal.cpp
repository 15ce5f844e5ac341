#include "seal.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <cstring>
#include <ctime>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include <cartan/runtime/error.hpp>
#include <cartan/runtime/text.hpp>

namespace cartan::detail {
namespace {

constexpr off_t checksum_bytes = 8;

/// An open file whose failures throw Failure, with `context` before the cause.
template <class Failure>
class Descriptor {
 public:
  Descriptor(const std::filesystem::path& path, int flags, std::string context)
      : context_(std::move(context)), id_(::open(path.c_str(), flags | O_CLOEXEC | O_NONBLOCK)) {
    require(id_ >= 0);
  }
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() { ::close(id_); }

  int id() const { return id_; }

  void require(bool success) const {
    if (!success) throw Failure(text(context_, ": ", std::strerror(errno)));
  }

  off_t size() const {
    const off_t end = ::lseek(id_, 0, SEEK_END);
    require(end >= 0);
    return end;
  }

  /// Fewer bytes at the end of the file.
  std::string read(off_t start, off_t count) const {
    std::string bytes(count, '\0');
    const ssize_t got = ::pread(id_, bytes.data(), bytes.size(), start);
    require(got >= 0);
    bytes.resize(got);
    return bytes;
  }

  /// The 64-bit FNV-1a hash of all but the last eight bytes, most significant byte first.
  std::string checksum() const {
    constexpr off_t block = 1 << 20;
    const off_t end = size() - checksum_bytes;
    std::uint64_t hash = 0xcbf29ce484222325U;
    for (off_t start = 0; start < end; start += block) {
      for (const char byte : read(start, std::min(block, end - start))) {
        hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001b3U;
      }
    }
    std::string bytes;
    for (int shift = 56; shift >= 0; shift -= 8) bytes.push_back(static_cast<char>(hash >> shift));
    return bytes;
  }

 private:
  std::string context_;
  int id_;
};

/// The attribute format_version as it stands in the header of a CDF-5 file, or 0.
std::int64_t version_in(std::string_view header) {
  using namespace std::string_view_literals;
  constexpr std::string_view one_int = "format_version\0\0\0\0\0\4\0\0\0\0\0\0\0\1"sv;
  const std::size_t start = header.find(one_int);
  if (header.substr(0, 4) != "CDF\5" || start == std::string_view::npos) return 0;
  std::int64_t version = 0;
  for (const char byte : header.substr(start + one_int.size(), 4)) {
    version = 256 * version + static_cast<unsigned char>(byte);
  }
  return version;
}

/// The device, the inode, the size and the time of the last change.
using Identity = std::array<std::int64_t, 4>;

/// None for a file that changed so lately that a further change might leave its time as it is.
std::optional<Identity> identity_of(int descriptor) {
  struct stat status = {};
  if (::fstat(descriptor, &status) != 0 || std::time(nullptr) - status.st_ctime <= 2) return std::nullopt;
  return Identity{static_cast<std::int64_t>(status.st_dev), static_cast<std::int64_t>(status.st_ino),
                  status.st_size, status.st_ctime};
}

}  // namespace

void seal_and_replace(const std::filesystem::path& temporary, const std::filesystem::path& file) {
  const Descriptor<Error> sealed(temporary, O_RDWR, file.string() + ": cannot write the checkpoint");
  const std::string checksum = sealed.checksum();
  sealed.require(::pwrite(sealed.id(), checksum.data(), checksum.size(), sealed.size() - checksum_bytes) ==
                 checksum_bytes);
  sealed.require(::fsync(sealed.id()) == 0);
  sealed.require(::rename(temporary.c_str(), file.c_str()) == 0);

  // Not every file system can flush a directory, and either version of the file is whole.
  const int folder = ::open(std::filesystem::absolute(file).parent_path().c_str(), O_RDONLY | O_CLOEXEC);
  if (folder < 0) return;
  ::fsync(folder);
  ::close(folder);
}

void verify_seal(const std::filesystem::path& file) {
  const Descriptor<InputError> sealed(file, O_RDONLY, file.string() + ": cannot read the checkpoint");
  // A restart reads the metadata first and the cochains later, and need not hash the file twice.
  static std::optional<Identity> last_verified;
  const std::optional<Identity> identity = identity_of(sealed.id());
  if (identity && identity == last_verified) return;
  const std::int64_t version = version_in(sealed.read(0, 4096));
  if (version == 0) throw InputError(file.string() + ": the file is damaged, or is not a Cartan checkpoint");
  const bool whole = sealed.read(sealed.size() - checksum_bytes, checksum_bytes) == sealed.checksum();
  if (version > checkpoint_version) {
    throw InputError(text(file.string(), ": the checkpoint ", whole ? "" : "is damaged or ",
                          "has format version ", version, ", newer than the version ", checkpoint_version,
                          " that this program reads"));
  }
  if (!whole) {
    throw InputError(file.string() + ": the checkpoint is damaged or truncated: its checksum does not match");
  }
  last_verified = identity;
}

}  // namespace cartan::detail
