#include <algorithm>
#include <cmath>
#include <set>

#include "field_part.hpp"
#include "flow_part.hpp"
#include "forces.hpp"
#include "history.hpp"
#include "modes.hpp"
#include "scheme.hpp"
#include "start/start.hpp"
#include "temperature.hpp"

namespace cartan::detail {
namespace {

/// The solver leaves errors of up to so many times its tolerance in a field.
constexpr double noise_over_tolerance = 30;
/// Cells times degree^4, in 2D. The assembled matrix then takes about 2 GB.
constexpr double largest_to_assemble = 1e5;
constexpr double negligible_share = 1e-4;

/// Puts the parts together, and takes all their terms at the centre of the step.
class MidpointScheme final : public Scheme {
 public:
  explicit MidpointScheme(const HallMhdProblem& problem)
      : Scheme(problem),
        filter_(problem),
        flow_(make_flow_part(problem, fields_)),
        field_(problem, fields_, filter_) {
    const HallMhdSetup& setup = problem.setup;
    if (setup.rotation != Vector{}) parts_.push_back(make_rotation(setup.rotation));
    if (setup.random_force) parts_.push_back(make_random_force(problem.complex.mesh(), *setup.random_force));
    if (setup.temperature) parts_.push_back(temperature_ = std::make_shared<TemperaturePart>(problem));
    parts_.insert(parts_.end(), setup.parts.begin(), setup.parts.end());

    if (!setup.flow_is_given) history_.add("u", fields_.u);
    history_.add("B", fields_.B);
    for_each_field([&](auto& field) { history_.add(field.name, field.value); });
    std::set<std::string> names;
    for (const NamedCochain& cochain : state()) {
      if (!names.insert(cochain.name).second)
        throw InputError("a part's field has the name " + cochain.name + ", which is taken");
    }
  }

  bool is_staggered() const override { return false; }

  void initialize(const HallMhdStart& start) override {
    fields_ = starting_fields(problem_, start, flow_->inflow(start.time), true);
    field_.initialize();
    for (const auto& part : parts_) part->initialize(start.time);
    if (temperature_ && start.T) temperature_->start_from(*start.T, start.time);
    history_.begin();
    last_step_.reset();
    primal_iterations_ = 0;
  }

  void advance_primal(const TimeStep& step) override {
    take(step, [](const History::Values& /*old*/) {});
  }

  double attempt(const TimeStep& step) override {
    remember();
    History::Values error;
    if (history_.is_long_enough() && !step.damped) {
      take(step, [&](const History::Values& old) { error = history_.error_of(step.dt, old); });
    } else {
      error = error_by_halving(step);
    }
    const double speed = std::sqrt(2 * value(energy()));
    return history_.relative_error(error, step.dt, noise_over_tolerance * problem_.setup.solver.tolerance,
                                   speed);
  }

  void undo() override {
    const State now = state();
    for (std::size_t i = 0; i < now.size(); ++i) *now[i].cochain = before_->cochains[i];
    history_.restore(before_->numbers, true);
    last_step_.reset();
    last_dt_ = 0;
  }

