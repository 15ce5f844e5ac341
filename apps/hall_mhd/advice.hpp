#pragma once

#include <cstdint>
#include <string>

#include <cartan/hall_mhd/input.hpp>

namespace cartan::hall_mhd {

/// Says when the answers of a run cannot be trusted, why, and what helps. Each warning comes once. Every call
/// is collective.
class Advice {
 public:
  /// All four outlive it.
  Advice(const driver::Settings& settings, const Input& input, const Mesh& mesh, const HallMhd& model)
      : settings_(settings), input_(input), mesh_(mesh), model_(model) {}

  /// What it remembers of the run, as numbers of a checkpoint.
  void save(TimeLoop::Numbers& numbers) const;
  void resume(const TimeLoop::Numbers& numbers, std::int64_t step = 0);

  /// Warns of the initial fields. `source_of_B` is such as "initial.B".
  void at_start(const driver::Start& start, const std::string& source_of_B);
  /// Warns of a row of the history.
  void after(const driver::Moment& now, const HallMhdDiagnostics& diagnostics, double courant,
             const std::optional<MeshError>& mesh_error);

  /// What went wrong so far that may be why a step fails; empty if nothing did.
  std::string likely_cause() const;

 private:
  void check_current() const;
  void check_walls(const std::string& source_of_B, double earlier_gap);
  void check_step(double courant, double time);
  void check_scheme(double time);
  void check_flips(const driver::Moment& now);
  void check_parting(double time);
  void check_mesh(const MeshError& error, double time);
  void check_inflow(double time);
  void check_gap(double gap, double time);
  bool flow_is_only_slow() const;

  const driver::Settings& settings_;
  const Input& input_;
  const Mesh& mesh_;
  const HallMhd& model_;
  double peak_speed_ = 0;  ///< The largest root mean square so far.
  bool walls_explain_gap_ = false;
  bool step_too_long_ = false;
  bool scheme_unstable_ = false;
  bool flips_ = false;
  bool copies_part_ = false;
  bool mesh_too_coarse_ = false;
  bool mesh_has_recovered_ = false;
  bool inflow_at_outlet_ = false;
  std::int64_t first_step_ = 0;  ///< Of this process.
  bool gap_too_wide_ = false;
  bool gap_has_closed_ = false;
  std::int64_t resolved_steps_ = 0;  ///< The last so many had a small gap.
};

}  // namespace cartan::hall_mhd
