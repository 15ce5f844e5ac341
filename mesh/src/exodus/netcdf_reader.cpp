#include "netcdf_reader.hpp"

#include <fcntl.h>
#include <netcdf.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <string_view>

#include "../encoding.hpp"

namespace cartan::detail {
namespace {

std::string spelled(const Extents& extents) {
  std::string words;
  for (const std::int64_t extent : extents) words += text(words.empty() ? "" : " x ", extent);
  return words.empty() ? "1" : words;
}

/// Why the lock that HDF5 takes to read a file cannot be had; empty if it can.
std::string trouble_with_lock(const std::filesystem::path& file) {
  const int descriptor = open(file.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return {};
  const int error = flock(descriptor, LOCK_SH | LOCK_NB) == 0 ? 0 : errno;
  close(descriptor);
  if (error == 0) return {};
  return error == EWOULDBLOCK ? "is locked by another program, which may be writing it; close it there"
                              : "is on a file system that cannot lock it; copy it elsewhere";
}

}  // namespace

std::string local_path(const std::filesystem::path& file) {
  return std::filesystem::weakly_canonical(std::filesystem::absolute(file)).string();
}

NetcdfReader::NetcdfReader(const std::filesystem::path& file) : name_(file.string()) {
  const int status = nc_open(local_path(file).c_str(), NC_NOWRITE, &id_);
  if (const std::string trouble = status == NC_EHDFERR ? trouble_with_lock(file) : ""; !trouble.empty()) {
    refuse(trouble, ", or set HDF5_USE_FILE_LOCKING=FALSE to read it all the same");
  }
  if (status > 0) refuse("cannot be opened: ", nc_strerror(status));  // An error of the system.
  if (status != NC_NOERR) refuse("the file is truncated or damaged, or is not an Exodus file");
  int format = 0;
  nc_inq_format(id_, &format);
  constexpr double best_compression = 1032;  // Of deflate.
  const bool may_be_compressed = format == NC_FORMAT_NETCDF4 || format == NC_FORMAT_NETCDF4_CLASSIC;
  std::error_code ignored;
  capacity_ = static_cast<double>(std::filesystem::file_size(file, ignored)) *
              (may_be_compressed ? best_compression : 1);
}

NetcdfReader::~NetcdfReader() { nc_close(id_); }

void NetcdfReader::check(int status, const std::string& what) const {
  if (status == NC_ENOFILTER) {
    refuse("'", what,
           "' is compressed by a filter that is not installed; export the file without compression");
  }
  if (status != NC_NOERR) refuse("the file is damaged: '", what, "' cannot be read");
}

int NetcdfReader::id_of(const std::string& variable) const {
  int id = 0;
  if (nc_inq_varid(id_, variable.c_str(), &id) != NC_NOERR) {
    refuse("the header claims more than the file holds: '", variable, "' is missing");
  }
  return id;
}

std::int64_t NetcdfReader::dimension(const std::string& name) const {
  int id = 0;
  std::size_t length = 0;
  if (nc_inq_dimid(id_, name.c_str(), &id) != NC_NOERR) return 0;
  check(nc_inq_dimlen(id_, id, &length), name);
  if (static_cast<std::int64_t>(length) < 0) refuse("the file is damaged: '", name, "' is negative");
  return static_cast<std::int64_t>(length);
}

bool NetcdfReader::has(const std::string& variable) const {
  int id = 0;
  return nc_inq_varid(id_, variable.c_str(), &id) == NC_NOERR;
}

Extents NetcdfReader::extents_of(const std::string& variable) const {
  int axes = 0;
  check(nc_inq_varndims(id_, id_of(variable), &axes), variable);
  std::vector<int> dimensions(axes);
  check(nc_inq_vardimid(id_, id_of(variable), dimensions.data()), variable);
  Extents extents;
  for (const int id : dimensions) {
    std::size_t length = 0;
    check(nc_inq_dimlen(id_, id, &length), variable);
    extents.push_back(static_cast<std::int64_t>(length));
  }
  return extents;
}

void NetcdfReader::require(const std::string& variable, const Extents& extents) const {
  const Extents found = extents_of(variable);
  if (found != extents) {
    refuse("the file is damaged: its header claims ", spelled(extents), " values for '", variable,
           "', which holds ", spelled(found));
  }
  nc_type type = NC_NAT;
  std::size_t size = 0;
  check(nc_inq_vartype(id_, id_of(variable), &type), variable);
  check(nc_inq_type(id_, type, nullptr, &size), variable);
  auto bytes = static_cast<double>(size);
  for (const std::int64_t extent : extents) bytes *= static_cast<double>(static_cast<std::uint64_t>(extent));
  if (bytes > capacity_) {
    refuse("the header claims more than the file holds: ", spelled(extents), " values for '", variable, "'");
  }
}

std::string NetcdfReader::attribute(const std::string& variable, const std::string& name) const {
  nc_type type = NC_NAT;
  std::size_t length = 0;
  if (!has(variable) || nc_inq_att(id_, id_of(variable), name.c_str(), &type, &length) != NC_NOERR) return {};
  std::string value;
  if (type == NC_CHAR) {
    value.resize(length);
    check(nc_get_att_text(id_, id_of(variable), name.c_str(), value.data()), name);
  } else if (type == NC_STRING && length == 1) {
    char* only = nullptr;
    check(nc_get_att_string(id_, id_of(variable), name.c_str(), &only), name);
    if (only != nullptr) value = only;
    nc_free_string(1, &only);
  }
  return line_of(value);
}

template <class Value, class Get>
std::vector<Value> NetcdfReader::read(const std::string& variable, const Extents& start, const Extents& count,
                                      const Get& get) const {
  if (extents_of(variable).size() != start.size()) check(NC_EINVALCOORDS, variable);
  const std::vector<std::size_t> starts(start.begin(), start.end());
  const std::vector<std::size_t> counts(count.begin(), count.end());
  std::size_t size = 1;
  for (const std::size_t extent : counts) size *= extent;
  std::vector<Value> values(size);
  if (size > 0) check(get(id_, id_of(variable), starts.data(), counts.data(), values.data()), variable);
  return values;
}

std::vector<std::string> NetcdfReader::names(const std::string& variable, std::int64_t count) const {
  std::vector<std::string> lines(count);
  if (count == 0 || !has(variable)) return lines;
  const Extents found = extents_of(variable);
  const std::int64_t width = found.empty() ? 0 : found.back();
  require(variable, {count, width});
  const std::vector<char> fields = read<char>(variable, {0, 0}, {count, width}, nc_get_vara_text);
  for (std::int64_t i = 0; i < count; ++i)
    lines[i] = line_of(std::string_view(fields.data() + i * width, width));
  return lines;
}

std::vector<std::int64_t> NetcdfReader::integers(const std::string& variable, const Extents& start,
                                                 const Extents& count) const {
  const std::vector<long long> values = read<long long>(variable, start, count, nc_get_vara_longlong);
  return {values.begin(), values.end()};
}

std::vector<double> NetcdfReader::reals(const std::string& variable, const Extents& start,
                                        const Extents& count) const {
  return read<double>(variable, start, count, nc_get_vara_double);
}

}  // namespace cartan::detail
