#pragma once

#include <cartan/operators/operators.hpp>
#include <cartan/physics/hall_mhd.hpp>

#include "walls.hpp"

namespace cartan::detail {

/// What stays the same through a run: the setup, and the spaces that its walls and materials leave.
struct HallMhdProblem {
  /// Throws InputError for a parameter or a boundary condition that makes no sense. Collective.
  HallMhdProblem(const DeRham& de_rham, HallMhdSetup given);

  bool resistivity_varies() const { return setup.resistivity_field || !setup.block_resistivity.empty(); }
  /// A field that some blocks may override.
  Form<0> by_blocks(const std::map<std::int64_t, ScalarField>& fields, const ScalarField& elsewhere,
                    double time) const {
    return fields.empty() ? form<0>(elsewhere, time)
                          : fields_by_block(complex.mesh(), fields, elsewhere, time);
  }
  Form<0> resistivity(double time) const {
    return by_blocks(setup.block_resistivity, setup.resistivity_field.value_or(setup.resistivity), time);
  }
  /// The resistivity times a current, with a plain number where that will do.
  template <int k>
  Form<k> resistive(const Form<k>& current, double time) const {
    return resistivity_varies() ? wedge(resistivity(time), current) : setup.resistivity * current;
  }
  /// Throws InputError if the resistivity is negative anywhere. Collective.
  void check_resistivity(double time) const;

  bool hall_varies() const { return setup.hall_field || !setup.block_hall.empty(); }
  bool has_hall_term() const { return hall_varies() || setup.hall != 0; }
  /// The Hall coefficient times a form, likewise.
  template <int k>
  Form<k> times_hall(const Form<k>& a, double time) const {
    return hall_varies() ? wedge(by_blocks(setup.block_hall, setup.hall_field.value_or(setup.hall), time), a)
                         : setup.hall * a;
  }

  DeRham complex;
  HallMhdSetup setup;
  Region conductor;  ///< All but the vacuum.
  Region fluid;      ///< The conductor without the solids.
  HallMhdWalls walls;
  Space<2> u_space;
  Space<1> w_space;
  Space<3> P_space;
  Space<1> E_space;
  Space<1> H_space;
  /// Where the fluid has no viscosity to feel the tangential velocity, unless it flows in.
  Boundary sliding_faces;
  double wavenumber;  ///< 1 / dx of the sub-grid, as a root mean square over the mesh.
};

/// The first thing in a setup that only the midpoint scheme takes, as the user knows it; empty if there is
/// none.
std::string needs_midpoint_scheme(const HallMhdSetup& setup);

}  // namespace cartan::detail
