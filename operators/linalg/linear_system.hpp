#pragma once

#include <memory>
#include <vector>

#include <cartan/operators/integral.hpp>

#include "kernels/domain.hpp"
#include "kernels/layout.hpp"
#include "kernels/pointwise.hpp"

namespace cartan::detail {

class AcrossValues;
struct FilterTerm;

/// Numbers at the points of a domain, [batch][point][entry], with a single-precision copy on demand.
class PointData {
 public:
  PointData(const Domain& domain, int entries) : PointData(domain, entries, domain.points()) {}
  /// With another number of points in each cell.
  PointData(const Domain& domain, int entries, int points);

  bool fits(const Domain& domain, int entries) const;
  double* write();
  template <class Real>
  const Real* read() const;

 private:
  int entries_;
  int points_;
  Array<double> wide_;
  mutable Array<float> narrow_;
  mutable bool narrowed_ = false;
};

template <>
const double* PointData::read<double>() const;
template <>
const float* PointData::read<float>() const;

/// What joins a trial slot to a test slot at each point, in reference components:
/// metric times the domain's metric, plus a skew matrix, plus a dense one. A modal filter joins the points
/// of a cell to each other.
struct Coupling {
  Slot test;
  Slot trial;
  int row = 0;
  int column = 0;
  double metric = 0;
  std::shared_ptr<PointData> skew;   ///< The entries yz, zx, xy.
  std::shared_ptr<PointData> dense;  ///< [test][trial]
  /// The filter's rate along each axis times the volume, for each cell. On bricks the volume is
  /// left to the metric.
  std::shared_ptr<PointData> filter_rates = nullptr;
  std::shared_ptr<PointData> filter_frame = nullptr;  ///< The push-forward, unless the cells are bricks.
};

struct DomainCouplings {
  std::shared_ptr<const Domain> domain;
  std::vector<Coupling> couplings;  ///< Those that join a cell to itself.
  /// Those whose trial form is that of the cell across a face. They are dense, and the same on every rank.
  std::vector<Coupling> across = {};
  std::optional<InteriorFaces> joined_faces = std::nullopt;  ///< The domain's faces, if there are any such.
};

/// What 1 stands for in a system's x and b, for one unknown.
struct Units {
  double coefficients = 1;
  double rows = 1;
};

/// An equation as A x = b, with A held as couplings at the quadrature points. The matrix-free action, the
/// diagonal and the assembled matrix all come from these.
class LinearSystem {
 public:
  explicit LinearSystem(Layout layout);

  /// Takes the place of the last equation, whose operators become invalid. Collective.
  void set_equation(const Integral& equation);

  /// For each unknown, from the next equation on.
  void set_units(std::vector<Units> units) { units_ = std::move(units); }
  const std::vector<Units>& units() const { return units_; }
  /// The size that an unknown of size 1 has here, where lengths are in units of unit_length().
  double size_of_one(int unknown) const;

  const Layout& layout() const { return layout_; }
  const Array<double>& right_hand_side() const { return right_hand_side_; }
  /// First cell_couplings(), then terms on faces or with partial derivatives.
  const std::vector<DomainCouplings>& domains() const { return domains_; }
  /// Whether any term joins two cells across a face.
  bool joins_cells() const;
  /// Whether a preconditioner may leave those terms out, as the next equations then do.
  bool faces_are_dispensable = false;

  /// The couplings in the cells, which are the same on every rank.
  const std::vector<Coupling>& cell_couplings() const { return domains_.front().couplings; }
  /// Whether the rows hold the unknown anywhere, on any rank.
  bool couples(int row, int column) const { return coupled_[row * layout_.count() + column]; }
  /// Whether the unknown stands in any term outside cell_couplings(), on any rank.
  bool in_boundary_term(int column) const { return in_boundary_term_[column]; }

 private:
  void note_structure(const Integral& equation);
  Coupling link_of(const Node& term) const;
  void add_domain(DomainCouplings part, const std::optional<InteriorFaces>& faces);
  void linearize(const std::vector<Term>& terms, bool is_interior, const AcrossValues& across,
                 DomainCouplings& out);
  /// Returns what completes the coupling for each batch.
  Pointwise::Step add_filter(const FilterTerm& term, double factor, Pointwise& pointwise, Coupling& coupling);
  std::shared_ptr<PointData> point_data(const Domain& domain, int entries);

  Layout layout_;
  std::vector<Units> units_;
  Array<double> right_hand_side_;
  std::vector<DomainCouplings> domains_;
  std::vector<bool> coupled_;
  std::vector<bool> in_boundary_term_;
  std::vector<std::shared_ptr<PointData>> spare_;  ///< From the last equation, to save allocating them again.
};

}  // namespace cartan::detail
