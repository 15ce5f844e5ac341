#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>
#include <string_view>

namespace cartan::driver {

/// Runs `work` on rank 0 alone, and throws its error on every rank. Collective.
void on_root(const std::function<void()>& work);

/// What `question` returns on rank 0. Collective.
bool ask_root(const std::function<bool()>& question);

/// Whether both paths lead to one file that exists. Collective.
bool same_file(const std::filesystem::path& a, const std::filesystem::path& b);

/// A file that is open for appending, and made if need be. Failures throw an Error that names it.
class File {
 public:
  explicit File(std::filesystem::path path);
  ~File();
  File(const File&) = delete;
  File& operator=(const File&) = delete;

  /// Adds all of `text` or, if it fails, none.
  void append(std::string_view text);
  void truncate(std::int64_t size);
  /// Returns when the contents would survive a power cut.
  void sync();

  int descriptor() const { return descriptor_; }

 private:
  [[noreturn]] void fail(int error) const;

  std::filesystem::path path_;
  int descriptor_;
};

/// Makes or replaces a file atomically, by what `write` appends to an empty one. Not collective.
void replace_file_alone(const std::filesystem::path& path, const std::function<void(File&)>& write);

/// Makes or replaces a file atomically, from rank 0. Collective.
void replace_file(const std::filesystem::path& path, const std::string& text);

}  // namespace cartan::driver
