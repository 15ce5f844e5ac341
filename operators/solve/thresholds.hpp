#pragma once

// Every number by which the linear solver chooses what to do. docs/solvers.md gives the reasons at length.
namespace cartan::detail::thresholds {

/// Multigrid takes over from the mass inverse where the stiffness term is this many times the mass term on
/// the scale of the grid. Below that the mass inverse needs more iterations, but less time.
constexpr double stiffness_for_multigrid = 150;
/// The same in the worst cell, for thin layers and for materials.
constexpr double local_stiffness_for_multigrid = 2000;
/// The blocks work in double precision where a multigrid meets coefficients that differ by more than this.
constexpr double contrast_for_double = 30;

/// The longest GMRES cycles, unless a multigrid is at work: within the first block preconditioner, within the
/// second, and around any.
constexpr int short_restart = 32;
constexpr int long_restart = 200;
constexpr int outer_restart = 60;

/// What one sweep of a preconditioner that iterates is asked for. Single precision limits it for one group,
/// and the coupling for several.
constexpr double reduction_of_one_group = 3e-5;
constexpr double reduction_of_groups = 5e-3;
/// The last sweep aims at this share of the target, since its own estimate of the residual errs a little.
constexpr double aim_of_last_sweep = 0.95;
/// What it is asked for inside GMRES, which takes over once a plain sweep leaves more than `slow_sweep`.
constexpr double reduction_inside_gmres = 0.03;
constexpr double slow_sweep = 0.1;
/// The same for a preconditioner that is nearly an inverse, whose sweeps are cheap next to the work of GMRES.
constexpr double slow_sharp_sweep = 0.25;
/// What one cycle of the outer GMRES is asked for at most: its own estimate is good no further.
constexpr double reduction_of_outer_cycle = 1e-13;
/// A cycle that leaves more than this of the residual has stalled.
constexpr double stalled_cycle = 0.9;

/// A nonlinear solve gives up after so many of Newton's steps that do not halve the residual, or if one that
/// is halved so many times gains nothing.
constexpr int slow_newton_steps = 4;
constexpr int halvings_of_newtons_step = 3;
/// The least that a cycle can gain with a Jacobian from difference quotients.
constexpr double reduction_of_newtons_step = 1e-7;

/// Factors of an earlier equation are kept while they need no more iterations than this.
constexpr int iterations_with_old_factors = 20;
/// A factorization costs about as much as one iteration for every so many unknowns.
constexpr double unknowns_per_iteration = 8;
/// An iterative method gets at least so many iterations before a factorization.
constexpr double iterations_before_factors = 2000;

/// What a prediction leaves is smooth, and so enters the invariants in full, unlike what iterations leave. So
/// a solve cuts that by this factor, but goes at most `beyond_tolerance` below the tolerance.
constexpr double reduction_after_prediction = 1e-3;
constexpr double beyond_tolerance = 0.1;

/// An unknown's rows may miss the tolerance, relative to their own terms, by this factor. Rows that miss it
/// by more are solved to `weak_rows_goal` times the tolerance, in at most `weak_rows_rounds` further rounds.
constexpr double weak_rows_slack = 100;
constexpr double weak_rows_goal = 3;
constexpr int weak_rows_rounds = 4;

/// Above this tolerance a solve ends by taking the constraints and the conservation law to round-off.
constexpr double loose_tolerance = 1e-12;
/// At any tolerance, a stiffness of this many times the mass hides smooth residuals from the norm, but not
/// from a law. There the law is enforced if its defect exceeds this share of the tolerance times the work of
/// the loads.
constexpr double stiffness_that_hides_a_law = 10;
constexpr double allowed_defect_of_law = 0.25;
/// Each polish of the constraints gains up to five digits.
constexpr int polishes = 3;
/// The direction that keeps a law is renewed when the cosine of its product with the law falls below this.
constexpr double least_cosine_of_balance = 0.3;

/// A system gets new units once the size of an unknown or of its rows is beyond 2 to this power, or its
/// inverse.
constexpr int exponent_for_new_units = 24;

/// A residual within this factor of what rounding the solution leaves is round-off.
constexpr double round_off = 16;

}  // namespace cartan::detail::thresholds
