#include "output/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <thread>

#include <cartan/runtime/error.hpp>
#include <cartan/runtime/parallel.hpp>

#include "output/console.hpp"

namespace cartan::driver {
namespace {

namespace fs = std::filesystem;

constexpr const char* lock_name = ".lock";

bool is_still_at(const File& file, const fs::path& path) {
  struct stat opened {};
  struct stat named {};
  return fstat(file.descriptor(), &opened) == 0 && stat(path.c_str(), &named) == 0 &&
         opened.st_ino == named.st_ino;
}

}  // namespace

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

OutputDirectory::OutputDirectory(fs::path path, std::chrono::seconds patience) : path_(std::move(path)) {
  on_root([&] {
    make();
    lock(patience);
  });
}

OutputDirectory::~OutputDirectory() {
  std::error_code ignored;
  if (lock_) fs::remove(path_ / lock_name, ignored);
  lock_.reset();
  for (const fs::path& made : made_) fs::remove(made, ignored);
}

void OutputDirectory::make() {
  std::error_code error;
  for (fs::path part = path_; part.has_relative_path() && !fs::exists(fs::symlink_status(part, error));
       part = part.parent_path()) {
    made_.push_back(part);
  }
  fs::create_directories(path_, error);
  if (error) {
    throw InputError(fmt::format("cannot make the output directory {}: {}", path_.string(), error.message()));
  }
}

void OutputDirectory::lock(std::chrono::seconds patience) {
  const auto deadline = std::chrono::steady_clock::now() + patience;
  while (true) {
    try {
      lock_.emplace(path_ / lock_name);
    } catch (const Error& error) {
      throw InputError(std::string(error.what()) + "; choose another directory with --output");
    }
    if (flock(lock_->descriptor(), LOCK_EX | LOCK_NB) == 0) {
      // A run that ends removes the file, perhaps between our opening and locking it.
      if (is_still_at(*lock_, path_ / lock_name)) return;
    } else if (errno != EWOULDBLOCK) {
      return warn(fmt::format("the file system of {} has no locks, so nothing keeps a second run out of it",
                              path_.string()));
    } else if (std::chrono::steady_clock::now() >= deadline) {
      throw InputError(
          fmt::format("{} is in use by another run; wait for it, or choose another directory with --output",
                      path_.string()));
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
  }
}

bool OutputDirectory::holds(const std::string& name) const {
  return ask_root([&] { return fs::exists(path_ / name); });
}

void OutputDirectory::require_none_of(const std::vector<std::string>& names,
                                      const std::string& advice) const {
  for (const std::string& name : names) {
    if (holds(name)) {
      throw InputError(fmt::format("{} already holds results ({}); {}", path_.string(), name, advice));
    }
  }
}

void OutputDirectory::remove(const std::vector<std::string>& names) const {
  if (rank_of(MPI_COMM_WORLD) != 0) return;
  for (const std::string& name : names) {
    fs::remove(path_ / name);
    fs::remove(path_ / (name + ".tmp"));
  }
}

}  // namespace cartan::driver
