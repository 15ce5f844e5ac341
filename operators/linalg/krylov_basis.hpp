#pragma once

#include <mpi.h>

#include <vector>

#include "kernels/simd.hpp"
#include "linear_operator.hpp"

namespace cartan::detail {

/// v[k + 1] = (A v[k] - own v[k] - before v[k - 1]) / next. With the mean entries of a Hessenberg matrix of A
/// that gives vectors that are nearly orthonormal, without an inner product.
struct Recurrence {
  double own = 0;
  double before = 0;
  double next = 1;
  int block = 0;      ///< How many such vectors have stayed independent; 0 while nothing is known of A.
  double digits = 0;  ///< That an iteration of GMRES has gained.
};

/// Arnoldi's process in single precision, with one reduction for a block of iterations. A block comes from a
/// Recurrence, and the Cholesky factor of its inner products orthonormalizes it. Calls are collective.
class KrylovBasis {
 public:
  using Columns = std::vector<std::vector<double>>;

  /// The length of x is that of weights * x. The product keeps its input, and gives zero where they are zero.
  struct Matrix {
    int size = 0;
    const LinearOperator<float>* product = nullptr;
    const float* weights = nullptr;
  };

  explicit KrylovBasis(MPI_Comm comm) : comm_(comm) {}

  /// Starts from factor * b, whose length must be near 1. `matrix` must stay valid.
  void start(const Matrix& matrix, float factor, const float* b);
  /// Multiplies by the matrix `count` times, and returns the new columns of the Hessenberg matrix: at least
  /// one, and fewer than `count` if the vectors are too dependent. It updates `recurrence`.
  Columns extend(int count, Recurrence& recurrence);
  /// The length that the first vector turned out to have, after extend().
  double first_length() const { return first_length_; }

  /// Adds to `sum` the vector with these coordinates. Unless `next` is empty, it starts again from the vector
  /// with those, whose length must be near 1.
  void finish(const std::vector<double>& coordinates, float* sum, const std::vector<double>& next);

 private:
  float* vector(int k);
  void forget();
  void append_product(int last, const Recurrence& recurrence);
  /// Those of each vector from `first` to `last` with itself and all before it.
  Columns inner_products(int first, int last);
  /// Finds the coordinates of the vectors up to `last`, as far as their lengths can be trusted.
  Columns factorize(int last, Recurrence& recurrence);
  /// Makes each vector the orthonormal one of its place.
  void orthonormalize();
  /// From coordinates in the orthonormal basis to factors of the vectors.
  std::vector<float> factors_of(std::vector<double> coordinates) const;
  void learn(Recurrence& recurrence) const;

  MPI_Comm comm_;
  Matrix matrix_;
  std::vector<Array<float>> vectors_;
  Columns coordinates_;  ///< Of each vector in the orthonormal basis, which the first `orthonormal_` are.
  int orthonormal_ = 0;
  Columns hessenberg_;
  double first_length_ = 1;
  double loss_ = 0;  ///< An estimate of the largest inner product of two orthonormal vectors.
  std::vector<float> partial_sums_;
};

}  // namespace cartan::detail
