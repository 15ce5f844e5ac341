#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include <cartan/forms/detail/discretization.hpp>
#include <cartan/forms/field.hpp>

#include "patch_rule.hpp"

namespace cartan::detail {

/// Integrates a field over chosen k-cells of the sub-grid. Each patch gets ever finer Gauss rules until two
/// agree, so its result does not depend on which rank holds it.
class Integrator {
 public:
  /// Whether to keep the points and samplers for later calls, which must then pass the same field.
  enum class Samplers { discard, keep };

  Integrator(const Discretization& discretization, int k, Samplers samplers);

  const std::vector<PatchShape>& shapes() const { return shapes_; }
  /// Chooses a patch. Call before the first integration.
  void add(int cell, int shape);

  /// For each chosen k-cell, patch after patch, its position in Numbering::index.
  const std::vector<int>& entries() const { return entries_; }
  /// The integral for each of the entries, as its cell orients it. Collective, also in what it throws.
  std::vector<double> integrate(const SamplerFactory& field, double time);

 private:
  struct Patch {
    int cell = 0;
    int shape = 0;
    std::size_t first_entry = 0;
    double sub_cell_measure = 0;
  };

  /// The points of some patches under one rule, which are sampled together.
  struct Batch {
    std::vector<int> patches;
    std::vector<Vector> points;
    std::vector<double> weights;
    Sampler sampler;
  };

  struct Level {
    int gauss_points = 0;
    std::vector<PatchRule> rules;  ///< For each shape; made on first use.
    std::vector<std::unique_ptr<Batch>> batches;
  };

  /// One integration under way.
  struct Progress;

  void refine(Level& level, Progress& progress);
  void sample(const Level& level, const Batch& batch, Progress& progress) const;

  const Discretization* discretization_;
  int k_;
  Samplers samplers_;
  std::vector<PatchShape> shapes_;
  std::vector<Patch> patches_;
  std::vector<int> entries_;
  std::vector<Level> levels_;
};

}  // namespace cartan::detail
