#include "hall_mhd_scheme.hpp"
#include "hall_mhd_start.hpp"

namespace cartan::detail {
namespace {

/// The pair (U, B) on whole steps, and the pair (u, H) on half steps. Each takes its vorticity and its frozen
/// field from the other.
class SymmetricScheme final : public Scheme {
 public:
  explicit SymmetricScheme(const HallMhdProblem& problem)
      : Scheme(problem),
        circulation_(problem),
        U_(fields_.H),
        U_flux_(fields_.u),
        u_(fields_.u),
        w_(fields_.vorticity),
        vorticity_rate_(fields_.vorticity),
        P_(fields_.P) {
    make_solvers();
  }

  void make_solvers() override {
    // The drag of a moving wall swells the right-hand side, against which the residual is judged.
    SolverOptions options = energy_options();
    if (!problem_.walls.tangential_velocity.empty()) options.tolerance /= 4;
    primal_solver_ =
        Solver::in_groups({circulation_.group(), maxwell_.group(problem_)}, options, "step 1 (U and B)");
    dual_solver_ =
        Solver::in_groups({flow_.group(), induction_.group(problem_)}, energy_options(), "step 2 (u and H)");
    flow_.P.base.reset();
    circulation_.p.base.reset();
  }

  void advance_primal(const Step& step) override {
    // fields_.u stands at the start of this step and u_ in its middle, which gives the flux at its end.
    const Cochain<2> flux = 2 * u_ - fields_.u;
    // Viscosity does not damp a flip, and the walls' stress would pass it on to U, which is unstable in a
    // viscous flow. The vorticity on whole steps is a mean of two, and holds none.
    const Cochain<1> wall_w = step.damped ? w_ : fields_.vorticity + step.dt / 2 * vorticity_rate_;
    const CirculationStep flow{step, U_, u_, w_, wall_w, step.mean(U_flux_, flux)};
    const MaxwellStep maxwell{step, fields_.B, fields_.H};

    const Form<2> lorentz = wedge(maxwell_.trial().j, maxwell.H);
    const Form<1> velocity = step.mean<Form<1>>(U_, circulation_.U);
    const Solution solution = solve_balanced(circulation_.p, step, primal_iterations_, [&] {
      Constraints constraints;
      circulation_.constrain(problem_, flow, constraints);
      maxwell_.constrain(problem_, step, constraints);
      return primal_solver_->solve(
          circulation_equation(problem_, flow, circulation_.trial(), lorentz, circulation_.test()) +
              maxwell_equation(problem_, maxwell, maxwell_.trial(), velocity, maxwell_.test()),
          constraints.essential, constraints.energy_law);
    });

    taken_ = {flow, circulation_.p.in(solution)};
    U_ = solution[circulation_.U];
    U_flux_ = flux;
    finish_maxwell_step(maxwell, solution);
  }

  void advance_dual(const Step& step) override {
    if (const auto change = vorticity_mismatch(u_, w_, step.time)) w_ += *change;
    const FlowStep flow{step, u_, w_, star(d(U_))};
    const InductionStep induction{step, fields_.H, fields_.B};

    Constraints constraints;
    flow_.constrain(problem_, flow, inflow_, constraints);
    induction_.constrain(problem_, induction, constraints);
    const Form<2> lorentz = wedge(star(d(step.mean<Form<1>>(fields_.H, induction_.H))), star(fields_.B));
    const Form<2> motional = wedge(star(step.mean<Form<2>>(u_, flow_.u)), star(fields_.B));
    const Solution solution = solve_balanced(flow_.P, step, dual_iterations_, [&] {
      return dual_solver_->solve(
          flow_equation(problem_, flow, flow_.trial(), lorentz, flow_.test()) +
              induction_equation(problem_, induction, induction_.trial(), motional, induction_.test()),
          constraints.essential, constraints.energy_law);
    });

    u_ = solution[flow_.u];
    w_ = step.next(flow.w_old, solution[flow_.w]);
    fields_.H = solution[induction_.H];
    fields_.u = at_primal_time(step, fields_.u, flow.u_old, u_);
    const Cochain<1> earlier_w = fields_.vorticity;
    fields_.vorticity = at_primal_time(step, earlier_w, flow.w_old, w_);
    vorticity_rate_ =
        last_step_ ? (fields_.vorticity - earlier_w) / last_step_->step.dt : (w_ - flow.w_old) / step.dt;
    fields_.H_now = at_primal_time(step, fields_.H_now, induction.H_old, fields_.H);
    const Cochain<3> earlier_P = std::exchange(P_, flow_.P.in(solution));
    if (!std::exchange(dual_at_whole_step_, false)) fields_.P = (earlier_P + P_) / 2;
  }

  /// The law is the step tested with the mean U and with p. That leaves the natural terms, and where p is
  /// given the residuals of the dropped rows times its values.
  KineticBudget kinetic_budget() const override {
    const auto& [known, p] = *taken_;
    const Cochain<1> U_mid = known.step.mean(known.U_old, U_);
    const Cochain<0> given = constrained_values(circulation_.p_space, p);
    Integral work = inner(form<1>(problem_.setup.force, known.step.centre()), U_mid) -
                    circulation_boundary_terms(problem_, known, U_, {U_mid, given - p});
    if (!problem_.walls.pressure.empty()) work -= inner(U_mid, d(given));
    const Cochain<2> curl = d(U_mid);
    return {star(known.U_old), star(U_mid), problem_.setup.viscosity * inner(curl, curl), work};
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
  /// The last whole step, for its energy law.
  struct Taken {
    CirculationStep known;
    Cochain<0> p;
  };

  /// The nearest 1-form to a 2-form has its weak divergence, as U needs.
  void complete_start() override {
    u_ = U_flux_ = fields_.u;
    w_ = fields_.vorticity;
    vorticity_rate_ = Cochain<1>(problem_.w_space);
    P_ = fields_.P;
    U_ = nearest_one_form(problem_.complex, u_);
  }

  CirculationUnknowns circulation_;
  Cochain<1> U_;
  Cochain<2> U_flux_;  ///< Its trace is the flux of U, which would alternate if only its mean were given.
  Cochain<2> u_;       ///< Half a step after U, like w_.
  Cochain<1> w_;
  Cochain<1> vorticity_rate_;  ///< Over the last whole step.
  Cochain<3> P_;               ///< At the time of U.
  std::optional<Taken> taken_;
};

}  // namespace

std::unique_ptr<Scheme> make_symmetric_scheme(const HallMhdProblem& problem) {
  return std::make_unique<SymmetricScheme>(problem);
}

}  // namespace cartan::detail
