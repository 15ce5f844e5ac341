#pragma once

#include <vector>

#include <cartan/forms/cochain.hpp>
#include <cartan/operators/solve/options.hpp>

// What it takes to make a 2-form divergence-free. Every function is collective.
namespace cartan::detail {

/// The flux out of the connected parts of a mesh whose whole boundary has a given flux.
class ClosedParts {
 public:
  struct Imbalance {
    int part = 0;
    double net = 0;    ///< Outwards.
    double total = 0;  ///< Without sign.
  };

  /// The flux is given where `space` has zero trace.
  explicit ClosedParts(const Space<2>& space);

  /// That of each closed part.
  std::vector<Imbalance> imbalances(const Cochain<2>& flux) const;
  /// Takes the net flux out of each part's faces in proportion to their own, so that a wall stays a wall.
  void balance(Cochain<2>& flux) const;

 private:
  struct Outlet {
    int coefficient;
    int sign;
    int closed_part;
  };

  MPI_Comm comm_;
  std::vector<int> parts_;
  std::vector<Outlet> outlets_;
};

/// The least change in `space` that makes `field` divergence-free; zero if it is so to round-off.
Cochain<2> solenoidal_correction(const DeRham& complex, const Space<2>& space, const Cochain<2>& field,
                                 Method method);

}  // namespace cartan::detail
