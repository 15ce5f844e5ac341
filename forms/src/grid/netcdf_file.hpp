#pragma once

#include <netcdf.h>

#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include <cartan/runtime/error.hpp>

namespace cartan::detail {

/// An open netCDF file. A failure throws InputError if it is read, and Error if it is written.
class NetcdfFile {
 public:
  enum class Mode { read, create };

  NetcdfFile(const std::filesystem::path& path, Mode mode) : name_(path.string()), mode_(mode) {
    // netCDF would take some relative paths for addresses on the network.
    const std::filesystem::path local = std::filesystem::absolute(path).lexically_normal();
    std::size_t buffer = std::size_t{1} << 20;  // The default is a few kilobytes.
    check(mode == Mode::read ? nc_open(local.c_str(), NC_NOWRITE, &id_)
                             : nc__create(local.c_str(), NC_CLOBBER | NC_64BIT_OFFSET, 0, &buffer, &id_));
  }
  ~NetcdfFile() {
    if (id_ >= 0) nc_close(id_);
  }
  NetcdfFile(const NetcdfFile&) = delete;
  NetcdfFile& operator=(const NetcdfFile&) = delete;

  int id() const { return id_; }
  void close() { check(nc_close(std::exchange(id_, -1))); }

  [[noreturn]] void refuse(const std::string& cause) const { throw InputError(name_ + ": " + cause); }
  void check(int status) const {
    if (status == NC_NOERR) return;
    if (mode_ == Mode::read) refuse(std::string("cannot read it as netCDF: ") + nc_strerror(status));
    throw Error("cannot write " + name_ + ": " + nc_strerror(status));
  }

  /// -1 if there is none.
  int find(const std::string& variable) const {
    int found = -1;
    return nc_inq_varid(id_, variable.c_str(), &found) == NC_NOERR ? found : -1;
  }

  struct Dimension {
    std::string name;
    std::size_t length = 0;
  };

  std::vector<Dimension> dimensions_of(int variable) const {
    int count = 0;
    std::vector<int> ids(NC_MAX_VAR_DIMS);
    check(nc_inq_var(id_, variable, nullptr, nullptr, &count, ids.data(), nullptr));
    std::vector<Dimension> dimensions(count);
    for (int d = 0; d < count; ++d) {
      std::vector<char> name(NC_MAX_NAME + 1);
      check(nc_inq_dim(id_, ids[d], name.data(), &dimensions[d].length));
      dimensions[d].name = name.data();
    }
    return dimensions;
  }

  std::vector<double> read(int variable, const std::vector<std::size_t>& start,
                           const std::vector<std::size_t>& counts) const {
    if (dimensions_of(variable).size() != counts.size()) check(NC_EEDGE);
    std::size_t size = 1;
    for (const std::size_t count : counts) size *= count;
    std::vector<double> values(size);
    if (size > 0) check(nc_get_vara_double(id_, variable, start.data(), counts.data(), values.data()));
    return values;
  }

  /// netCDF reads zeros past the end of a file in one of its classic formats.
  void require_whole() const {
    int format = 0;
    int variables = 0;
    check(nc_inq_format(id_, &format));
    if (format == NC_FORMAT_NETCDF4 || format == NC_FORMAT_NETCDF4_CLASSIC) return;
    check(nc_inq_nvars(id_, &variables));
    double bytes = 0;
    for (int variable = 0; variable < variables; ++variable) {
      nc_type type = NC_NAT;
      std::size_t size = 0;
      check(nc_inq_vartype(id_, variable, &type));
      check(nc_inq_type(id_, type, nullptr, &size));
      auto of_variable = static_cast<double>(size);
      for (const Dimension& dimension : dimensions_of(variable))
        of_variable *= static_cast<double>(dimension.length);
      bytes += of_variable;
    }
    if (static_cast<double>(std::filesystem::file_size(name_)) < bytes) refuse("the file is cut short");
  }

 private:
  std::string name_;
  Mode mode_;
  int id_ = -1;
};

}  // namespace cartan::detail
