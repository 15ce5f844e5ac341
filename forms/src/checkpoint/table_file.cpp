#include "table_file.hpp"

#include <netcdf.h>

#include <array>
#include <utility>

#include <cartan/runtime/error.hpp>
#include <cartan/runtime/text.hpp>

namespace cartan::detail {

TableFile::TableFile(const std::filesystem::path& path, Mode mode, std::string context)
    : mode_(mode), context_(std::move(context)) {
  // netCDF would take some relative paths for URLs.
  const std::filesystem::path absolute = std::filesystem::absolute(path);
  check(mode == Mode::create ? nc_create(absolute.c_str(), NC_CLOBBER | NC_64BIT_DATA, &id_)
                             : nc_open(absolute.c_str(), NC_NOWRITE, &id_));
}

TableFile::~TableFile() {
  if (id_ >= 0) nc_abort(id_);
}

void TableFile::check(int status) const {
  if (status == NC_NOERR) return;
  const std::string message = text(context_, ": ", nc_strerror(status));
  if (mode_ == Mode::read) throw InputError(message);
  throw Error(message);
}

void TableFile::put(const std::string& name, int value) {
  check(nc_put_att_int(id_, NC_GLOBAL, name.c_str(), NC_INT, 1, &value));
}

void TableFile::put(const std::string& name, std::int64_t value) {
  check(nc_put_att(id_, NC_GLOBAL, name.c_str(), NC_INT64, 1, &value));
}

void TableFile::put(const std::string& name, double value) {
  check(nc_put_att(id_, NC_GLOBAL, name.c_str(), NC_DOUBLE, 1, &value));
}

void TableFile::put(const std::string& name, const std::string& value) {
  check(nc_put_att_text(id_, NC_GLOBAL, name.c_str(), value.size(), value.data()));
}

int TableFile::define_dimension(const std::string& name, std::size_t length) {
  int dimension = 0;
  check(nc_def_dim(id_, name.c_str(), length, &dimension));
  return dimension;
}

int TableFile::define_table(const std::string& name, int rows, int columns) {
  const std::array<int, 2> dimensions = {rows, columns};
  int variable = 0;
  check(nc_def_var(id_, name.c_str(), NC_DOUBLE, 2, dimensions.data(), &variable));
  return variable;
}

void TableFile::end_definitions() {
  int checksum = 0;
  int old_mode = 0;
  const std::uint64_t unset = 0;
  check(nc_def_var(id_, "checksum", NC_UINT64, 0, nullptr, &checksum));
  check(nc_set_fill(id_, NC_NOFILL, &old_mode));
  check(nc_enddef(id_));
  check(nc_put_var(id_, checksum, &unset));
}

void TableFile::write_rows(int table, std::size_t first, std::size_t rows, std::size_t columns,
                           const double* values) {
  const std::array<std::size_t, 2> start = {first, 0};
  const std::array<std::size_t, 2> count = {rows, columns};
  check(nc_put_vara_double(id_, table, start.data(), count.data(), values));
}

void TableFile::close() {
  check(nc_sync(id_));
  check(nc_close(std::exchange(id_, -1)));
}

std::vector<std::string> TableFile::attributes() const {
  int count = 0;
  check(nc_inq_natts(id_, &count));
  std::vector<std::string> names;
  for (int i = 0; i < count; ++i) {
    std::array<char, NC_MAX_NAME + 1> name{};
    check(nc_inq_attname(id_, NC_GLOBAL, i, name.data()));
    names.emplace_back(name.data());
  }
  return names;
}

std::size_t TableFile::length_of(const std::string& attribute) const {
  std::size_t length = 0;
  check(nc_inq_attlen(id_, NC_GLOBAL, attribute.c_str(), &length));
  return length;
}

void TableFile::require_scalar(const std::string& attribute) const {
  if (length_of(attribute) != 1) throw InputError(text(context_, ": ", attribute, " is not one number"));
}

std::int64_t TableFile::integer(const std::string& name) const {
  require_scalar(name);
  long long value = 0;
  check(nc_get_att_longlong(id_, NC_GLOBAL, name.c_str(), &value));
  return value;
}

double TableFile::number(const std::string& name) const {
  require_scalar(name);
  double value = 0;
  check(nc_get_att_double(id_, NC_GLOBAL, name.c_str(), &value));
  return value;
}

std::string TableFile::string(const std::string& name) const {
  std::string value(length_of(name), '\0');
  check(nc_get_att_text(id_, NC_GLOBAL, name.c_str(), value.data()));
  return value;
}

int TableFile::table(const std::string& name) const {
  int variable = 0;
  int dimensions = 0;
  check(nc_inq_varid(id_, name.c_str(), &variable));
  check(nc_inq_varndims(id_, variable, &dimensions));
  if (dimensions != 2) throw InputError(text(context_, ": ", name, " is not a table"));
  return variable;
}

void TableFile::read_rows(int table, std::size_t first, std::size_t rows, std::size_t columns,
                          double* values) const {
  const std::array<std::size_t, 2> start = {first, 0};
  const std::array<std::size_t, 2> count = {rows, columns};
  check(nc_get_vara_double(id_, table, start.data(), count.data(), values));
}

}  // namespace cartan::detail
