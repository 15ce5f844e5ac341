#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <vector>

#include <cartan/forms/detail/numbering.hpp>

#include "simd.hpp"

namespace cartan::detail {

/// Moves coefficients between a rank's array and batches of cells, with their orientation signs.
///
/// On a structured patch the numbering puts one coefficient of consecutive cells side by side, so one or two
/// loads of a whole pack fetch it for all the lanes. The other coefficients go lane by lane.
template <class Real>
class Gather {
 public:
  /// `cells` holds the cell of each lane, batch after batch.
  Gather(const Numbering& numbering, const std::vector<int>& cells);

  void read(int batch, const Real* values, Pack<Real>* coefficients) const;
  /// The transpose of read. It spoils `coefficients`.
  void add(int batch, Pack<Real>* coefficients, Real* values) const;
  /// The same, where each coefficient is also multiplied by its pack of `factors`.
  void read(int batch, const Real* values, const Pack<Real>* factors, Pack<Real>* coefficients) const;
  void add(int batch, Pack<Real>* coefficients, const Pack<Real>* factors, Real* values) const;

  int per_cell() const { return per_cell_; }

 private:
  using Indices = std::array<int, lanes<Real>>;
  using Mask = typename PackOf<Real>::Integers;

  /// Some lanes of a coefficient.
  struct Lanes {
    std::uint16_t coefficient = 0;
    std::uint16_t mask = 0;  ///< Its place in masks_.
  };
  /// Lane l of them is entry start + l of the array.
  struct Run {
    int start = 0;
    Lanes lanes;
  };
  struct Scattered {
    int coefficient = 0;
    Indices index{};
  };
  /// Where a batch's part of each list begins.
  struct Starts {
    int first_runs = 0;
    int further_runs = 0;
    int whole_adds = 0;
    int masked_adds = 0;
    int scattered = 0;
    int flipped = 0;
  };
  using PlacesOfMasks = std::map<unsigned, std::uint16_t>;

  void plan_batch(const Numbering& numbering, const int* cells, PlacesOfMasks& places);
  /// None if the lanes are faster one by one.
  std::vector<Run> runs_of(int coefficient, const Indices& index, int size, PlacesOfMasks& places);
  void plan_adds(std::vector<Run> runs);
  Lanes lanes_of(int coefficient, unsigned bits, PlacesOfMasks& places);
  void orient(int batch, Pack<Real>* coefficients) const;
  /// scaled(i, pack) is what stands for a pack of coefficient i on the other side.
  template <class Scaled>
  void read_scaled(int batch, const Real* values, Pack<Real>* coefficients, Scaled scaled) const;
  template <class Scaled>
  void add_scaled(int batch, Pack<Real>* coefficients, Real* values, Scaled scaled) const;

  int per_cell_;
  std::vector<Starts> starts_;
  std::vector<Mask> masks_;      ///< The first holds every lane.
  std::vector<int> first_runs_;  ///< The start of one for each coefficient, unless the batch has no runs.
  std::vector<Run> further_runs_;
  std::vector<Run> whole_adds_;
  std::vector<Run> masked_adds_;
  std::vector<Scattered> scattered_;
  std::vector<Lanes> flipped_;
};

}  // namespace cartan::detail
