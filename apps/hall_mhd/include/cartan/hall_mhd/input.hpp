#pragma once

#include <optional>

#include <cartan/driver/model.hpp>
#include <cartan/physics/hall_mhd.hpp>

namespace cartan::hall_mhd {

/// What the keys of Hall MHD say.
struct Input {
  void declare(driver::Keys& keys);
  void check(driver::Keys& keys);
  /// Adds to `setup` what depends on the mesh. Collective.
  void complete(const Mesh& mesh);
  std::string scheme_name() const;
  bool is_midpoint() const { return setup.scheme == HallMhdScheme::midpoint; }
  /// For a key that only the midpoint scheme takes. A case that has such a key and names no scheme runs that
  /// one.
  driver::Condition midpoint() const;

  HallMhdSetup setup;
  driver::Coefficient resistivity, hall, diffusivity;
  HallMhdTemperature temperature;
  driver::Blocks solid, vacuum;
  std::optional<driver::Band> random_u, random_B, random_force;
  double correlation_time = 0;
};

}  // namespace cartan::hall_mhd
