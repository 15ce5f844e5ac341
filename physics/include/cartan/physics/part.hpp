#pragma once

#include <functional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include <cartan/physics/step_equation.hpp>

// How a program adds terms and fields of its own to the midpoint scheme of HallMhd; see docs/extending.md.
namespace cartan {

/// A step of the midpoint scheme, as its parts see it. The forms stand at its centre.
struct MidpointStep : TimeStep {
  Form<2> u;          ///< The velocity.
  Form<1> vorticity;  ///< Its curl.
  Form<2> v;          ///< The test form of du/dt + ... = 0. It is zero where the flow is given.
  Form<1> H;          ///< The magnetic field, as a 1-form.
  Form<1> j;          ///< The current.
  Form<1> J;          ///< The test form of Ohm's law, resistivity j + ... - E = 0.

  /// The flux that keeps the finest modes of a scalar from growing, which u carries and which has this
  /// diffusivity. Its term is inner(filter_flux(d(c), diffusivity), d(test)). Collective.
  std::function<Form<1>(const Form<1>& gradient, const Form<0>& diffusivity)> filter_flux;
};

/// A field of a part that evolves in time. The scheme steps it, saves it and puts it out under its name.
template <int k>
struct EvolvingField {
  /// `initial` should have the essential data of the start. With a weight, the energy holds weight <x, x> /
  /// 2; the field's equation is then inner(step.rate(...), test) + ..., with that term's Work::none.
  EvolvingField(std::string field_name, const Space<k>& field_space, Cochain<k> initial, double weight = 0)
      : name(std::move(field_name)),
        space(field_space),
        centre(space),
        value(std::move(initial)),
        energy_weight(weight) {}

  /// Its time derivative in a step.
  Form<k> rate(const TimeStep& step) const { return step.rate(centre, value); }

  std::string name;
  Space<k> space;
  Trial<k> centre;   ///< The unknown: its value at the centre of a step.
  Cochain<k> value;  ///< At the end of the last step.
  double energy_weight;
};

using AnyEvolvingField =
    std::variant<EvolvingField<0>*, EvolvingField<1>*, EvolvingField<2>*, EvolvingField<3>*>;

/// Some terms of the midpoint scheme, with the fields that they need. Every call is collective.
class HallMhdPart {
 public:
  virtual ~HallMhdPart() = default;

  /// Its own fields, which must live as long as it does. The solver takes them as one group.
  virtual std::vector<AnyEvolvingField> fields() { return {}; }
  /// Comes before the first step of a run that is no restart.
  virtual void initialize(double /*time*/) {}
  /// It may be called more than once for a step.
  virtual void add_terms(const MidpointStep& step, StepEquation& equation) = 0;
};

}  // namespace cartan
