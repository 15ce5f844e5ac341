#include "neighbour_operator.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/face_pairs.hpp"
#include "kernels/point_products.hpp"
#include "kernels/pointwise.hpp"
#include "kernels/slots.hpp"

namespace cartan::detail {
namespace {

Slot on_own_side(Slot slot) {
  slot.across = false;
  return slot;
}

std::vector<Slot> slots_of(const std::vector<Coupling>& couplings, Slot Coupling::*side) {
  std::vector<Slot> slots;
  for (const Coupling& coupling : couplings) {
    if (const Slot slot = on_own_side(coupling.*side);
        std::find(slots.begin(), slots.end(), slot) == slots.end())
      slots.push_back(slot);
  }
  return slots;
}

}  // namespace

/// For one set of faces.
template <class Real>
class NeighbourOperator<Real>::Kernel {
 public:
  Kernel(const Layout& system_layout, const InteriorFaces& faces, std::vector<Coupling> couplings,
         Range row_range, Range column_range)
      : layout(&system_layout),
        rows(row_range),
        columns(column_range),
        pairs(pairs_of(system_layout.discretization(), faces)),
        domain(*pairs->domain()),
        trials(domain, *layout, columns.first, slots_of(couplings, &Coupling::trial)),
        tests(domain, *layout, rows.first, slots_of(couplings, &Coupling::test)),
        couplings_(std::move(couplings)),
        sent_(slots_of(couplings_, &Coupling::trial)) {
    for (const Slot slot : sent_) starts_.push_back(starts_.back() + extent_of(slot));
    for (const Coupling& coupling : couplings_) matrices_.push_back(coupling.dense->read<Real>());
  }

  /// load(batch, work) sets the trial forms' coefficients.
  template <class Load>
  void send(const Load& load) const {
    if (traces_.size() == 0) traces_ = pairs->buffer<Real>(starts_.back());
    for_each_index("cartan::traces", domain.template batches<Real>(), [&](int batch) {
      Pack<Real>* work = scratch<Real>(trials.work_size());
      load(batch, work);
      trials.evaluate(batch, work);
      for (std::size_t i = 0; i < sent_.size(); ++i)
        pairs->write(batch, work + trials.values_of(sent_[i]), starts_[i], extent_of(sent_[i]), traces_);
    });
    pairs->exchange(traces_);
  }

  /// Returns a work space with the test forms' coefficients, from what was sent; or from what came across one
  /// face alone.
  Pack<Real>* receive(int batch, const Domain::Patch* only = nullptr) const {
    const int points = domain.points();
    Pack<Real>* work = scratch<Real>(tests.work_size() + 3 * points);
    Pack<Real>* trace = work + tests.work_size();
    for (auto coupling = couplings_.begin(); coupling != couplings_.end(); ++coupling) {
      const int height = extent_of(coupling->test);
      const int width = extent_of(coupling->trial);
      const int first =
          starts_[std::find(sent_.begin(), sent_.end(), on_own_side(coupling->trial)) - sent_.begin()];
      pairs->read(batch, traces_, first, width, coupling->trial.across, trace);
      for (int i = 0; only != nullptr && i < width * points; ++i) {
        if (!coupling->trial.across || i % points < only->first || i % points >= only->first + only->count)
          trace[i] = Pack<Real>{};
      }
      const bool adds = std::any_of(couplings_.begin(), coupling,
                                    [&](const Coupling& c) { return c.test == coupling->test; });
      const Pack<Real>* matrix = packs(matrices_[coupling - couplings_.begin()]) +
                                 static_cast<std::size_t>(batch) * points * height * width;
      (adds ? dense_product<true, Real>(height, width) : dense_product<false, Real>(height, width))(
          points, 1, matrix, nullptr, trace, work + tests.values_of(coupling->test));
    }
    tests.integrate(work);
    return work;
  }

  const Layout* layout;
  Range rows;
  Range columns;
  std::shared_ptr<const FacePairs> pairs;
  const Domain& domain;
  Slots<Real> trials;
  Slots<Real> tests;

