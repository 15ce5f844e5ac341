#pragma once

#include <vector>

#include "cell_curl.hpp"
#include "differences.hpp"
#include "domain.hpp"
#include "layout.hpp"

namespace cartan::detail {

/// The trial side or the test side of a cell kernel: it moves one batch between an array of unknowns, the
/// cells' coefficients and the slots' reference components at the points. The last two lie in a work space.
template <class Real>
class Slots {
 public:
  /// The array starts at unknown `first`. The slots may repeat. Those `off_points` have no axis, and are
  /// needed as coefficients alone.
  Slots(const Domain& domain, const Layout& layout, int first, const std::vector<Slot>& slots,
        const std::vector<Slot>& off_points = {});

  /// In packs.
  int work_size() const { return work_size_; }
  int values_of(Slot slot) const;
  bool has_values(Slot slot) const;
  int coefficients_of(Slot slot) const;
  /// -1 if the unknown has no slot here.
  int coefficients_of(int unknown) const;

  void read(int batch, const Real* array, Pack<Real>* work) const;
  void evaluate(int batch, Pack<Real>* work) const;
  /// The transposes of evaluate and read.
  void integrate(Pack<Real>* work) const {
    integrate_values(work);
    add_derivatives(work);
  }
  void add(int batch, Pack<Real>* work, Real* array) const;
  /// The two parts of integrate. Between them the caller adds to the coefficients of the slots off the
  /// points, or sets them if they have no values.
  void integrate_values(Pack<Real>* work) const;
  void add_derivatives(Pack<Real>* work) const;

  /// Of evaluate or integrate, for one cell.
  int flops() const;
  /// How many entries read or add moves, for one cell.
  int entries() const;

 private:
  struct Field {
    const Variable* variable = nullptr;
    int unknown = 0;
    int offset = 0;  ///< In the array.
    const Gather<Real>* gather = nullptr;
    // The arrays are for the form and for d of it.
    std::array<bool, 2> used{};
    std::array<int, 2> coefficients{};
    /// Null where that has no values.
    std::array<const Transform<Real>*, 2> transform{};
    std::array<int, 2> values{};
    const Differences* d = nullptr;
  };

  /// A slot with an axis.
  struct Partial {
    Slot slot;
    std::size_t field = 0;
    const Transform<Real>* transform = nullptr;  ///< Null for the curl, which comes from the plain values.
    int values = 0;
  };

  const Field& field_of(Slot slot) const;

  std::vector<Partial> partials_;
  std::vector<Field> fields_;
  std::optional<CellCurl<Real>> curl_;
  int partial_scratch_ = 0;
  int work_size_ = 0;
};

}  // namespace cartan::detail
