#pragma once

#include <optional>
#include <vector>

#include <cartan/physics/step_equation.hpp>

#include "current_layers.hpp"

// What all schemes share of the equations for B: the laws of Ampere, Ohm and Faraday.
namespace cartan::detail {

/// The size of a magnetic field next to a velocity of equal energy.
double size_of_field(const HallMhdSetup& setup);

/// Where the equation is linearized, the unknown E stands for the potential of the change of B, over -dt.
/// This is the true electric field in either case.
inline Form<1> in_ohms_law(const TimeStep& step, const Form<1>& E) {
  return step.derivative != nullptr ? step.rate(step.dt * E) : E;
}

/// The electric field and the current at the centre of a step, as one group of a Solver. Each unknown has the
/// test form with which it has a mass term: E that of Ohm's law, and j that of Ampere's.
class MaxwellUnknowns {
 public:
  MaxwellUnknowns(const HallMhdProblem& problem, const CurrentLayers& layers);

  Form<1> E() const { return E_in_vacuum_ ? E_ + *E_in_vacuum_ : Form<1>(E_); }
  /// It may jump between blocks.
  Form<1> j() const { return restricted(whole_j(), problem_->conductor); }
  Form<1> ampere_test() const { return E_in_vacuum_ ? j_.test() + E_in_vacuum_->test() : j_.test(); }
  Form<1> ohm_test() const { return restricted(whole_ohm_test(), problem_->conductor); }
  /// For a current without jumps.
  Form<2> curl_of_j() const { return restricted(d(whole_j()), problem_->conductor); }
  /// The part of E that no conductor touches, if there is a vacuum.
  const std::optional<Trial<1>>& E_in_vacuum() const { return E_in_vacuum_; }

  std::vector<Unknown> group() const;
  /// Ohm's law without the terms of the velocity and of Hall, and Ampere's law with B = B_old - dt d E in it.
  void add_terms(const TimeStep& step, const Cochain<2>& B_old, StepEquation& equation) const;

  Cochain<1> E_in(const Solution& solution) const;
  /// Adds to the electric field among the values of the unknowns.
  void add_to_E(std::vector<TrialValue>& values, const Cochain<1>& change) const;
  /// With the value of the best conductor on each interface.
  Cochain<1> j_in(const Solution& solution) const;
  std::vector<TrialValue> guess(const Cochain<1>& electric_field, const Cochain<1>& current) const;

 private:
  struct Layer {
    Form<1> on_its_side(const Form<1>& form) const { return side ? restricted(form, *side) : form; }

    Trial<1> j;
    std::optional<Region> side;
  };

  /// j and the test form of Ohm's law, before they are cut off at the vacuum.
  Form<1> whole_j() const;
  Form<1> whole_ohm_test() const;

  const HallMhdProblem* problem_;
  Trial<1> E_;
  Trial<1> j_;  ///< The rows of Ampere's law stop at the walls where E is given.
  std::optional<Trial<1>> E_in_vacuum_;
  std::vector<Layer> layers_;
};

/// The 1-forms of E_space that no conductor touches.
Space<1> vacuum_edges(const HallMhdProblem& problem);

}  // namespace cartan::detail
