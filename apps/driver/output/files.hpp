#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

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

namespace file_name {
constexpr const char* summary = "summary.json";
constexpr const char* checkpoint = "checkpoint.nc";
constexpr const char* fields = "fields.e";
constexpr const char* probes = "probes.csv";
constexpr const char* modes = "modes.csv";
constexpr const char* history = "history.csv";
constexpr const char* resolved_case = "case.toml";
}  // namespace file_name

/// The files of a run, in an order of removal that leaves a sound directory wherever a kill cuts it short.
inline std::vector<std::string> result_files() {
  return {file_name::summary, file_name::checkpoint,    file_name::fields, file_name::probes,
          file_name::modes,   file_name::resolved_case, file_name::history};
}

/// The sole right to write in an output directory. The system takes it back if the process is killed.
class OutputDirectory {
 public:
  /// Makes the directory if need be. Throws InputError if it cannot, or if another run has it for longer
  /// than `patience`. Collective.
  explicit OutputDirectory(std::filesystem::path path, std::chrono::seconds patience = {});
  /// Removes the directories that it made, if they are still empty.
  ~OutputDirectory();
  OutputDirectory(const OutputDirectory&) = delete;
  OutputDirectory& operator=(const OutputDirectory&) = delete;

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path operator/(const std::string& name) const { return path_ / name; }

  /// Collective.
  bool holds(const std::string& name) const;
  /// Throws InputError, which ends in `advice`, if it holds any of these files. Collective.
  void require_none_of(const std::vector<std::string>& names, const std::string& advice) const;
  /// Removes these files in order, with the drafts of them that a kill has left. Only rank 0 acts.
  void remove(const std::vector<std::string>& names) const;

 private:
  void make();
  void lock(std::chrono::seconds patience);

  std::filesystem::path path_;
  std::vector<std::filesystem::path> made_;  ///< Innermost first.
  std::optional<File> lock_;
};

}  // namespace cartan::driver
