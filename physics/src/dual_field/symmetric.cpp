#include "circulation.hpp"
#include "dual_field.hpp"
#include "stability.hpp"
#include "start/start.hpp"

namespace cartan::detail {
namespace {

/// The pair (U, B) on whole steps, and the pair (u, H) on half steps. Each takes its vorticity and its frozen
/// field from the other.
class SymmetricScheme final : public DualFieldScheme {
 public:
  explicit SymmetricScheme(const HallMhdProblem& problem)
      : DualFieldScheme(problem),
        circulation_(problem),
        U_(fields_.H),
        U_flux_(fields_.u),
        u_(fields_.u),
        w_(fields_.vorticity),
        vorticity_rate_(fields_.vorticity),
        P_(fields_.P) {}

  void advance_primal(const TimeStep& step) override {
    if (follow_resistivity(step) || !primal_solver_) {
      // The drag of a moving wall swells the right-hand side, against which the residual is judged.
      SolverOptions options = energy_options();
      if (!problem_.walls.tangential_velocity.empty()) options.tolerance /= 4;
      primal_solver_ =
          Solver::in_groups({circulation_.group(), maxwell_->group()}, options, "step 1 (U and B)");
    }
    // fields_.u stands at the start of this step and u_ in its middle, which gives the flux at its end.
    const Cochain<2> flux = 2 * u_ - fields_.u;
    // Viscosity does not damp a flip, and the walls' stress would pass it on to U, which is unstable in a
    // viscous flow. The vorticity on whole steps is a mean of two, and holds none.
    const Cochain<1> wall_w = step.damped ? w_ : fields_.vorticity + step.dt / 2 * vorticity_rate_;
    const CirculationStep flow{step, U_, u_, w_, wall_w, step.mean(U_flux_, flux)};

    StepEquation equation;
    const Solution solution = circulation_.p.solve_balanced(problem_, step, u_, primal_iterations_, [&] {
      equation = {};
      circulation_.add_terms(flow, wedge(maxwell_->j(), fields_.H), equation);
      add_maxwell_terms(step, step.mean<Form<1>>(U_, circulation_.U), equation);
      return primal_solver_->solve(equation.whole(), equation.essential(), equation.energy_tests());
    });

    finish_whole_step(step, std::move(equation), solution);
    U_ = solution[circulation_.U];
    U_flux_ = flux;
  }

  void advance_dual(const TimeStep& step) override {
    if (!dual_solver_)
      dual_solver_ =
          Solver::in_groups({flow_.group(), induction_group()}, energy_options(), "step 2 (u and H)");
    if (const auto change = mismatch_after_restart(u_, w_, step.time)) w_ += *change;
    const Cochain<2> u_old = u_;
    const Cochain<1> w_old = w_;
    const Cochain<1> H_old = fields_.H;

    const Form<2> lorentz = wedge(star(d(step.mean<Form<1>>(H_old, H_))), star(fields_.B));
    const Solution solution = flow_.P.solve_balanced(problem_, step, u_, dual_iterations_, [&] {
      StepEquation equation;
      add_flow_terms(step, u_old, w_old, star(d(U_)), lorentz, equation);
      add_induction_terms(step, wedge(star(step.mean<Form<2>>(u_old, flow_.u)), star(fields_.B)), equation);
      return dual_solver_->solve(equation.whole(), equation.essential(), equation.energy_tests());
    });

    u_ = solution[flow_.u];
    w_ = step.next(w_old, solution[flow_.w]);
    fields_.H = solution[H_];
    fields_.u = at_primal_time(step, fields_.u, u_old, u_);
    const Cochain<1> earlier_w = fields_.vorticity;
    fields_.vorticity = at_primal_time(step, earlier_w, w_old, w_);
    vorticity_rate_ =
        last_step_ ? (fields_.vorticity - earlier_w) / last_step_->step.dt : (w_ - w_old) / step.dt;
    fields_.H_now = at_primal_time(step, fields_.H_now, H_old, fields_.H);
    const Cochain<3> earlier_P = std::exchange(P_, flow_.P.in(solution));
    if (!std::exchange(dual_at_whole_step_, false)) fields_.P = (earlier_P + P_) / 2;
  }

  std::int64_t unknowns() const override {
    const DeRham& complex = problem_.complex;
    return 3 * complex.forms<1>().size() + complex.forms<2>().size() + complex.forms<0>().size();
  }
  double courant_rate(const Snapshot& now) const override {
    return dual_field_courant_rate(problem_, now, leapfrog_rate(problem_.complex, now.u));
  }

  Form<2> primal_velocity() const override { return star(U_); }
  const Cochain<2>& stepped_u() const override { return u_; }
  const Cochain<1>& stepped_vorticity() const override { return w_; }
  const Cochain<1>* circulation_velocity() const override { return &U_; }

  State state() override {
    State all = Scheme::state();
    all.insert(all.end(), {{"U", U_},
                           {"U_flux", U_flux_},
                           {"dual_u", u_},
                           {"dual_vorticity", w_},
                           {"vorticity_rate", vorticity_rate_},
                           {"dual_P", P_}});
    return all;
  }

 private:
  void forget() override {
    DualFieldScheme::forget();
    circulation_.p.base.reset();
  }

  /// Then H has the weak divergence of B, as the hybrid helicity needs.
  bool starts_nearest() const override { return problem_.complex.mesh().boundary().empty(); }

  /// The nearest 1-form to a 2-form has its weak divergence, as U needs.
  void complete_start() override {
    u_ = U_flux_ = fields_.u;
    w_ = fields_.vorticity;
    vorticity_rate_ = Cochain<1>(problem_.w_space);
    P_ = fields_.P;
    U_ = nearest_one_form(problem_.complex, u_);
  }

  Circulation circulation_;
  Cochain<1> U_;
  Cochain<2> U_flux_;  ///< Its trace is the flux of U, which would alternate if only its mean were given.
  Cochain<2> u_;       ///< Half a step after U, like w_.
  Cochain<1> w_;
  Cochain<1> vorticity_rate_;  ///< Over the last whole step.
  Cochain<3> P_;               ///< At the time of U.
};

}  // namespace

std::unique_ptr<Scheme> make_symmetric_scheme(const HallMhdProblem& problem) {
  return std::make_unique<SymmetricScheme>(problem);
}

}  // namespace cartan::detail
