// Maxwell's equations in matter, in units in which the permeability is 1:
//
//     eps dE/dt + sigma E + J = curl B,        dB/dt + curl E = 0.

#include <cartan/driver/driver.hpp>
#include <cartan/operators/operators.hpp>
#include <cartan/timeint/time_stepper.hpp>

using namespace cartan;
using namespace cartan::driver;

struct Wall {
  Boundary faces;
  VectorField tangential_E;
  std::optional<double> admittance;
};

class Waves : public Model {
 public:
  void declare(Keys& keys) override {
    keys.add("physics.permittivity", eps_, scalar_field, "eps, which must be positive.").otherwise("1");
    keys.add("physics.conductivity", sigma_, scalar_field, "sigma.").otherwise("0");
    keys.add("time.method", method_, one_of({"midpoint", "bdf2", "dirk"}), "midpoint, bdf2 or dirk.")
        .otherwise("'midpoint'")
        .fixed();
    keys.add("initial.E", initial_E_, vector_field, "The electric field.").unless_imported();
    keys.add("initial.B", initial_B_, vector_field, "The magnetic field.").unless_imported();
    keys.add("source.current", current_, vector_field, "The current J.").otherwise("0");

    Walls walls(keys, walls_);
    walls.add("wall", "tangential_E", &Wall::tangential_E, vector_field, "0 is a conductor.").otherwise("0");
    walls.add("wall", "admittance", &Wall::admittance, non_negative, "sqrt(eps) lets a wave out.");
  }

  std::vector<Output> fields() override {
    return {Output("E", [this] { return E(); }).evolves("electric energy in a vacuum"),
            Output("B", [this] { return B(); }).evolves("magnetic energy")};
  }

  std::vector<Column> columns() override {
    return {{"energy", [this] { return value(inner(form<0>(eps_) * E(), E()) + inner(B(), B())) / 2; }},
            {"heating", [this] { return value(inner(form<0>(sigma_) * E(), E())); }},
            {"div_B", [this] { return max_abs(d(B())); }}};
  }

  void set_up(const Settings& settings, const DeRham& complex) override {
    complex_ = &complex;
    Boundary given = complex.mesh().boundary();
    for (const Wall& wall : walls_) {
      if (wall.admittance) given = given - wall.faces;
    }
    E_.emplace(complex.forms<1>().with_zero_trace(given));
    B_.emplace(complex.forms<2>());
    NewtonOptions options;
    options.tolerance = settings.solver.tolerance;
    options.linear = settings.solver;
    stepper_.emplace(
        method_, std::vector<TimeStepper::Variable>{*E_, *B_},
        [this](auto& stage) { return equation(stage); }, options);
  }

  void start(const Start& start) override {
    stepper_->set(*E_, on_walls(start.initial("E", complex_->forms<1>(), initial_E_), start.time));
    stepper_->set(*B_, start.initial("B", complex_->forms<2>(), initial_B_));
  }

  void advance(double time, double dt) override { stepper_->advance(time, dt); }
  StepError step_error() override { return stepper_->error(); }
  void undo() override { stepper_->undo(); }
  TimeStepper* stepper() override { return &*stepper_; }

  State state() override { return stepper_->state({"E", "B"}); }
  void save(TimeLoop::Numbers& numbers) const override { stepper_->save(numbers); }
  void resume(const CheckpointMetadata& checkpoint) override { stepper_->resume(checkpoint.numbers); }

 private:
  Integral equation(TimeStepper::Stage& stage) const {
    const Trial<1>& E = *E_;
    const Trial<2>& B = *B_;
    const Form<1> e = E.test();
    const Form<1> current = form<0>(sigma_) * E + form<1>(current_, stage.time());
    Integral ampere = inner(form<0>(eps_) * stage.rate(E) + current, e) - inner(B, d(e));
    for (const Wall& wall : walls_) {
      if (wall.admittance)
        ampere += *wall.admittance * inner(wedge(normal(), E), wedge(normal(), e), wall.faces);
    }
    stage.constrain(E, [this](double time) { return on_walls(Cochain<1>(complex_->forms<1>()), time); });
    return ampere + inner(stage.rate(B) + d(E), B.test());
  }

  /// The field with the tangential part that the walls give it.
  Cochain<1> on_walls(Cochain<1> field, double time) const {
    Boundary unlisted = complex_->mesh().boundary();
    for (const Wall& wall : walls_) {
      if (!wall.admittance) set_trace(field, wall.faces, wall.tangential_E, time);
      unlisted = unlisted - wall.faces;
    }
    set_trace(field, unlisted, VectorField());
    return field;
  }

  Cochain<1> E() const { return (*stepper_)[*E_]; }
  Cochain<2> B() const { return (*stepper_)[*B_]; }

  ScalarField eps_, sigma_;
  VectorField initial_E_, initial_B_, current_;
  TimeMethod method_ = TimeMethod::midpoint;
  std::vector<Wall> walls_;

  const DeRham* complex_ = nullptr;
  std::optional<Trial<1>> E_;
  std::optional<Trial<2>> B_;
  std::optional<TimeStepper> stepper_;
};

int main(int argc, char** argv) {
  return driver::main<Waves>("em-waves", argc, argv, "Electromagnetic waves.");
}
