#include "flow_part.hpp"

#include "equations/flow.hpp"
#include "start/start.hpp"

namespace cartan::detail {
namespace {

class SolvedFlow final : public FlowPart {
 public:
  SolvedFlow(const HallMhdProblem& problem, HallMhdFields& fields)
      : problem_(problem),
        fields_(fields),
        inflow_(problem),
        unknowns_(problem),
        faces_(problem.complex.mesh().faces_between(problem.fluid, problem.fluid)),
        inlet_velocity_(problem.walls.tangential_velocity_on(problem.walls.pressure_faces +
                                                             problem.walls.through_flow_faces)) {}

  Cochain<2> inflow(double time) override {
    matches_walls_ = true;
    return inflow_.at(time);
  }

  void resume() override {
    unknowns_.P.base.reset();
    matches_walls_ = false;
  }

  std::vector<Unknown> unknowns() const override { return unknowns_.group(); }

  Cochain<2> begin(MidpointStep& step, const Cochain<2>& extrapolated) override {
    if (!std::exchange(matches_walls_, true)) {
      if (const auto change = vorticity_mismatch(problem_, fields_.u, fields_.vorticity, step.time))
        fields_.vorticity += *change;
    }
    step.u = unknowns_.u;
    step.vorticity = unknowns_.w;
    step.v = unknowns_.u.test();
    return extrapolated;
  }

  void add_terms(const MidpointStep& step, StepEquation& equation) override {
    const Form<2> next = step.next<Form<2>>(fields_.u, step.u);
    add_stokes_terms(problem_, {step, fields_.u, fields_.vorticity, step.u, next}, unknowns_, equation);
    add_convection(step, equation);
    equation.add(outlet_terms(step.u, step.u, step.u, step.v, problem_.walls.static_pressure_faces));
    for (const auto& [faces, given] : inlet_velocity_)
      equation.add(drag(entering(step.u), star(step.u) - mean_of(given, step), star(step.v), faces));
    if (!problem_.walls.normal_velocity.empty())
      equation.constrain({unknowns_.u, step.mean(fields_.u, inflow_.at(step.end()))});
  }

  std::vector<TrialValue> guess(const Cochain<2>& expected) const override {
    const Pressure<3>& P = unknowns_.P;
    return {{unknowns_.u, expected},
            {unknowns_.w, fields_.vorticity},
            {P.change, P.base ? fields_.P - *P.base : fields_.P}};
  }

  Solution solve(const TimeStep& step, int& iterations, const std::function<Solution()>& solve) override {
    return unknowns_.P.solve_balanced(problem_, step, fields_.u, iterations, solve);
  }
  bool pressure_dominates() const override { return unknowns_.P.base.has_value(); }

  Integral finish(const TimeStep& step, const Solution& solution) override {
    fields_.u = step.next(fields_.u, solution[unknowns_.u]);
    fields_.vorticity = step.next(fields_.vorticity, solution[unknowns_.w]);
    fields_.P = unknowns_.P.in(solution);
    return {};
  }

 private:
  /// curl u x u, with the curl of u in each cell and the sheets that its jumps put on the faces. The
  /// continuous vorticity in their place would grow rolls in a shear flow, but serves static condensation,
  /// since it joins no cells.
  void add_convection(const MidpointStep& step, StepEquation& equation) const {
    const Form<1> u = star(step.u);
    const Form<1> v = star(step.v);
    // An integral over faces takes the mean of their two sides. So v stands for its mean beside a factor that
    // both sides share, and for half its jump beside a jump.
    const Form<1> sheet = -star(tangential(jump(u)));
    const Integral exact =
        inner(wedge(star(curl_in_cells(step.u)), u), step.v) + inner(star(wedge(sheet, mean(u))), v, faces_);
    equation.add(exact, Work::none, inner(wedge(step.vorticity, u), step.v));
    if (problem_.setup.filter == 0) return;
    // The normal part of u does not jump.
    const Integral upwinding = inner(abs(outward(step.u)) * jump(u), v, faces_);
    equation.add(upwinding, Work::filter_dissipation, {});
  }

  const HallMhdProblem& problem_;
  HallMhdFields& fields_;
  Inflow inflow_;
  FlowUnknowns unknowns_;  ///< Its u stands at the centre of the step.
  InteriorFaces faces_;
  Condition<VectorField> inlet_velocity_;  ///< The tangential one, zero included, where fluid may enter.
  bool matches_walls_ = false;
};

class GivenFlow final : public FlowPart {
 public:
  GivenFlow(const HallMhdProblem& problem, HallMhdFields& fields)
      : problem_(problem), fields_(fields), next_(fields.u) {}

  Cochain<2> inflow(double /*time*/) override { return next_; }
  std::vector<Unknown> unknowns() const override { return {}; }

  Cochain<2> begin(MidpointStep& step, const Cochain<2>& /*extrapolated*/) override {
    const VectorField& given = problem_.setup.initial_u;
    const Form<2> change = form<2>(given, step.end()) - form<2>(given, step.time);
    is_steady_ = step.frozen || value(problem_.complex, inner(change, change)) == 0;
    next_ = is_steady_ ? fields_.u : reduced_u(problem_, step.end());
    if (!is_steady_) require_rest_outside_fluid(problem_, next_, step.end());
    Cochain<2> centre = step.mean(fields_.u, next_);
    if (max_abs(centre) == 0) return centre;
    step.u = restricted(centre, problem_.fluid);
    step.vorticity = restricted(star(curl_in_cells(centre)), problem_.fluid);
    return centre;
  }

  Solution solve(const TimeStep& /*step*/, int& iterations, const std::function<Solution()>& solve) override {
    Solution solution = solve();
    iterations = solution.iterations();
    return solution;
  }

  Integral finish(const TimeStep& step, const Solution& /*solution*/) override {
    if (is_steady_) return {};
    const Cochain<2> old = std::exchange(fields_.u, next_);
    fields_.vorticity = curl_of_given_flow(problem_, next_);
    return inner(next_ - old, next_ + old) / (2 * step.dt);
  }

 private:
  const HallMhdProblem& problem_;
  HallMhdFields& fields_;
  Cochain<2> next_;
  bool is_steady_ = false;  ///< In this step.
};

}  // namespace

std::unique_ptr<FlowPart> make_flow_part(const HallMhdProblem& problem, HallMhdFields& fields) {
  if (problem.setup.flow_is_given) return std::make_unique<GivenFlow>(problem, fields);
  return std::make_unique<SolvedFlow>(problem, fields);
}

}  // namespace cartan::detail
