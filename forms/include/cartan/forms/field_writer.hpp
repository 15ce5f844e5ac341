#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include <cartan/forms/space.hpp>
#include <cartan/forms/state.hpp>

namespace cartan {

/// A number or a vector for each of this rank's cells, in their order, with the name that it has in a file.
struct NamedCellValues {
  NamedCellValues(std::string values_name, std::vector<double> numbers);
  NamedCellValues(std::string values_name, const std::vector<Vector>& vectors);

  std::string name;
  int components = 1;
  std::vector<double> values;  ///< Cell after cell.
};

/// Writes a series of states to one Exodus file, for ParaView or VisIt. Each cell becomes the degree^3
/// hexahedra of its Gauss-Lobatto sub-grid, with the blocks and side sets of the mesh. 0- and 3-forms are
/// scalars, and 1- and 2-forms are Cartesian vectors. A cell is not divided along an invariant axis, and if z
/// is one, the file is a planar mesh of quadrilaterals. Values of the cells become element variables.
///
/// The layout does not depend on the number of ranks, and a kill or a full disk leaves every finished time
/// readable. All calls are collective, and throw an Error that names the file if it cannot be written.
class FieldWriter {
 public:
  /// Makes or replaces the file, for cochains with the names and degrees of those in `fields`. It saves no
  /// time yet.
  FieldWriter(const std::filesystem::path& file, const DeRham& complex, const State& fields,
              const std::vector<NamedCellValues>& cell_values = {});

  /// Continues the file from `time`, dropping the later times. If the file is missing a new one is begun; if
  /// it holds another mesh or other fields, or cannot be read, it is first set aside under a new name.
  static FieldWriter resume(const std::filesystem::path& file, const DeRham& complex, const State& fields,
                            double time, const std::vector<NamedCellValues>& cell_values = {});

  /// The most cells whose fields one file holds, to judge beforehand whether a mesh fits.
  static std::int64_t most_cells(int degree, const std::array<bool, 3>& invariant_axes = {});

  FieldWriter(FieldWriter&&) noexcept;
  FieldWriter& operator=(FieldWriter&&) noexcept;
  ~FieldWriter();

  /// Saves the fields, which have the names and the order given at the start. Saved times that are not
  /// earlier than `time` are dropped first, so that no time is repeated.
  void write(double time, const State& fields, const std::vector<NamedCellValues>& cell_values = {});

  /// The times in the file.
  const std::vector<double>& times() const;
  /// What `resume` found wrong and did about it. The same on every rank.
  const std::vector<std::string>& warnings() const;

 private:
  struct Parts;
  explicit FieldWriter(std::unique_ptr<Parts> parts);

  std::unique_ptr<Parts> parts_;
};

}  // namespace cartan
