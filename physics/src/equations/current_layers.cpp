#include "current_layers.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include <cartan/runtime/parallel.hpp>

namespace cartan::detail {
namespace {

/// Below these parts of the largest resistivity, Ohm's law is too weak to determine a layer. At a wall the
/// same holds beside the speed of the fields times dx.
constexpr double least_at_a_wall = 1e-6;
constexpr double least_in_a_block = 1e-14;
/// Blocks whose mean resistivities differ by a smaller factor are one material.
constexpr double least_contrast = 1.01;

/// The harmonic mean in each of this rank's cells, which is near the least value there.
std::vector<double> resistivities_of_cells(const HallMhdProblem& problem, double time) {
  std::vector<double> means =
      cell_means(1 / max(bound_to(problem.complex, problem.resistivity(time)), 1e-200));
  for (double& mean : means) mean = mean < 1e150 ? 1 / mean : 0;
  return means;
}

Boundary part_below(const Boundary& faces, const std::vector<double>& resistivities, double least) {
  std::vector<bool> is_below;
  for (const auto& face : faces.local_faces()) is_below.push_back(!(resistivities[face.cell] > least));
  return faces.empty() ? faces : faces.subset(is_below);
}

/// The blocks of the conductor by rising resistivity. Those with a cell of `ideal` or less are all in the
/// first.
std::vector<Region> materials_of(const Region& conductor, const std::vector<double>& resistivities,
                                 double ideal) {
  const Mesh mesh = conductor.mesh();
  std::multimap<double, Region> blocks;
  for (const Block& block : mesh.blocks()) {
    const Region region = mesh.region({block.id}) & conductor;
    if (region.empty()) continue;
    std::array<double, 2> sums = {};  // Of the resistivities, and the number of ideal cells.
    for (const int cell : region.local_cells()) {
      sums[0] += resistivities[cell];
      sums[1] += resistivities[cell] > ideal ? 0 : 1;
    }
    sum_over(mesh.comm(), sums.data(), 2);
    blocks.emplace(sums[1] > 0 ? 0 : sums[0] / static_cast<double>(block.cells), region);
  }
  std::vector<Region> result;
  double level = -1;
  for (const auto& [mean, region] : blocks) {
    if (mean > least_contrast * level) {
      result.push_back(region);
      level = mean;
    } else {
      result.back() = result.back() + region;
    }
  }
  return result;
}

/// Materials that do not touch each other, and so can share one unknown.
struct Colour {
  Region cells;
  Boundary interfaces;
  Cochain<0> nodes;  ///< 1 on those of its cells, and 0 on the others.
};

}  // namespace

bool CurrentLayers::follow(const HallMhdProblem& problem, double time, const HallMhdFields& fields) {
  const HallMhdSetup& setup = problem.setup;
  const Boundary& walls = problem.walls.E_faces;
  const bool was_known = std::exchange(is_known_, true);
  // Hyper-resistivity and electron inertia act everywhere, and keep j continuous.
  if (!problem.resistivity_varies() || setup.hyper_resistivity > 0 || setup.electron_inertia > 0) {
    const bool is_free =
        setup.hyper_resistivity > 0 ? !is_midpoint_ : setup.resistivity > 0 || setup.electron_inertia > 0;
    ideal_walls_ = is_free ? Boundary() : walls;
    return !was_known;
  }

  MPI_Comm comm = problem.complex.mesh().comm();
  std::vector<double> resistivities = resistivities_of_cells(problem, time);
  if (was_known && !any_over(comm, resistivities != resistivities_)) return false;
  resistivities_ = std::move(resistivities);
  double largest = 0;
  for (const int cell : problem.conductor.local_cells()) largest = std::max(largest, resistivities_[cell]);
  largest = max_over(comm, largest);
  const double speed =
      std::sqrt(value(inner(fields.u, fields.u) + setup.coupling * inner(fields.B, fields.B)) /
                problem.complex.mesh().volume());

  const Boundary ideal =
      part_below(walls, resistivities_, least_at_a_wall * std::max(largest, speed / problem.wavenumber));
  std::vector<Region> materials;
  if (!setup.block_resistivity.empty() || is_midpoint_)
    materials = materials_of(problem.conductor, resistivities_, least_in_a_block * largest);
  const bool changed =
      any_over(comm, !(ideal.local_faces() == ideal_walls_.local_faces())) || materials != materials_;
  ideal_walls_ = ideal;
  materials_ = std::move(materials);
  return changed || !was_known;
}

std::vector<CurrentLayers::Layer> CurrentLayers::spaces(const HallMhdProblem& problem) const {
  const DeRham& complex = problem.complex;
  std::vector<Layer> layers;
  const Boundary& walls = problem.walls.E_faces;
  const Boundary touched = problem.conductor.is_whole() ? walls : walls & problem.conductor.boundary();
  if (!(touched - ideal_walls_).empty())
    layers.push_back({complex.forms<1>().with_zero_trace(touched).complement().with_zero_trace(ideal_walls_),
                      std::nullopt});
  if (materials_.size() < 2) return layers;

  // It is E that is continuous along an interface. Each material gets its own j where it meets a better one.
  const Cochain<0> ones = reduce(complex.forms<0>(), 1.0);
  std::vector<Colour> colours;
  Region better;
  for (const Region& material : materials_) {
    better = better.empty() ? material : better + material;
    const Boundary interface = material.boundary() - better.boundary();
    if (interface.empty()) continue;
    const Cochain<0> nodes = ones - constrained_values(complex.forms<0>().on(material), ones);
    const auto apart = std::find_if(colours.begin(), colours.end(), [&](const Colour& colour) {
      return max_abs(colour.nodes + nodes) < 1.5;
    });
    if (apart == colours.end()) {
      colours.push_back({material, interface, nodes});
    } else {
      *apart = {apart->cells + material, apart->interfaces + interface, apart->nodes + nodes};
    }
  }
  for (const Colour& colour : colours)
    layers.push_back({complex.forms<1>().with_zero_trace(colour.interfaces).complement(), colour.cells});
  return layers;
}

}  // namespace cartan::detail
