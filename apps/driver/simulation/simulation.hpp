#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include <cartan/forms/cell_points.hpp>
#include <cartan/forms/probes.hpp>
#include <cartan/runtime/stopwatch.hpp>

#include "case/case.hpp"
#include "expression/graph.hpp"
#include "output/table.hpp"

// Every call here is collective, and bytes are summed over the ranks.
namespace cartan::driver {

/// The size that the mesh will have, found without building a box or refining a mesh.
MeshSize planned_size(const MeshSource& mesh);
/// Whether that is much cheaper than building the mesh.
inline bool is_size_known_early(const MeshSource& mesh) { return mesh.is_box() || mesh.options.refine > 0; }

/// The model's estimate for a run on such a mesh, for the user to read; empty if it has none.
std::string memory_description(const Case& input, const MeshSize& size);
/// Throws InputError if that is more than is free.
void require_memory_to_run(const Case& input, const MeshSize& size);
/// Throws InputError if even the mesh of a box or a refined file would not fit.
void require_memory_to_mesh(const MeshSource& mesh);

/// The most that has been resident so far.
double peak_memory();

/// Evaluates [integrals] by the scheme's quadrature, and [maxima] over those points and the nodes.
class Measures {
 public:
  /// The case outlives it.
  Measures(const Case& input, const DeRham& complex);

  /// A column for each, which is NaN if its expression is not finite at some point. `fields` are those of
  /// the case. Throws InputError if that is no fault of the fields. Collective.
  Row operator()(double time, const State& fields);
  /// Warns of each that is NaN in such a row, once.
  void warn_of_gaps(double time, const Row& row);

 private:
  /// The measures that one grid of points serves.
  struct Pass {
    CellPoints points;
    std::vector<std::size_t> measures;
    Program program;
  };

  void add_pass(const DeRham& complex, CellPoints::Grid grid);
  void accumulate(Pass& pass, double time, const State& fields, std::vector<double>& results) const;

  const std::vector<Measure>& measures_;
  const std::vector<CaseField>& fields_;
  std::vector<bool> has_gap_;
  MPI_Comm comm_;
  std::vector<Pass> passes_;
};

/// The mesh and the spaces of a case. Throws InputError if a run would not fit in memory, before it builds a
/// box or refines a mesh.
DeRham discretize(const Case& input);

/// Prints what the user should know of a case's mesh.
void warn_of_mesh(const DeRham& complex);

/// Throws InputError unless it is the output directory of a run, with the file that is `needed`.
void require_results(const std::filesystem::path& directory, const char* needed);
/// Moves the start of the case to the time of the other run's checkpoint, if it has initial.from.
void find_start(Case& input);
/// What initial.from or initial.file brings onto `complex`. It says how much that changed the fields.
Start imported_start(const Case& input, const DeRham& complex);

SomeCochain zero_form(const DeRham& complex, int k);
NamedCochain named(const std::string& name, SomeCochain& cochain);

/// The present values of a case's fields.
class Snapshot {
 public:
  explicit Snapshot(const Case& input);
  Snapshot(const Snapshot&) = delete;
  Snapshot& operator=(const Snapshot&) = delete;

  std::vector<SomeCochain> cochains;
  State state;  ///< The same by their names.
};

/// The L2 norms of the fields that evolve, and of their changes since `before`.
struct Changes {
  Changes(const Case& input, const Snapshot& before);

  std::vector<double> sizes;
  std::vector<double> changes;
};

/// A case made ready to step.
class Simulation {
 public:
  /// Takes each row of the history, and returns whether to go on.
  using Observer = std::function<bool(const Row& row)>;

  /// Sets up the case's model, once. Throws InputError for a bad side, a probe outside the mesh, or a field
  /// that is not finite.
  Simulation(Case& input, DeRham complex);
  Simulation(const Simulation&) = delete;
  Simulation& operator=(const Simulation&) = delete;

  /// Sets the fields at the start, and warns of what is amiss with them.
  void initialize();
  /// In its place: reads the state, and returns the row at which that stands. Throws InputError if the file
  /// is damaged, or if the mesh or the degree differs; warns if the physics does.
  Row resume(const std::filesystem::path& checkpoint);
  /// Writes the model's state, the row at which it stands, and the keys that a restart compares.
  void save(const std::filesystem::path& checkpoint, const Row& row);
  /// Makes run() take these steps, in the place of those of the case.
  void follow(std::vector<double> steps);

  /// Steps to the end, or until `observer` says stop. Throws Error, with what to try, if a solve fails or the
  /// fields are not finite.
  void run(const Observer& observer);
  /// In its place: relaxes the fields until they are steady. Throws Error if they do not become so.
  void settle(const Observer& observer);
  /// Whether the fields stand at the end or beyond it, or are steady.
  bool finished() const;

  /// The mesh, the unknowns, the time steps and the sides, for the user to read.
  std::string description() const;
  /// The same for the numbers that bound the step, with the present fields. It may be empty.
  std::string stability() const;
  std::int64_t unknowns() const;
  /// The L2 errors against [exact], each at its own time level.
  Row errors() const { return errors_at(now()); }

  const Case& input() const { return input_; }
  const DeRham& complex() const { return complex_; }
  double time_step() const { return loop_->time_step(); }
  const Probes& probes() const { return probes_; }

 private:
  void make_loop();
  void advance(double time, double dt);
  void attempt(double time, const std::function<void()>& work) const;
  Moment now() const;
  Row next_row(const Stopwatch& step);
  Row errors_at(const Moment& moment) const;
  std::int64_t expected_last_step() const;

  Case& input_;
  Model& model_;
  DeRham complex_;
  Probes probes_;
  Measures measures_;
  std::unique_ptr<TimeLoop> loop_;
  std::int64_t last_step_ = 0;  ///< Unless the steps adapt.
  std::vector<double> given_steps_;
  bool has_failed_ = false;
  double pseudo_step_ = 0;  ///< The last of settle().
  bool is_steady_ = false;
};

}  // namespace cartan::driver
