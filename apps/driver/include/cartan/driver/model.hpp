#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include <cartan/driver/keys.hpp>
#include <cartan/driver/settings.hpp>
#include <cartan/forms/checkpoint.hpp>
#include <cartan/forms/reduce.hpp>
#include <cartan/timeint/step_controller.hpp>

namespace cartan {
class TimeStepper;
struct LinearModel;
}  // namespace cartan

namespace cartan::driver {

using SomeCochain = std::variant<Cochain<0>, Cochain<1>, Cochain<2>, Cochain<3>>;
/// Lines of a report, each with its label.
using Facts = std::vector<std::pair<std::string, std::string>>;

/// A field that a run puts out. It serves fields.e, the probes, [exact], [integrals], [maxima] and export.
struct Output {
  /// `getter` returns the present Cochain. It is not called before Model::set_up.
  template <class Getter>
  Output(std::string field, Getter getter)
      : name(std::move(field)),
        get(getter),
        k(degree_of(static_cast<std::decay_t<decltype(getter())>*>(nullptr))) {}

  /// The run evolves it, and Model::state has it under this name. So initial.from and initial.file bring it,
  /// and report the change of factor <field, field> as `quantity`. A study in time compares it.
  Output evolves(std::string quantity, double factor = 0.5) &&;
  /// It approximates another field, and is compared with that one's [exact].
  Output copy_of(std::string original) &&;
  /// A case has it only if this holds.
  Output only_if(bool holds) &&;

  std::string name;
  std::function<SomeCochain()> get;
  int k;
  std::string norm_name;
  double norm_factor = 0;
  std::string exact_name = name;
  bool is_present = true;

 private:
  template <int degree>
  static int degree_of(const Cochain<degree>*) {
    return degree;
  }
};

/// A column of history.csv. One that is named "seconds" or "time_step" only places the driver's own.
struct Column {
  explicit Column(std::string column) : name(std::move(column)) {}
  /// `getter` returns a double, which stops the run unless it is finite, or an optional one, which never
  /// does.
  template <class Getter>
  Column(std::string column, Getter getter)
      : name(std::move(column)), get(getter), must_be_finite(std::is_arithmetic_v<decltype(getter())>) {}

  std::string name;
  std::function<std::optional<double>()> get;
  bool must_be_finite = false;
  /// Whether [integrals] and [maxima] are refused this name. If not, a case's own column takes its place.
  bool is_reserved = false;
};

/// Where a run stands.
struct Moment {
  std::int64_t step = 0;
  double time = 0;
  double dt = 0;         ///< The last length that the model was given; at the start, the first.
  double dual_time = 0;  ///< That of a staggered model's dual variables.
  bool is_last = false;
};

/// What a run begins from.
struct Start {
  double time = 0;
  /// The evolving fields that initial.from or initial.file brings: those for which [initial] has no key.
  std::map<std::string, SomeCochain> fields;
  /// Those of the checkpoint of initial.from: what Model::save gave, and "history.NAME" for each column.
  TimeLoop::Numbers numbers;

  template <int k>
  std::optional<Cochain<k>> imported(const std::string& name) const {
    const auto found = fields.find(name);
    return found != fields.end() ? std::optional(std::get<Cochain<k>>(found->second)) : std::nullopt;
  }
  /// The imported field, or else the reduction of the one that the case gives. Collective.
  template <int k>
  Cochain<k> initial(const std::string& name, const Space<k>& space, const Proxy<k>& given) const {
    return fields.count(name) != 0 ? *imported<k>(name) : reduce(space, given, time);
  }
};

/// All that the driver knows of a model. Each case gets a new one. Calls from set_up on are collective.
class Model {
 public:
  virtual ~Model() = default;

  virtual void declare(Keys& keys) = 0;
  /// It is called before the keys are read, for every field that some case may have, and again after.
  virtual std::vector<Output> fields() = 0;
  /// They follow `step` and `time`. It is called once the keys are read.
  virtual std::vector<Column> columns() = 0;
  /// Makes the spaces and the solvers, with every field zero. Both arguments outlive the calls below.
  virtual void set_up(const Settings& settings, const DeRham& complex) = 0;
  /// Sets the initial fields. At a restart, state() is read and resume() is called instead.
  virtual void start(const Start& start) = 0;
  /// One step. If it throws Error it must have changed nothing, and is tried again shorter.
  virtual void advance(double time, double dt) = 0;
  /// The cochains that a restart needs.
  virtual State state() = 0;

  // For time.adaptive, with a model that takes whole steps.

  /// That of the last step. The default refuses time.adaptive.
  virtual StepError step_error();
  /// Takes back the last step.
  virtual void undo() {}

  // For a model on Leapfrog, whose primal step is advance(). A step that fails ends its run.

  virtual bool is_staggered() const { return false; }
  virtual void advance_dual(double /*time*/, double /*dt*/) {}
  /// What time.adaptive keeps under 1.
  virtual double courant_number(double /*dt*/) const { return 0; }

  // For the commands `steady` and `modes`. A model that has a TimeStepper needs only the first.

  virtual TimeStepper* stepper() { return nullptr; }
  /// A backward Euler step in which the time stands still. If it throws Error it must have changed nothing.
  virtual void relax(double time, double dt);
  /// About the present fields.
  virtual LinearModel linearized(const Settings& settings);
  /// Lines of TOML that these two commands add to a case, as --set does.
  virtual Words settings_for_stability() const { return {}; }

  // The rest is optional too.

  /// Refuses combinations of keys, or warns of them, once all are read.
  virtual void check(Keys& /*keys*/) {}
  /// Adds what a restart needs beside state().
  virtual void save(TimeLoop::Numbers& /*numbers*/) const {}
  /// With output.exact_restart it is also called on writing a checkpoint, to drop what the solvers have
  /// learnt.
  virtual void resume(const CheckpointMetadata& /*checkpoint*/) {}

  /// Comes before the columns of each row are read.
  virtual void diagnose(const Moment& /*now*/) {}
  /// Comes after that, to warn() of answers that cannot be trusted.
  virtual void advise(const Moment& /*now*/) {}
  /// Ends the message of a failed step, unless it is empty.
  virtual std::string likely_cause() const { return ""; }
  /// What to compare with a field's [exact], and the time at which that stands.
  virtual std::pair<SomeCochain, double> compared(const Output& field, const Moment& now) const {
    return {field.get(), now.time};
  }

  /// For the description of a run and for summary.json, such as {"scheme", "paper"}.
  virtual Facts facts() const { return {}; }
  /// The numbers that bound the step, for the present fields.
  virtual Facts stability() const { return {}; }
  /// For the line of progress. The default shows the first column.
  virtual std::string progress() const { return ""; }
  /// Unless it is empty, what the table of sides says of a subject on the faces of this [[boundary]] table.
  virtual std::string remark(const std::string& /*subject*/, std::size_t /*table*/) const { return ""; }
  /// The default counts the coefficients of state().
  virtual std::optional<std::int64_t> unknowns() const { return std::nullopt; }
  /// Wall seconds, by part.
  virtual std::map<std::string, double> timers() const { return {}; }
  /// It is called before set_up, so that a case that would not fit is refused early.
  virtual MemoryEstimate memory(const Settings& /*settings*/, const MeshSize& /*size*/) const { return {}; }
};

}  // namespace cartan::driver
