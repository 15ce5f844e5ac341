#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <cartan/forms/cochain.hpp>
#include <cartan/forms/field.hpp>
#include <cartan/forms/random_field.hpp>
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

  /// A third choice beside the first pair: P - u^2/2 where fluid leaves, and P where it flows back.
  std::optional<ScalarField> static_pressure = {};

  // The rest needs the midpoint scheme.

  /// A thin wall's thickness over its resistivity. tangential_B is then the field outside it.
  std::optional<ScalarField> wall_conductance = {};
  std::optional<ScalarField> temperature = {};
  /// In its place: the heat that diffuses into the domain, for each area and time.
  std::optional<ScalarField> heat_flux = {};
};

/// The vorticity that convects the velocity: extrapolated is second order in time, lagged is first order.
enum class Convection { extrapolated, lagged };

/// The first two hold two copies of a field, which can make a stable state unstable. Prefer the third.
enum class HallMhdScheme { paper, symmetric, midpoint };

/// dT/dt + u . grad T = div(diffusivity grad T) + source, with the force T buoyancy on the fluid.
struct HallMhdTemperature {
  ScalarField diffusivity;
  VectorField buoyancy = {};
  ScalarField source = {};
  ScalarField initial = {};
  std::map<std::int64_t, ScalarField> block_diffusivity = {};  ///< In its place, in the blocks of these ids.
};

/// A solenoidal force in a band of wavenumbers, whose phases drift at random. It is a function of the time
/// alone, whatever the steps and the ranks.
struct RandomForce {
  RandomFieldOptions band;
  double correlation_time = 1;  ///< The integral of its autocorrelation over all positive lags.
};

class HallMhdPart;  // See part.hpp.
struct LinearModel;

struct HallMhdSetup {
  double viscosity = 0;    ///< 1 / Rf
  double resistivity = 0;  ///< 1 / Rm
  double coupling = 1;
  double hall = 0;
  Convection convection = Convection::extrapolated;  ///< Of the paper's scheme.

  VectorField initial_u;
  VectorField initial_B;
  std::optional<VectorField> initial_A;  ///< If set, B = curl A instead. A need not be periodic if B is.

  VectorField force;
  VectorField emf;
  std::vector<HallMhdBoundary> boundaries;  ///< No face may be in two of them.

  SolverOptions solver;

  HallMhdScheme scheme = HallMhdScheme::paper;
  double hyper_resistivity = 0;
  /// In the place of `resistivity`, if set. A negative value throws InputError when it is met.
  std::optional<ScalarField> resistivity_field = {};
  /// In the place of both, in the element blocks of these ids.
  std::map<std::int64_t, ScalarField> block_resistivity = {};
  /// So many first steps are backward Euler steps, which damp what the step does not resolve.
  std::int64_t damped_steps = 0;
  /// It is added to the initial B, once it has lost its flux through the sides with tangential_E.
  VectorField initial_B_perturbation = {};

  /// The coefficient of the midpoint scheme's filter. 0 turns it off, and the upwinding with it.
  double filter = 0.2;

  // The rest needs the midpoint scheme.

  std::optional<ScalarField> hall_field = {};           ///< In the place of `hall`, if set.
  std::map<std::int64_t, ScalarField> block_hall = {};  ///< In the place of both, in the blocks of these ids.
  double electron_inertia = 0;                          ///< The electron inertial length.
  Vector rotation = {};                                 ///< The angular velocity of the frame.
  bool flow_is_given = false;                           ///< Then u is initial_u at each time.
  std::vector<BlockName> solid = {};                    ///< Blocks in which nothing flows.
  std::vector<BlockName> vacuum = {};                   ///< Blocks in which there is no current either.
  std::optional<HallMhdTemperature> temperature = {};
  std::optional<RandomForce> random_force = {};
  std::vector<std::shared_ptr<HallMhdPart>> parts = {};  ///< The program's own terms and fields.
};

/// Where a run begins. A cochain takes the place of the setup's initial field.
struct HallMhdStart {
  double time = 0;
  std::optional<Cochain<2>> u = {};
  std::optional<Cochain<2>> B = {};
  std::optional<Cochain<0>> T = {};
};

/// The fields after the step to t^k, at the same times in all schemes. The symmetric scheme has u, the
/// vorticity and P on other levels, and interpolates them as it does H_now.
struct HallMhdFields {
  Cochain<2> u;          ///< At t^k.
  Cochain<2> B;          ///< At t^k.
  Cochain<1> H;          ///< At t^k + dt/2; in the midpoint scheme, at t^k.
  Cochain<1> H_now;      ///< At t^k. With electron inertia d_e, both stand for B + d_e^2 curl j.
  Cochain<1> vorticity;  ///< At t^k.
  Cochain<1> j;          ///< At t^k - dt/2; the weak curl of B before the first step.
  Cochain<1> E;          ///< At t^k - dt/2; zero before the first step.
  Cochain<3> P;          ///< At t^k - dt/2; zero before the first step.
};

/// The invariants after a step. The rates and the residual are zero before the first one. With the symmetric
/// scheme the energies and their law are those of the pair (U, B), and dual_gap is the larger of two gaps.
struct HallMhdDiagnostics {
  double kinetic_energy = 0;
  double magnetic_energy = 0;
  double total_energy = 0;  ///< With that of the electrons' motion, and of the parts.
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

  std::optional<double> magnetic_helicity = {};    ///< Empty where it depends on the gauge.
  std::optional<double> hybrid_helicity = {};      ///< Also empty with a Hall term and no coupling.
  std::optional<double> dual_kinetic_energy = {};  ///< Of u at t^k + dt/2, with the symmetric scheme.

