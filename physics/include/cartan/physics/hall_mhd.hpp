#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <cartan/forms/cochain.hpp>
#include <cartan/forms/field.hpp>
#include <cartan/forms/state.hpp>
#include <cartan/operators/solve/options.hpp>

namespace cartan {

/// The conditions on one part of the boundary: at most one of each pair, and the first at zero if neither is
/// set. Vectors are given whole. Faces in no part take those defaults.
struct HallMhdBoundary {
  Boundary faces;

  std::optional<ScalarField> pressure;
  std::optional<VectorField> normal_velocity;

  std::optional<VectorField> tangential_velocity;
  std::optional<VectorField> tangential_vorticity;

  std::optional<VectorField> tangential_B;
  std::optional<VectorField> tangential_E;
};

/// The vorticity that convects the velocity: extrapolated is second order in time, lagged is first order.
enum class Convection { extrapolated, lagged };

struct HallMhdSetup {
  double viscosity = 0;    ///< 1 / Rf
  double resistivity = 0;  ///< 1 / Rm
  double coupling = 1;
  double hall = 0;
  Convection convection = Convection::extrapolated;

  VectorField initial_u;
  VectorField initial_B;
  std::optional<VectorField> initial_A;  ///< If set, B = curl A instead. A need not be periodic if B is.

  VectorField force;
  VectorField emf;
  std::vector<HallMhdBoundary> boundaries;  ///< No face may be in two of them.

  SolverOptions solver;
};

/// The fields after the step to t^k.
struct HallMhdFields {
  Cochain<2> u;          ///< At t^k.
  Cochain<2> B;          ///< At t^k.
  Cochain<1> H;          ///< At t^k + dt/2.
  Cochain<1> H_now;      ///< The mean of the last two H, at t^k.
  Cochain<1> vorticity;  ///< At t^k.
  Cochain<1> j;          ///< At t^k - dt/2; the weak curl of B before the first step.
  Cochain<1> E;          ///< At t^k - dt/2; zero before the first step.
  Cochain<3> P;          ///< At t^k - dt/2; zero before the first step.
};

/// The invariants after a step. The rates and the residual are zero before the first one.
struct HallMhdDiagnostics {
  double kinetic_energy = 0;
  double magnetic_energy = 0;
  double total_energy = 0;
  double dual_magnetic_energy = 0;
  double dissipation = 0;
  double power = 0;
  double energy_residual = 0;
  double div_u = 0;
  double div_B = 0;
  double div_j = 0;
  double dual_gap = 0;
  double cross_helicity = 0;
  int iterations = 0;  ///< Krylov iterations of the last step 1 and step 2, inner ones included.
};

/// Incompressible Hall MHD by the dual-field scheme of Yi Zhang; see docs/scheme.md. Every call is
/// collective. Notes and warnings go to standard error.
class HallMhd {
 public:
  /// Throws InputError if the boundary conditions conflict. It solves nothing, and every field is zero.
  HallMhd(const DeRham& complex, HallMhdSetup setup);
  ~HallMhd();
  HallMhd(HallMhd&&) noexcept;
  HallMhd& operator=(HallMhd&&) noexcept;

  /// Sets the fields at t = 0. Throws InputError if there is a net flux into a closed part.
  void initialize();
  /// Step 1: takes u and B from `time` to `time + dt`. Throws Error if a solve fails.
  void advance_primal(double time, double dt);
  /// Step 2: takes H from `time` to `time + dt`. The first call after initialize() is the half step.
  void advance_dual(double time, double dt);

  const HallMhdFields& fields() const;
  HallMhdDiagnostics diagnostics() const;

  /// All that a restart needs. Reading a checkpoint into it takes the place of initialize().
  State state();

  /// The unknowns of step 1: u, vorticity, P, E, B and j.
  std::int64_t unknowns() const;
  /// dt h max|B| / dx^2 for the initial B, with dx the local spacing of the sub-grid. Needs no initialize().
  double whistler_courant_number(double dt) const;
  /// The wall seconds spent so far in each part of the scheme.
  std::map<std::string, double> timers() const;

  /// An estimate of the peak bytes over all ranks with the iterative solver.
  static double estimate_memory(std::int64_t cells, int degree, int quadrature_points, int ranks);

 private:
  class Model;
  std::unique_ptr<Model> model_;
};

}  // namespace cartan
