#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <cartan/driver/value.hpp>
#include <cartan/mesh/mesh.hpp>
#include <cartan/operators/solve/options.hpp>

namespace cartan::driver {

/// The table [time].
struct TimeSettings {
  double step = 0;   ///< The longest one, if adaptive.
  double start = 0;  ///< Not 0 after initial.from.
  double end = 0;
  bool adaptive = false;
  double tolerance = 0;
  std::optional<double> wall_limit;

  /// The fewest equal steps that lead from `time` to the end; not positive if that is reached.
  std::int64_t steps_from(double time) const;
  /// The same from the start, and at least 1.
  std::int64_t steps() const;
  /// Where an unbroken run stops.
  double last_time() const;
};

/// Some faces, as the user knows them.
struct Side {
  std::string label;
  std::int64_t size = 0;
  Boundary faces;                    ///< Empty if it takes no conditions.
  std::optional<std::size_t> table;  ///< The [[boundary]] table that lists it.
  std::string remark;                ///< Why it takes no conditions.
};

/// What the driver's own keys say.
struct Settings {
  int degree = 0;
  int quadrature_points = 0;
  TimeSettings time;
  SolverOptions solver;
  /// Those that the case lists, and then the others, once there is a mesh. Each boundary face is in one.
  std::vector<Side> sides;
  /// Each field that an integral or a maximum uses, with the place of that.
  std::vector<std::pair<std::string, Place>> measured_fields;
};

struct MeshSize {
  std::int64_t cells = 0;
  int dimensions = 3;  ///< The axes that are not invariant.
};

/// The peak of a run, over all ranks. 0 stands for not known.
struct MemoryEstimate {
  double bytes = 0;
  double factor_bytes = 0;  ///< What the solvers add if they keep factors.
};

/// Writes a line to standard error, from rank 0.
void note(const std::string& line);
/// The same after "warning: ".
void warn(const std::string& line);

}  // namespace cartan::driver
