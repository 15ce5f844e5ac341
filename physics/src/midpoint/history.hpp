#pragma once

#include <array>
#include <list>
#include <map>
#include <string>
#include <variant>
#include <vector>

#include <cartan/forms/state.hpp>
#include <cartan/physics/step_equation.hpp>

namespace cartan::detail {

/// The divided differences in time of the evolving fields, which predict them and tell the error of a step.
/// Every call is collective.
class History {
 public:
  using AnyCochain = std::variant<Cochain<0>, Cochain<1>, Cochain<2>, Cochain<3>>;
  /// One for each field, in the order in which they were added.
  using Values = std::vector<AnyCochain>;

  /// `value` must outlive this.
  template <int k>
  void add(const std::string& name, const Cochain<k>& value) {
    fields_.push_back(Field<k>{name, &value, 0.0 * value, 0.0 * value, 0.0 * value});
  }

  /// The fields stand at the start of a run.
  void begin();
  Values values() const;
  /// Takes in a step from `old`.
  void record(const TimeStep& step, const Values& old);

  /// Damped steps pass over transients, which say nothing of the next step.
  bool extrapolates(const TimeStep& step) const { return !step.damped && lengths_[0] != 0; }
  /// A field's value at the centre of the next step, by linear extrapolation if that is smooth.
  template <int k>
  Cochain<k> expected(const Cochain<k>& value, const TimeStep& step) const {
    if (!extrapolates(step)) return value;
    for (const auto& any : fields_) {
      const auto* field = std::get_if<Field<k>>(&any);
      if (field != nullptr && field->value == &value) return value + step.weight() * step.dt * field->first;
    }
    return value;
  }

  /// Whether the last two steps were by the midpoint rule, so that error_of() can judge the next.
  bool is_long_enough() const { return lengths_[1] != 0; }
  /// The error that a step of this length has made, dt^3 / 12 times the third derivative. It comes before
  /// record().
  Values error_of(double dt, const Values& old) const;
  /// factor times the difference of the fields from `other`.
  Values difference(double factor, const Values& other) const;

  /// The relative error of the rates that such an error of a step implies; see docs/scheme.md. Errors up to
  /// `noise` times a field's size count for nothing, where the field named u has at least the size `speed`.
  double relative_error(const Values& error, double dt, double noise, double speed);

  void add_to(State& state);
  void save(std::map<std::string, double>& numbers) const;
  /// With `lengths_only`, it keeps the excursions that it has seen.
  void restore(const std::map<std::string, double>& numbers, bool lengths_only = false);

 private:
  template <int k>
  struct Field {
    std::string name;
    const Cochain<k>* value;
    Cochain<k> start;
    Cochain<k> first;  ///< Divided differences.
    Cochain<k> second;
    /// The furthest that it has been from its start, in steps that were taken back too.
    double excursion = 0;
  };

  /// Calls visit(field, its entry of `values`) for each.
  template <class Self, class Visitor>
  static void for_each(Self& self, const Values& values, const Visitor& visit);

  std::list<std::variant<Field<0>, Field<1>, Field<2>, Field<3>>> fields_;
  std::array<double, 2> lengths_ = {};  ///< Of the last steps, or 0 if they are unknown or were damped.
};

}  // namespace cartan::detail
