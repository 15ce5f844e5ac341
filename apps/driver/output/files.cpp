#include "output/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include <cartan/runtime/error.hpp>
#include <cartan/runtime/parallel.hpp>

namespace cartan::driver {

void on_root(const std::function<void()>& work) {
  collectively(MPI_COMM_WORLD, [&] {
    if (rank_of(MPI_COMM_WORLD) == 0) work();
  });
}

bool ask_root(const std::function<bool()>& question) {
  bool answer = false;
  on_root([&] { answer = question(); });
  return any_over(MPI_COMM_WORLD, answer);
}

bool same_file(const std::filesystem::path& a, const std::filesystem::path& b) {
  return ask_root([&] {
    std::error_code missing;
    return std::filesystem::equivalent(a, b, missing);
  });
}

File::File(std::filesystem::path path)
    : path_(std::move(path)),
      descriptor_(open(path_.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666)) {
  if (descriptor_ < 0) fail(errno);
}

File::~File() { close(descriptor_); }

void File::append(std::string_view text) {
  const off_t size = lseek(descriptor_, 0, SEEK_END);
  while (!text.empty()) {
    const ssize_t written = write(descriptor_, text.data(), text.size());
    if (written >= 0) {
      text.remove_prefix(written);
    } else if (const int error = errno; error != EINTR) {
      [[maybe_unused]] const int status =
          ftruncate(descriptor_, size);  // The first error is the one to tell.
      fail(error);
    }
  }
}

void File::truncate(std::int64_t size) {
  if (ftruncate(descriptor_, size) != 0) fail(errno);
}

void File::sync() {
  if (fsync(descriptor_) != 0 && errno != EINVAL) fail(errno);
}

void File::fail(int error) const {
  throw Error(fmt::format("cannot write {}: {}", path_.string(), std::generic_category().message(error)));
}

void replace_file_alone(const std::filesystem::path& path, const std::function<void(File&)>& write) {
  const std::filesystem::path draft = path.string() + ".tmp";
  try {
    File file(draft);
    file.truncate(0);
    write(file);
    file.sync();
    std::filesystem::rename(draft, path);
  } catch (const std::exception&) {
    std::error_code ignored;
    std::filesystem::remove(draft, ignored);
    throw;
  }
}

void replace_file(const std::filesystem::path& path, const std::string& text) {
  on_root([&] { replace_file_alone(path, [&](File& file) { file.append(text); }); });
}

}  // namespace cartan::driver
