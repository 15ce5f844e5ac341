#include "dual_field.hpp"
#include "stability.hpp"

namespace cartan::detail {
namespace {

/// Zhang's scheme: u and B on whole steps, and H on half steps.
class PapersScheme final : public DualFieldScheme {
 public:
  explicit PapersScheme(const HallMhdProblem& problem)
      : DualFieldScheme(problem),
        outlet_velocity_(problem.walls.tangential_velocity_on(problem.walls.static_pressure_faces)),
        earlier_vorticity_(problem.w_space) {}

  void advance_primal(const TimeStep& step) override {
    if (follow_resistivity(step) || !primal_solver_)
      primal_solver_ =
          Solver::in_groups({flow_.group(), maxwell_->group()}, energy_options(), "step 1 (u and B)");
    if (const auto change = mismatch_after_restart(fields_.u, fields_.vorticity, step.time)) {
      fields_.vorticity += *change;
      earlier_vorticity_ += *change;
    }
    StepEquation equation;
    const Solution solution = flow_.P.solve_balanced(problem_, step, fields_.u, primal_iterations_, [&] {
      equation = equation_of(step);
      return primal_solver_->solve(equation.whole(), equation.essential(), equation.energy_tests());
    });

    finish_whole_step(step, std::move(equation), solution);
    earlier_vorticity_ = fields_.vorticity;
    fields_.vorticity = step.next(earlier_vorticity_, solution[flow_.w]);
    fields_.u = solution[flow_.u];
    fields_.P = flow_.P.in(solution);
  }

  void advance_dual(const TimeStep& step) override {
    if (!dual_solver_) dual_solver_ = Solver(induction_group(), problem_.setup.solver, "step 2 (H)");
    const Cochain<1> H_old = fields_.H;
    StepEquation equation;
    add_induction_terms(step, wedge(star(fields_.u), step.mean<Form<1>>(H_old, H_)), equation);
    // H has no energy law here: the work of the motional field meets no force.
    const Solution solution = dual_solver_->solve(equation.whole(), equation.essential());

    dual_iterations_ = solution.iterations();
    fields_.H = solution[H_];
    fields_.H_now = at_primal_time(step, fields_.H_now, H_old, fields_.H);
    dual_at_whole_step_ = false;
  }

  State state() override {
    State all = Scheme::state();
    all.emplace_back("earlier_vorticity", earlier_vorticity_);
    return all;
  }

  std::int64_t unknowns() const override {
    const DeRham& complex = problem_.complex;
    return 3 * complex.forms<1>().size() + 2 * complex.forms<2>().size() + complex.forms<3>().size();
  }
  double courant_rate(const Snapshot& now) const override {
    return dual_field_courant_rate(problem_, now, extrapolated_rate(problem_, now.u));
  }
  bool is_unstable_in(const Snapshot& now) const override { return resistivity_is_too_weak(problem_, now); }

 private:
  void complete_start() override { earlier_vorticity_ = fields_.vorticity; }

  StepEquation equation_of(const TimeStep& step) {
    const Cochain<1>& w_old = fields_.vorticity;
    const bool extrapolate = problem_.setup.convection == Convection::extrapolated;
    const Form<1> velocity = star(step.mean<Form<2>>(fields_.u, flow_.u));
    StepEquation equation;
    add_flow_terms(step, fields_.u, w_old, extrapolate ? 1.5 * w_old - 0.5 * earlier_vorticity_ : w_old,
                   wedge(maxwell_->j(), fields_.H), equation);
    add_maxwell_terms(step, velocity, equation);
    if (!problem_.sliding_faces.empty()) return equation;
    // The given velocity puts a vortex sheet into w, whose convection is unstable where fluid leaves.
    for (const auto& [faces, given] : outlet_velocity_)
      equation.add(drag(leaving(fields_.u), velocity - mean_of(given, step), star(flow_.u.test()), faces));
    return equation;
  }

  Condition<VectorField> outlet_velocity_;  ///< The tangential one, zero included.
  Cochain<1> earlier_vorticity_;
};

}  // namespace

std::unique_ptr<Scheme> make_papers_scheme(const HallMhdProblem& problem) {
  return std::make_unique<PapersScheme>(problem);
}

}  // namespace cartan::detail
