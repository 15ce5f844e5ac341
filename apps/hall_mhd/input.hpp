#pragma once

#include <optional>

#include <cartan/driver/model.hpp>
#include <cartan/physics/hall_mhd.hpp>

namespace hall_mhd {

namespace driver = cartan::driver;

/// What the keys of Hall MHD say.
struct Input {
  void declare(driver::Keys& keys);
  void check(driver::Keys& keys) const;
  /// Adds to `setup` what depends on the mesh. Collective.
  void complete(const cartan::Mesh& mesh);
  std::string scheme_name() const;

  cartan::HallMhdSetup setup;
  driver::Coefficient resistivity;
  std::optional<driver::Band> random_u, random_B;
};

}  // namespace hall_mhd
