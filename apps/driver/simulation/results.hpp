#pragma once

#include <optional>

#include <cartan/forms/field_writer.hpp>

#include "output/files.hpp"
#include "output/table.hpp"
#include "simulation/simulation.hpp"

namespace cartan::driver {

/// Writes the files of a run. A checkpoint reaches the disk after all that it covers, and summary.json last,
/// so that it marks a finished run. Every call is collective.
class Results {
 public:
  /// Changes nothing on disk.
  Results(const OutputDirectory& directory, Simulation& simulation);

  /// Replaces any earlier results by step 0.
  void begin(const Row& row);
  /// Goes on from the row of the checkpoint that the model holds, and drops what was written after it.
  void resume(const Row& row);
  /// Adds a later step.
  void record(const Row& row);

  /// Writes a checkpoint of the step just recorded, unless there is one.
  void save(const Row& row);
  /// Saves the fields and a checkpoint of the step just recorded, and no summary.
  void give_up(const Row& row);
  /// Saves the last step and writes the summary.
  void finish(const Row& row, const Row& timers);

 private:
  Row probe_row(const Row& row) const;
  void write_tables(const Row& row);
  void write_case() const;
  void write_fields(const Row& row);
  bool fields_due(const Row& row) const;

  const OutputDirectory& directory_;
  Simulation& simulation_;
  const Case& input_;
  StepTable history_;
  StepTable probes_;
  std::optional<FieldWriter> fields_;
  std::int64_t saved_step_ = -1;
};

}  // namespace cartan::driver
