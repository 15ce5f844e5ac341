#include "classic_copy.hpp"

#include <netcdf.h>

#include <array>
#include <utility>
#include <vector>

#include "../slices.hpp"
#include "container.hpp"
#include "grid_file.hpp"
#include "netcdf_reader.hpp"

namespace cartan::detail {
namespace {

using Name = std::array<char, NC_MAX_NAME + 1>;

class Copy {
 public:
  explicit Copy(const std::filesystem::path& file)
      : file_(file), source_(file), passing_(local_path(file) + ".partial") {}
  Copy(const Copy&) = delete;
  Copy& operator=(const Copy&) = delete;

  ~Copy() {
    if (target_ >= 0) nc_close(target_);
    std::error_code ignored;
    std::filesystem::remove(passing_, ignored);
  }

  void replace_the_file() {
    int dimensions = 0;
    int variables = 0;
    int unlimited = -1;
    fits(nc_inq(source_.id(), &dimensions, &variables, nullptr, &unlimited));
    for (int dimension = 0; dimension < dimensions; ++dimension)
      fits(nc_inq_dimlen(source_.id(), dimension, &lengths_.emplace_back()));
    bool is_large = false;
    for (int variable = 0; variable < variables; ++variable)
      is_large = is_large || bytes_of(variable, unlimited) > largest_classic_array;
    written(nc_create(passing_.c_str(), NC_CLOBBER | (is_large ? NC_64BIT_DATA : NC_64BIT_OFFSET), &target_));
    int old_mode = 0;
    written(nc_set_fill(target_, NC_NOFILL, &old_mode));
    for (int dimension = 0; dimension < dimensions; ++dimension) {
      Name name{};
      fits(nc_inq_dimname(source_.id(), dimension, name.data()));
      int same = 0;
      fits(nc_def_dim(target_, name.data(), dimension == unlimited ? NC_UNLIMITED : lengths_[dimension],
                      &same));
    }
    copy_attributes(NC_GLOBAL);
    for (int variable = 0; variable < variables; ++variable) define(variable);
    written(nc_enddef(target_));
    for (int variable = 0; variable < variables; ++variable) copy_values(variable);
    written(nc_close(std::exchange(target_, -1)));
    written(flush_to_disk(passing_));
    std::error_code error;
    std::filesystem::rename(passing_, local_path(file_), error);
    written(error.value());
  }

 private:
  void written(int status) const {
    if (status != NC_NOERR) fail_to_write(file_, status);
  }

  void fits(int status) const {
    if (status != NC_NOERR)
      source_.refuse("this netCDF-4 file is damaged, or holds what a classic one cannot");
  }

  void copy_attributes(int variable) const {
    int count = 0;
    fits(nc_inq_varnatts(source_.id(), variable, &count));
    for (int attribute = 0; attribute < count; ++attribute) {
      Name name{};
      fits(nc_inq_attname(source_.id(), variable, attribute, name.data()));
      fits(nc_copy_att(source_.id(), variable, name.data(), target_, variable));
    }
  }

  std::vector<int> axes_of(int variable) const {
    int count = 0;
    fits(nc_inq_varndims(source_.id(), variable, &count));
    std::vector<int> axes(count);
    fits(nc_inq_vardimid(source_.id(), variable, axes.data()));
    return axes;
  }

  /// Of one record, if it has records.
  double bytes_of(int variable, int unlimited) const {
    nc_type type = NC_NAT;
    std::size_t size = 0;
    fits(nc_inq_vartype(source_.id(), variable, &type));
    fits(nc_inq_type(source_.id(), type, nullptr, &size));
    auto bytes = static_cast<double>(size);
    for (const int axis : axes_of(variable))
      bytes *= axis == unlimited ? 1 : static_cast<double>(lengths_.at(axis));
    return bytes;
  }

  void define(int variable) const {
    Name name{};
    nc_type type = NC_NAT;
    fits(nc_inq_var(source_.id(), variable, name.data(), &type, nullptr, nullptr, nullptr));
    const std::vector<int> axes = axes_of(variable);
    int same = 0;
    fits(nc_def_var(target_, name.data(), type, static_cast<int>(axes.size()), axes.data(), &same));
    copy_attributes(variable);
  }

  /// In pieces of whole rows.
  void copy_values(int variable) const {
    std::vector<std::size_t> counts;
    for (const int axis : axes_of(variable)) counts.push_back(lengths_.at(axis));
    if (counts.empty()) counts = {1};
    std::size_t row = 1;
    for (std::size_t axis = 1; axis < counts.size(); ++axis) row *= counts[axis];
    std::vector<std::size_t> starts(counts.size(), 0);
    std::vector<double> room;  // No classic type is wider.
    const auto rows_in_piece = static_cast<std::int64_t>(1 + piece_length / (row + 1));
    in_pieces(static_cast<std::int64_t>(counts[0]), rows_in_piece,
              [&](std::int64_t first, std::int64_t count) {
                starts[0] = first;
                counts[0] = count;
                room.resize(count * row);
                fits(nc_get_vara(source_.id(), variable, starts.data(), counts.data(), room.data()));
                written(nc_put_vara(target_, variable, starts.data(), counts.data(), room.data()));
              });
  }

  std::filesystem::path file_;
  NetcdfReader source_;
  std::string passing_;
  int target_ = -1;
  std::vector<std::size_t> lengths_;  ///< Of the dimensions.
};

}  // namespace

void make_classic(const std::filesystem::path& file) {
  if (!is_hdf5(file)) return;
  check_container(file);
  Copy(file).replace_the_file();
}

}  // namespace cartan::detail