  LinearModel linearized(double time, double dt) override {
    const bool is_at_rest = max_abs(fields_.u) == 0;
    // This finds the current on the walls, and changes little else.
    advance_primal({time, negligible_share * dt, true, true});
    const TimeDerivative derivative(groups());
    MidpointStep step{{time, dt, true, true, &derivative}, {}, {}, {}, {}, {}, {}, {}};
    const StepEquation equation = equation_of(step, begin(step));
    const SolverOptions& options = problem_.setup.solver;
    const Integral regularization = negligible_share * equation.regularization();
    // Static condensation leaves out the convection on faces, which long steps in a fast flow need.
    const Mesh& mesh = problem_.complex.mesh();
    const double size = static_cast<double>(mesh.count(3)) * std::pow(problem_.complex.degree(), 4);
    const bool condenses =
        mesh.invariant_axes() != std::array<bool, 3>{} && (is_at_rest || size > largest_to_assemble);
    const Pencil pencil = derivative.pencil_at(
        equation.whole() + regularization, last_step_.value().solution, options,
        condenses ? std::optional(equation.without_faces() + regularization) : std::nullopt);
    const auto modes = std::make_shared<ModesOfPotential>(problem_, field_.maxwell(), dt, options.tolerance);
    return {modes->without_gauge(pencil), [this, modes, time, dt](const Mode& mode, bool imaginary) {
              resume();
              for (const NamedCochain& cochain : state()) cochain.cochain->combine(0, 0, *cochain.cochain);
              finish({time, dt, true, true}, mode.part(imaginary));
              field_.set_E(modes->electric_field(mode, imaginary));
            }};
  }

  State state() override {
    State all = Scheme::state();
    field_.add_to(all);
    for (const NamedCochain& cochain : part_fields()) all.push_back(cochain);
    history_.add_to(all);
    return all;
  }

  State part_fields() override {
    State all;
    for_each_field([&](auto& field) { all.emplace_back(field.name, field.value); });
    return all;
  }

  void resume() override {
    solver_.reset();
    flow_->resume();
    field_.resume();
  }
  void save(Numbers& numbers) const override { history_.save(numbers); }
  void restore(const Numbers& numbers) override { history_.restore(numbers); }

  Integral other_energy() const override {
    Integral energy = field_.electron_energy();
    for_each_field(
        [&](const auto& field) { energy += field.energy_weight / 2 * inner(field.value, field.value); });
    return energy;
  }

  void complete(HallMhdDiagnostics& diagnostics) const override {
    diagnostics.filter_dissipation = diagnostics.filter_dissipation.value_or(0);
    field_.diagnose(diagnostics);
    if (temperature_) temperature_->diagnose(last_step_, diagnostics);
  }

  bool pressure_dominates() const override { return flow_->pressure_dominates(); }

  std::int64_t unknowns() const override {
    const DeRham& complex = problem_.complex;
    std::int64_t count = 3 * complex.forms<1>().size() + complex.forms<2>().size();
    if (!problem_.setup.flow_is_given)
      count += complex.forms<1>().size() + complex.forms<2>().size() + complex.forms<3>().size();
    for_each_field([&](const auto& field) { count += field.space.size(); });
    return count;
  }

  double courant_rate(const Snapshot& now) const override {
    return maximum(crossing_rate(problem_.complex, now.u), Sampling::quadrature);
  }

 private:
  struct Before {
    std::vector<std::decay_t<decltype(*State()[0].cochain)>> cochains;
    Numbers numbers;
  };

  template <class Visitor>
  void for_each_field(const Visitor& visit) const {
    for (const auto& part : parts_) {
      for (const AnyEvolvingField& field : part->fields()) std::visit([&](auto* own) { visit(*own); }, field);
    }
  }

  void remember() {
    before_.emplace();
    for (const NamedCochain& cochain : state()) before_->cochains.push_back(*cochain.cochain);
    history_.save(before_->numbers);
  }

  /// Takes the step, after two of half its length to compare it with.
  History::Values error_by_halving(const TimeStep& step) {
    try {
      advance_primal({step.time, step.dt / 2, step.damped});
      advance_primal({step.time + step.dt / 2, step.dt / 2, step.damped});
    } catch (const Error&) {
      undo();
      throw;
    }
    const History::Values finer = history_.values();
    undo();
    advance_primal(step);
    return history_.difference(step.damped ? 2 : 4.0 / 3, finer);
  }

  std::vector<std::vector<Unknown>> groups() const {
    std::vector<std::vector<Unknown>> all = {flow_->unknowns(), field_.unknowns()};
    for (const auto& part : parts_) {
      std::vector<Unknown>& group = all.emplace_back();
      for (const AnyEvolvingField& field : part->fields())
        std::visit([&](auto* own) { group.emplace_back(own->centre); }, field);
    }
    return all;
  }

