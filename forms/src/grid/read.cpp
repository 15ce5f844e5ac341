#include <algorithm>
#include <cctype>
#include <cmath>

#include <cartan/forms/grid.hpp>
#include <cartan/runtime/parallel.hpp>
#include <cartan/runtime/text.hpp>

#include "netcdf_file.hpp"

namespace cartan {
namespace {

using detail::NetcdfFile;

constexpr int time_axis = 3;

/// -1 if it is none.
int axis_named(std::string name) {
  for (char& c : name) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return name == "x" ? 0 : name == "y" ? 1 : name == "z" ? 2 : name == "time" || name == "t" ? time_axis : -1;
}

std::vector<double> attribute(const NetcdfFile& file, int variable, const char* name) {
  std::size_t length = 0;
  if (nc_inq_attlen(file.id(), variable, name, &length) != NC_NOERR) return {};
  std::vector<double> values(length);
  return nc_get_att_double(file.id(), variable, name, values.data()) == NC_NOERR ? values
                                                                                 : std::vector<double>();
}

/// With its missing values as NaN and its packing undone, by the CF conventions.
std::vector<double> decoded(const NetcdfFile& file, int variable, const std::vector<std::size_t>& start,
                            const std::vector<std::size_t>& counts) {
  std::vector<double> marks = {NC_FILL_DOUBLE};  // That of a float too.
  for (const char* name : {"_FillValue", "missing_value"}) {
    for (const double mark : attribute(file, variable, name))
      marks.insert(marks.end(), {mark, static_cast<float>(mark)});
  }
  const std::vector<double> scale = attribute(file, variable, "scale_factor");
  const std::vector<double> offset = attribute(file, variable, "add_offset");
  std::vector<double> values = file.read(variable, start, counts);
  for (double& value : values) {
    const bool is_missing = std::find(marks.begin(), marks.end(), value) != marks.end();
    value = is_missing ? NAN : value * (scale.empty() ? 1 : scale[0]) + (offset.empty() ? 0 : offset[0]);
  }
  return values;
}

std::string variable_names(const NetcdfFile& file) {
  int count = 0;
  file.check(nc_inq_nvars(file.id(), &count));
  std::string names;
  for (int variable = 0; variable < std::min(count, 30); ++variable) {
    std::vector<char> name(NC_MAX_NAME + 1);
    file.check(nc_inq_varname(file.id(), variable, name.data()));
    names += text(variable > 0 ? ", " : "", name.data());
  }
  return count == 0 ? "none" : count > 30 ? names + ", ..." : names;
}

GridSamples read_alone(const std::filesystem::path& path, const std::string& name) {
  const NetcdfFile file(path, NetcdfFile::Mode::read);
  file.require_whole();
  const int variable = file.find(name);
  if (variable < 0) file.refuse("it has no variable " + name + "; it has " + variable_names(file));

  GridSamples samples;
  samples.name = path.string() + ": " + name;
  const std::vector<NetcdfFile::Dimension> dimensions = file.dimensions_of(variable);
  std::vector<std::size_t> start(dimensions.size(), 0);
  std::vector<std::size_t> counts(dimensions.size(), 1);
  std::array<std::size_t, 3> strides = {0, 0, 0};
  std::array<std::size_t, 3> points = {1, 1, 1};
  std::size_t size = 1;
  for (std::size_t d = dimensions.size(); d-- > 0;) {
    const auto& [dimension, length] = dimensions[d];
    const int axis = axis_named(dimension);
    if (length == 0) file.refuse(text(name, " is empty along ", dimension));
    if (length == 1) continue;
    if (axis < 0 || (axis != time_axis && points[axis] > 1))
      file.refuse(
          text(name, " varies along '", dimension, "', but its dimensions must be among x, y, z and time"));
    const int coordinate = file.find(dimension);
    const std::vector<double> along =
        coordinate < 0 ? std::vector<double>() : decoded(file, coordinate, {0}, {length});
    if (axis == time_axis) {
      start[d] = along.empty() ? length - 1 : std::max_element(along.begin(), along.end()) - along.begin();
      continue;
    }
    if (along.empty())
      file.refuse("it has no variable " + dimension + " with the coordinates along that axis");
    samples.axes[axis] = along;
    strides[axis] = size;
    size *= counts[d] = points[axis] = length;
  }

  const std::vector<double> values = decoded(file, variable, start, counts);
  samples.values.reserve(size);
  for (std::size_t i = 0; i < points[0]; ++i) {
    for (std::size_t j = 0; j < points[1]; ++j) {
      for (std::size_t k = 0; k < points[2]; ++k)
        samples.values.push_back(values[i * strides[0] + j * strides[1] + k * strides[2]]);
    }
  }
  return samples;
}

}  // namespace

GridSamples read_grid(const std::filesystem::path& file, const std::string& variable, MPI_Comm comm) {
  GridSamples samples;
  collectively(comm, [&] { samples = read_alone(file, variable); });
  return samples;
}

}  // namespace cartan
