#pragma once

#include <array>
#include <cstddef>
#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include <cartan/forms/field.hpp>
#include <cartan/forms/space.hpp>
#include <cartan/forms/state.hpp>

// Fields to and from arrays on a rectangular grid. Every call is collective.
namespace cartan {

/// The values of one scalar at the points of a grid. Every rank holds them all.
struct GridSamples {
  /// The coordinates along x, y and z, rising or falling, and even or not. Along an axis with one coordinate
  /// or none, the field is constant.
  std::array<std::vector<double>, 3> axes;
  std::vector<double> values;  ///< That of the point (i, j, k) is at (i ny + j) nz + k. NaN is a missing one.
  std::string name = "the grid";  ///< For messages.
};

/// The field that interpolates the samples by cubics, for use on the mesh of `complex`.
///
/// The grid must cover the mesh, but for half a spacing at each end. Along a periodic axis of the mesh it may
/// hold any one period, and along an invariant axis the field is the mean of its samples. Values may be
/// missing outside the mesh. Throws InputError, which says where, if they are missing inside.
ScalarField field_from_grid(const DeRham& complex, GridSamples samples);
VectorField field_from_grid(const DeRham& complex, std::array<GridSamples, 3> components);

namespace detail {
AnyCochain reduce_samples(const AnySpace& space, const std::shared_ptr<const SamplerFactory>& field);
}

/// reduce() for such a field, by four Gauss points on each axis of a k-cell. Cubics are not smooth where they
/// meet, so reduce() itself would try ever finer rules, at a hundred times the cost.
template <int k>
Cochain<k> reduce_samples(const DeRham& complex, const Proxy<k>& field) {
  return Cochain<k>(detail::reduce_samples(complex.forms<k>().any(), field.factory()));
}

/// A variable of a netCDF file, at its latest time. Its dimensions are any of x, y, z and time, in any order,
/// and the first three need variables of their coordinates. Throws InputError.
GridSamples read_grid(const std::filesystem::path& file, const std::string& variable,
                      MPI_Comm comm = MPI_COMM_WORLD);

/// Turns the file of a FieldWriter into a netCDF file with the variables u_x, u_y and so on over (time, x, y,
/// z), on an even grid of so many points over the mesh's extent. A periodic axis leaves out its upper end,
/// and a point outside the mesh is NaN.
///
/// `fields` names those to take, and is left at the last time. Returns the number of times. Throws InputError
/// if `saved` is damaged or belongs to another mesh, and Error if `file` cannot be replaced.
std::size_t export_to_grid(const std::filesystem::path& saved, const DeRham& complex, const State& fields,
                           const std::array<int, 3>& points, const std::filesystem::path& file);

}  // namespace cartan
