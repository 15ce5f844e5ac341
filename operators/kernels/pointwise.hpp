#pragma once

#include <functional>
#include <map>
#include <set>
#include <tuple>
#include <utility>
#include <vector>

#include "domain.hpp"
#include "language/node.hpp"

namespace cartan::detail {

class AcrossValues;

/// Evaluates nodes at the points of one batch at a time, each shared node and each cochain once.
///
/// A node's value is an array [component][test][trial][point]. Its components are Cartesian, while test and
/// trial run over the reference components of the forms that it is linear in, if any.
class Pointwise {
 public:
  using Step = std::function<void(int batch, Pack<double>* work)>;

  /// `across` must outlive it.
  explicit Pointwise(const Domain& domain, const AcrossValues* across = nullptr);

  /// Returns where the work space holds the node's value. The node must outlive this object.
  int add(const Node& node);
  /// The same for three entries: the triple products of a known vector with the k-forms of the reference
  /// components y and z, z and x, and x and y. For k = 1 or 2.
  int add_triple_products(const Node& vector, int k);
  /// The same for the push-forward of k-forms, or for its derivative along an axis that is not -1.
  int add_frame(int k, int axis = -1);
  /// Returns the start of `count` packs of the work space for the caller's use.
  int reserve(int count);
  /// Where the work space holds the measure of each point.
  int measure() const { return geometry::measure * points_; }

  /// Fills a thread's work space for each batch, and passes it on. It throws what a user's function throws.
  void for_each_batch(const char* label, const Step& use) const;

 private:
  int add_new(const Node& node);
  /// Reserves so many entries at each point, and calls fill(batch, work, those entries) for each batch.
  template <class Fill>
  int add_step(int entries, Fill fill) {
    const int out = reserve(entries * points_);
    steps_.emplace_back([out, fill](int batch, Pack<double>* work) { fill(batch, work, work + out); });
    return out;
  }

  // Leaves and frames, in pointwise_leaves.cpp.
  using FrameProduct = void (*)(int points, const Pack<double>* frame, const Pack<double>* in,
                                Pack<double>* out);
  /// The product with the push-forward of k-forms or with its transpose, and where that frame lies.
  std::pair<FrameProduct, int> frame_product(int k, int frame_axis, bool transposed);
  /// The dot products of a known vector with the k-forms of each reference component.
  int add_pulled_back(const Node& vector, int k);
  /// Where so many entries of the geometry lie, from `first` on, for each point.
  int add_geometry(int first, int entries);
  void fill_geometry(int batch, Pack<double>* work) const;
  int add_leaf(const Node& node);
  int add_from_across(const Node& node);
  int add_cochain(const Node& node);
  int add_field(const Node& node);
  int add_cellwise(const CellNumbers& numbers);
  int add_resolution();

  int add_filter(const Node& node);
  int add_function(const Node& node);
  int add_sum(const Node& node);
  int add_product(const Node& node);

  const Domain* domain_;
  const AcrossValues* across_;
  int points_;
  int size_ = 0;
  int cochain_scratch_ = 0;
  int affine_geometry_ = 0;
  std::set<int> used_geometry_;  ///< On affine cells, the entries that are spread over the points.
  std::vector<Step> steps_;
  std::map<const Node*, int> nodes_;
  std::map<std::tuple<const double*, int, int, bool>, int> cochains_;  ///< With their axes and their side.
  std::map<int, int> frame_derivatives_;                               ///< By axis.
};

/// A value times the measure of its point. Where there is no measure it is zero, even if the value is NaN.
inline Pack<double> weighted(Pack<double> measure, Pack<double> value) {
  return measure != 0 ? measure * value : Pack<double>{};
}

/// The number of reference components of a slot; 1 if there is none.
inline int extent_of(Slot slot) { return slot ? components_of(slot.k()) : 1; }

/// The numbers in a node's value at one point.
inline int entries_of(const Node& node) {
  return node.components * extent_of(node.test) * extent_of(node.trial);
}

}  // namespace cartan::detail
