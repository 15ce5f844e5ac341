#pragma once

#include <map>
#include <optional>
#include <string>

#include "hall_mhd_equations.hpp"
#include "solenoidal.hpp"

namespace cartan {

/// The spaces, fields and solvers behind HallMhd.
class HallMhd::Model {
 public:
  Model(const DeRham& complex, HallMhdSetup setup);

  void initialize();
  void advance_primal(double time, double dt);
  void advance_dual(double time, double dt);
  HallMhdDiagnostics diagnostics() const;
  double whistler_courant_number(double dt) const;
  State state();

  const DeRham& complex() const { return complex_; }
  const HallMhdFields& fields() const { return fields_; }
  std::map<std::string, double>& seconds() { return seconds_; }

 private:
  /// The last step 1, for its energy law.
  struct Taken {
    detail::PrimalStep step;
    Cochain<1> w_mid;
  };

  /// The given normal velocity, with no net flux into a closed part.
  Cochain<2> normal_velocity_at(double time);
  Cochain<2> initial_B() const;
  void initialize_magnetic_fields();
  /// The divergence-free field with this trace that lies nearest to `given`. It says how near.
  Cochain<2> corrected(const char* name, const Space<2>& space, const Cochain<2>& given,
                       const Cochain<2>& trace) const;
  /// The weak curl of u, with the boundary data of that time.
  Cochain<1> vorticity_at(double time) const;
  void match_vorticity_to_walls(double time);
  Integral boundary_power() const;

  DeRham complex_;
  HallMhdSetup setup_;
  detail::HallMhdWalls walls_;
  Space<2> u_space_;
  Space<1> w_space_;
  Space<1> E_space_;
  Space<1> H_space_;
  detail::ClosedParts closed_parts_;

  // Each pair is an unknown and the test form of the rows that it is taken from.
  std::pair<Trial<2>, Form<2>> u_;
  std::pair<Trial<1>, Form<1>> w_;
  std::pair<Trial<3>, Form<3>> P_;
  std::pair<Trial<1>, Form<1>> E_;  ///< From Ohm's law.
  std::pair<Trial<1>, Form<1>> j_;  ///< From Ampere's law, whose rows stop at the walls where E is given.
  /// j on those walls, from the rows of Ohm's law there. An ideal run has none.
  std::optional<std::pair<Trial<1>, Form<1>>> wall_j_;
  std::pair<Trial<1>, Form<1>> H_;
  std::optional<Solver> primal_solver_;
  Solver dual_solver_;

  HallMhdFields fields_;
  Cochain<1> earlier_vorticity_;
  std::optional<Taken> taken_;
  bool dual_at_whole_step_ = false;
  bool vorticity_matches_walls_ = false;  ///< A checkpoint may come from a run with other boundary data.
  bool reported_flux_ = false;
  int primal_iterations_ = 0;
  int dual_iterations_ = 0;
  std::map<std::string, double> seconds_;
};

}  // namespace cartan
