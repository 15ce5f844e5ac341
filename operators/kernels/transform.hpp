#pragma once

#include <array>
#include <vector>

#include <cartan/forms/detail/basis.hpp>

#include "simd.hpp"

namespace cartan::detail {

/// Takes a batch's k-form coefficients to reference components on a tensor grid, by sum factorization.
/// Values lie component after component, with x fastest.
template <class Real>
class Transform {
 public:
  Transform(int k, const Degrees& degrees, const std::array<AxisTables, 3>& tables);
  /// To the points of some faces, one face after the other in each component. Each has its normal axis and
  /// its tables.
  Transform(int k, const Degrees& degrees,
            const std::vector<std::pair<int, std::array<AxisTables, 3>>>& faces);

  void evaluate(const Pack<Real>* coefficients, Pack<Real>* values) const {
    evaluate_(*this, coefficients, values);
  }
  /// The transpose of evaluate. It overwrites the coefficients.
  void integrate(const Pack<Real>* values, Pack<Real>* coefficients) const {
    integrate_(*this, values, coefficients);
  }

  /// The multiplications and additions of either, for one cell.
  int flops() const;

 private:
  using Kernel = void (*)(const Transform&, const Pack<Real>*, Pack<Real>*);

  /// With N > 0 the degree is N and each axis has N + 1 points, so that the loops unroll.
  template <int k, int N, bool transposed>
  static void kernel(const Transform& self, const Pack<Real>* in, Pack<Real>* out);
  template <int k, int N>
  void choose_kernels(int fixed_degree);

  /// For cells with an invariant axis: each component has an unrolled kernel for the one or two other axes.
  template <bool transposed>
  static void flat_kernel(const Transform& self, const Pack<Real>* in, Pack<Real>* out);
  void choose_flat_kernels();

  struct FlatComponent {
    std::array<void (*)(const Real*, const Real*, const Pack<Real>*, Pack<Real>*), 2>
        kernel{};  ///< [transposed]
    std::array<std::vector<Real>, 2> tables;
    int start = 0;
  };

  /// A component is first taken to the face, as the sum of some layers of its coefficients
  /// [slow][layer][fast].
  struct FaceComponent : FlatComponent {
    std::vector<std::pair<int, Real>> layers;
    int fast = 1;
    int depth = 1;
    int slow = 1;
    std::array<int, 2> extents = {1, 1};
    std::array<int, 2> points = {1, 1};
    int first_value = 0;
  };
  template <bool transposed>
  static void face_kernel(const Transform& self, const Pack<Real>* in, Pack<Real>* out);

  int k_;
  Degrees degrees_;
  std::array<int, 3> points_{};
  std::array<std::array<std::vector<Real>, 2>, 3> tables_;
  std::vector<FlatComponent> flat_;
  std::vector<FaceComponent> on_faces_;
  Kernel evaluate_ = nullptr;
  Kernel integrate_ = nullptr;
};

}  // namespace cartan::detail