 private:
  std::vector<Coupling> couplings_;
  std::vector<const Real*> matrices_;
  std::vector<Slot> sent_;
  std::vector<int> starts_ = {0};  ///< Of each slot among a point's entries.
  mutable Array<Real> traces_;
};

template <class Real>
NeighbourOperator<Real>::NeighbourOperator(const LinearSystem& system, Range rows, Range columns,
                                           const Filter& wanted) {
  for (const DomainCouplings& part : system.domains()) {
    if (!part.joined_faces) continue;
    std::vector<Coupling> couplings = part.couplings;
    couplings.insert(couplings.end(), part.across.begin(), part.across.end());
    const auto is_left_out = [&](const Coupling& c) {
      return !rows.contains(c.row) || !columns.contains(c.column) || (wanted && !wanted(c.row, c.column));
    };
    couplings.erase(std::remove_if(couplings.begin(), couplings.end(), is_left_out), couplings.end());
    if (!couplings.empty())
      kernels_.push_back(std::make_shared<const Kernel>(system.layout(), *part.joined_faces,
                                                        std::move(couplings), rows, columns));
  }
}

template <class Real>
void NeighbourOperator<Real>::add(const Real* x, Real* y) const {
  for (const auto& kernel : kernels_) {
    kernel->send([&](int batch, Pack<Real>* work) { kernel->trials.read(batch, x, work); });
    for_each_index("cartan::neighbours", kernel->domain.template batches<Real>(),
                   [&](int batch) { kernel->tests.add(batch, kernel->receive(batch), y); });
  }
}

// Column j of the neighbour behind each face comes from the unit vector j in every cell, with the other
// faces' traces left out. Its label travels with it, as sign * (label + 1) at each point.
template <>
void NeighbourOperator<double>::visit_entries(const double* labels, const Visitor& visit) const {
  constexpr int width = lanes<double>;
  for (const auto& kernel : kernels_) {
    const Layout& layout = *kernel->layout;
    const Domain& domain = kernel->domain;
    const int column = kernel->columns.first;
    const Numbering& trial = layout.numbering(column);
    const Array<double> tags = kernel->pairs->buffer<double>(1);
    std::vector<Pack<double>> tag(domain.points());
    const auto visit_face = [&](int batch, const Domain::Patch& face) {
      const Pack<double>* work = kernel->receive(batch, &face);
      for (int row = kernel->rows.first; row < kernel->rows.last; ++row) {
        const Numbering& test = layout.numbering(row);
        const int place = kernel->tests.coefficients_of(row);
        for (int lane = 0; lane < std::min(width, domain.used_lanes() - batch * width) && place >= 0;
             ++lane) {
          const double label = tag[face.first][lane];
          for (int i = 0; i < test.per_cell && label != 0; ++i) {
            const std::size_t m =
                static_cast<std::size_t>(domain.cells()[batch * width + lane]) * test.per_cell + i;
            const double value = std::copysign(1.0, label) * test.sign[m] * work[place + i][lane];
            if (value != 0)
              visit(layout.offset(row) + test.index[m], std::llround(std::abs(label)) - 1, value);
          }
        }
      }
    };

    for (int j = 0; j < trial.per_cell; ++j) {
      for (int batch = 0; batch < domain.batches<double>(); ++batch) {
        std::fill(tag.begin(), tag.end(), domain.of_cells(batch, [&](std::size_t cell) {
          const std::size_t m = cell * trial.per_cell + j;
          return trial.sign[m] * std::max(labels[trial.index[m]] + 1, 0.0);
        }));
        kernel->pairs->write(batch, tag.data(), 0, 1, tags);
      }
      kernel->pairs->exchange(tags);
      kernel->send([&](int /*batch*/, Pack<double>* work) {
        Pack<double>* unit = work + kernel->trials.coefficients_of(column);
        std::fill_n(unit, trial.per_cell, Pack<double>{});
        unit[j] += 1;
      });
      for (int batch = 0; batch * width < domain.used_lanes(); ++batch) {
        kernel->pairs->read(batch, tags, 0, 1, true, tag.data());
        for (const Domain::Patch& face : domain.patches()) visit_face(batch, face);
      }
    }
  }
}

template class NeighbourOperator<float>;
template class NeighbourOperator<double>;

}  // namespace cartan::detail