  /// The filter's and the upwinding's part of the dissipation.
  std::optional<double> filter_dissipation = {};
  std::optional<double> heat = {};  ///< The integral of the temperature.
  /// The defect of its balance in the last step, over the integral of |T|.
  std::optional<double> heat_residual = {};
};

/// How well the mesh resolves u and B.
struct MeshError {
  /// An estimate of their error in the L2 norm, relative to what is not uniform in them.
  double relative = 0;
  Vector worst_cell = {};  ///< The centre of the cell in which the error is densest.
};

/// Incompressible Hall MHD by the midpoint scheme, the dual-field scheme of Yi Zhang or its symmetric
/// variant; see docs/scheme.md. Every call is collective. Notes and warnings go to standard error.
class HallMhd {
 public:
  /// Throws InputError if the boundary conditions conflict. It solves nothing, and every field is zero.
  HallMhd(const DeRham& complex, HallMhdSetup setup);
  ~HallMhd();
  HallMhd(HallMhd&&) noexcept;
  HallMhd& operator=(HallMhd&&) noexcept;

  /// Sets the fields at t = 0. Throws InputError if there is a net flux into a closed part.
  void initialize();
  /// The same at another time, or from cochains of this complex, which are made divergence-free if need be.
  void initialize(const HallMhdStart& start);
  /// Step 1: takes u (in the symmetric scheme U) and B from `time` to `time + dt`. In the midpoint scheme
  /// that is the whole step. Throws Error, and changes nothing, if a solve fails.
  void advance_primal(double time, double dt);
  /// Step 2: takes H (in the symmetric scheme also u) from `time` to `time + dt`. The first call after
  /// initialize() is the half step. The steps may differ in length. The midpoint scheme has nothing to do.
  void advance_dual(double time, double dt);

  /// Whether step 2 has anything to do.
  bool is_staggered() const;
  /// Takes a step of the midpoint scheme, and returns an estimate of the relative error in time of the growth
  /// rates and frequencies at work. That is proportional to dt^2. Throws InputError for a staggered scheme.
  double attempt_step(double time, double dt);
  /// Takes back the last attempt_step().
  void undo_step();

  /// A backward Euler step of the midpoint scheme towards a steady state, with the sources and the walls as
  /// they are at `time`. Throws Error, and changes nothing, if the solve fails.
  void relax(double time, double dt);
  /// The midpoint scheme, linearized about the present fields. `dt` is a step that would suit a run. This
  /// object must outlive the result; see <cartan/operators/solve/modes.hpp>.
  LinearModel linearized(double time, double dt);

  const HallMhdFields& fields() const;
  /// The velocity of the symmetric scheme as a 1-form, at t^k. Empty with the paper's scheme.
  std::optional<Cochain<1>> circulation_velocity() const;
  /// The temperature, as "T", and the fields of the setup's parts, at t^k.
  State part_fields();
  HallMhdDiagnostics diagnostics() const;
  /// It costs two projections.
  MeshError mesh_error() const;

  /// All that a restart needs. Reading a checkpoint into it takes the place of initialize().
  State state();
  /// Says where the state was read from, so that damped steps are not taken again. It also drops what the
  /// solvers have learnt, so a run that calls it on writing a checkpoint equals its restart bit for bit.
  void resume(std::int64_t step, double time = 0);
  /// The numbers that attempt_step() needs beside the state to go on as if unbroken, for a checkpoint's
  /// metadata.
  void save(std::map<std::string, double>& numbers) const;
  /// Reads them, after resume().
  void restore(const std::map<std::string, double>& numbers);

  /// The unknowns of step 1: E, B and j, with u, vorticity and P, or with U and p.
  std::int64_t unknowns() const;

  // The next five judge the current fields; before initialize() or resume(), the setup's initial fields.

  /// dt h max|B| / dx^2, with dx the local spacing of the sub-grid.
  double whistler_courant_number(double dt) const;
  /// The advective Courant number of the ions and the electrons, scaled so that 1 is the limit of stability.
  /// The midpoint scheme has no limit, and gives the sub-grid intervals that the fluid crosses in a step.
  double courant_number(double dt) const;
  /// The largest |u| x cell size / resistivity. It is infinite in an ideal flow.
  double cell_magnetic_reynolds_number() const;
  /// Whether this is the paper's scheme, with a field that acts on the flow, and that number is too large.
  bool needs_symmetric_scheme() const;
  /// How far the tangential B on `faces` is from the tangential_B given there, relative to the size of B.
  double tangential_B_mismatch(const Boundary& faces) const;

  /// The name of a field that has flipped about its mean in each of the last steps, as the midpoint rule
  /// leaves a stiff transient. Damped steps remove that.
  std::optional<std::string> flipping_field() const;
  /// The name of a field whose two copies have begun to evolve apart, in a staggered scheme.
  std::optional<std::string> parting_field() const;
  /// The share of the flux through the sides with a static pressure that enters, where that acts as the total
  /// one.
  double inflow_at_static_pressure() const;

  /// The wall seconds spent so far in each part of the scheme.
  std::map<std::string, double> timers() const;

  /// An estimate of the peak bytes over all ranks with the iterative solver.
  static double estimate_memory(std::int64_t cells, int degree, int quadrature_points, int ranks);

 private:
  class Model;
  std::unique_ptr<Model> model_;
};

}  // namespace cartan
