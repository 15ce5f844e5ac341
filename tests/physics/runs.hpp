// Runs of the model, and the checks that many tests make on them.
#pragma once

#include <array>
#include <functional>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

#include <cartan/physics/hall_mhd.hpp>
#include <cartan/timeint/leapfrog.hpp>

namespace cartan {
inline std::ostream& operator<<(std::ostream& out, HallMhdScheme scheme) {
  constexpr std::array names = {"the paper's scheme", "the symmetric scheme", "the midpoint scheme"};
  return out << names.at(static_cast<std::size_t>(scheme));
}
}  // namespace cartan

namespace cartan::test {

inline constexpr std::array all_schemes = {HallMhdScheme::paper, HallMhdScheme::symmetric,
                                           HallMhdScheme::midpoint};

template <class Value>
std::vector<std::pair<HallMhdScheme, Value>> each_scheme_with(Value first, Value second) {
  std::vector<std::pair<HallMhdScheme, Value>> pairs;
  for (const HallMhdScheme scheme : all_schemes)
    pairs.insert(pairs.end(), {{scheme, first}, {scheme, second}});
  return pairs;
}

struct Run {
  DeRham complex;
  HallMhdFields fields;                     ///< At the end.
  std::vector<HallMhdDiagnostics> history;  ///< From step 0.
};

Leapfrog leapfrog_of(HallMhd& model, double dt);
/// `prepare` may add observers, or make the step adaptive.
Run simulate(const DeRham& complex, const HallMhdSetup& setup, double dt, int steps,
             const std::function<void(HallMhd&, Leapfrog&)>& prepare = {});
/// For `prepare`: the run chooses its steps.
void adapt(HallMhd& model, Leapfrog& leapfrog);
/// The fields at t = 0, before H takes its half step.
HallMhdFields initial_fields(const DeRham& complex, const HallMhdSetup& setup);

/// Four different parameters, so that no swapped factor goes unseen.
HallMhdSetup dissipative_fluid(HallMhdScheme scheme = HallMhdScheme::paper);
HallMhdSetup ideal_fluid(HallMhdScheme scheme = HallMhdScheme::paper);
/// A no-slip perfect conductor.
HallMhdBoundary solid_wall(const Boundary& faces);
/// A free-slip perfect conductor.
HallMhdBoundary slip_wall(const Boundary& faces);
MeshOptions periodic_along(const std::string& axes);
MeshOptions invariant_along(const std::string& axes, const std::string& periodic = "");

/// The largest relative change of a quantity from step 0.
double drift_of(const Run& run, const std::function<double(const HallMhdDiagnostics&)>& quantity);
/// Of the pair (u, H) of the symmetric scheme.
double dual_energy(const HallMhdDiagnostics& row);

/// Checks that the energy residual and the divergences are below 1e-12 at every step.
void check_invariants(const Run& run);
/// Checks that two runs have the same energies, and the same fields at points inside the unit cube, to 1e-9.
void check_same(const Run& a, const Run& b);

/// Checks that a run which reads the state of another goes on with the same bits.
void check_restart(const DeRham& complex, const HallMhdSetup& setup);

/// What `work` writes to standard error on rank 0, on every rank.
std::string messages_of(const std::function<void()>& work);
/// The message of the InputError that `work` throws, or nothing.
std::string refusal_of(const std::function<void()>& work);
/// The number that follows `words` in `message`, or NaN.
double number_after(const std::string& words, const std::string& message);

}  // namespace cartan::test
