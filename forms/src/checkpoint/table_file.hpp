#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

namespace cartan::detail {

/// A CDF-5 file of global attributes and of tables of doubles with a row for each cell.
/// Failures throw Error while writing and InputError while reading.
class TableFile {
 public:
  enum class Mode { create, read };

  /// Messages begin with `context`.
  TableFile(const std::filesystem::path& path, Mode mode, std::string context);
  TableFile(const TableFile&) = delete;
  TableFile& operator=(const TableFile&) = delete;
  ~TableFile();

  void put(const std::string& name, int value);
  void put(const std::string& name, std::int64_t value);
  void put(const std::string& name, double value);
  void put(const std::string& name, const std::string& value);
  int define_dimension(const std::string& name, std::size_t length);
  int define_table(const std::string& name, int rows, int columns);
  /// Adds the variable `checksum` at the end of the file, and allows writing rows.
  void end_definitions();
  void write_rows(int table, std::size_t first, std::size_t rows, std::size_t columns, const double* values);
  void close();

  std::vector<std::string> attributes() const;
  std::int64_t integer(const std::string& name) const;
  double number(const std::string& name) const;
  std::string string(const std::string& name) const;
  int table(const std::string& name) const;
  void read_rows(int table, std::size_t first, std::size_t rows, std::size_t columns, double* values) const;

 private:
  void check(int status) const;
  std::size_t length_of(const std::string& attribute) const;
  void require_scalar(const std::string& attribute) const;

  Mode mode_;
  std::string context_;
  int id_ = -1;
};

}  // namespace cartan::detail