  void make_solver() {
    SolverOptions options = problem_.setup.solver;
    // A prediction would amplify the gradients of E in a vacuum, which no residual sees.
    options.predict = options.predict && problem_.conductor.is_whole();
    solver_ = Solver::in_groups(groups(), options, "the step");
  }

  /// Sets the forms of a step, and returns the velocity that it expects.
  Cochain<2> begin(MidpointStep& step) {
    Cochain<2> expected_u = flow_->begin(step, history_.expected(fields_.u, step));
    step.filter_flux = [this, expected_u](const Form<1>& gradient, const Form<0>& diffusivity) {
      const auto rates = filter_({{expected_u}}, diffusivity);
      return rates ? modal_filter(gradient, *rates) : Form<1>();
    };
    if (field_.begin(step) || !solver_) make_solver();
    return expected_u;
  }

  /// Updates the fields. Returns the power that the equation does not account for.
  Integral finish(const TimeStep& step, const Solution& solution) {
    field_.finish(step, solution);
    for_each_field([&](auto& field) { field.value = step.next(field.value, solution[field.centre]); });
    return flow_->finish(step, solution);
  }

  StepEquation equation_of(const MidpointStep& step, const Cochain<2>& expected_u) {
    StepEquation equation;
    flow_->add_terms(step, equation);
    field_.add_terms(step, expected_u, history_.expected(fields_.B, step), equation);
    for (const auto& part : parts_) part->add_terms(step, equation);
    for_each_field([&](const auto& field) {
      if (field.energy_weight == 0) return;
      equation.test_energy_with({field.centre, field.energy_weight * field.centre});
      equation.store(field.energy_weight, step.dt * field.rate(step));
    });
    return equation;
  }

  std::vector<TrialValue> guess(const TimeStep& step, const Cochain<2>& expected_u) const {
    std::vector<TrialValue> values = flow_->guess(expected_u);
    for (const TrialValue& value : field_.guess()) values.push_back(value);
    for_each_field(
        [&](const auto& field) { values.emplace_back(field.centre, history_.expected(field.value, step)); });
    return values;
  }

  /// Calls inspect(the old values) once the fields are new, and before the history knows of them.
  template <class Inspect>
  void take(const TimeStep& time_step, const Inspect& inspect) {
    MidpointStep step{time_step, {}, {}, {}, {}, {}, {}, {}};
    const Cochain<2> expected_u = begin(step);
    if (std::abs(step.dt - std::exchange(last_dt_, step.dt)) > 1e-9 * std::abs(step.dt) || step.frozen)
      solver_->forget_solutions();

    StepEquation equation;
    const Solution solution = flow_->solve(step, primal_iterations_, [&] {
      equation = equation_of(step, expected_u);
      return solver_->solve_nonlinear(equation.from(guess(step, expected_u)));
    });

    const History::Values old = history_.values();
    last_step_ = {time_step, std::move(equation), solution.values(), energy()};
    last_step_->other_power = finish(step, solution);
    if (temperature_) temperature_->close_balance(*last_step_);
    inspect(old);
    history_.record(step, old);
  }

  FilterRates filter_;
  std::unique_ptr<FlowPart> flow_;
  FieldPart field_;
  std::shared_ptr<TemperaturePart> temperature_;
  std::vector<std::shared_ptr<HallMhdPart>> parts_;  ///< All but the flow and the field.
  History history_;
  std::optional<Solver> solver_;
  double last_dt_ = 0;  ///< Of the solver's last solution.
  std::optional<Before> before_;
};

}  // namespace

std::unique_ptr<Scheme> make_midpoint_scheme(const HallMhdProblem& problem) {
  return std::make_unique<MidpointScheme>(problem);
}

}  // namespace cartan::detail
