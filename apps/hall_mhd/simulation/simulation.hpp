#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include <cartan/forms/probes.hpp>

#include "case/case.hpp"
#include "simulation/row.hpp"

namespace hall_mhd {

/// The mesh and the spaces of a case. Throws InputError if a run would not fit in memory, before it builds a
/// box or refines a mesh. Collective.
cartan::DeRham discretize(const Case& input);

/// Prints what the user should know of a case's mesh.
void warn_of_mesh(const cartan::DeRham& complex);

/// A case made ready to step. Every call is collective.
class Simulation {
 public:
  /// Takes each row of the history, and returns whether to go on.
  using Observer = std::function<bool(const Row& row)>;

  /// Throws InputError for a bad side, a probe outside the mesh, or an [exact] field that is not finite.
  Simulation(Case input, cartan::DeRham complex);

  /// Sets the fields at t = 0. Throws InputError if they are not finite, or flow into a closed part.
  void initialize();

  /// Steps to the end or until `observer` says stop: from t = 0, or from the step whose state has been read
  /// into the model. Throws Error, with what to try, if a solve fails or the fields are not finite.
  void run(const Observer& observer, std::optional<std::int64_t> resumed_step = std::nullopt);

  /// The mesh, the unknowns, the time steps and the sides, for the user to read.
  std::string description() const;
  /// The L2 errors against [exact] after the last step, each at its own time level.
  Row errors() const;

  const Case& input() const { return input_; }
  const cartan::DeRham& complex() const { return complex_; }
  cartan::HallMhd& model() { return model_; }
  const cartan::HallMhd& model() const { return model_; }
  const cartan::Probes& probes() const { return probes_; }

 private:
  Case input_;
  cartan::DeRham complex_;
  cartan::HallMhdSetup setup_;
  cartan::Probes probes_;
  cartan::HallMhd model_;
};

}  // namespace hall_mhd
