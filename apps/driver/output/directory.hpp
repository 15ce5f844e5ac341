#pragma once

#include <chrono>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "output/files.hpp"

namespace cartan::driver {

namespace file_name {
constexpr const char* summary = "summary.json";
constexpr const char* checkpoint = "checkpoint.nc";
constexpr const char* fields = "fields.e";
constexpr const char* probes = "probes.csv";
constexpr const char* history = "history.csv";
constexpr const char* resolved_case = "case.toml";
}  // namespace file_name

/// The files of a run, in an order of removal that leaves a sound directory wherever a kill cuts it short.
inline std::vector<std::string> result_files() {
  return {file_name::summary, file_name::checkpoint,    file_name::fields,
          file_name::probes,  file_name::resolved_case, file_name::history};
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
