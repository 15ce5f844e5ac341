#pragma once

#include <BelosMultiVecTraits.hpp>
#include <BelosOperatorTraits.hpp>
#include <Teuchos_SerialDenseMatrix.hpp>
#include <cstdint>
#include <memory>
#include <stdexcept>
#include <vector>

#include <cartan/operators/solve/detail/backends.hpp>

namespace cartan::detail {

/// Belos's multivector, as plain arrays. A column is allocated when first used, so a long Krylov basis costs
/// nothing until it is needed, and is not set to zero. Copies share their columns.
class Columns {
 public:
  Columns(int size, std::int64_t global_size, int count) : size_(size), global_size_(global_size) {
    for (int j = 0; j < count; ++j) columns_.push_back(std::make_shared<Column>());
  }

  int size() const { return size_; }
  std::int64_t global_size() const { return global_size_; }
  int count() const { return static_cast<int>(columns_.size()); }

  double* operator[](int j) const {
    Column& column = *columns_[j];
    if (!column) column.reset(new double[size_]);
    return column.get();
  }

  Columns view(const std::vector<int>& indices) const {
    Columns result(size_, global_size_, 0);
    for (const int j : indices) result.columns_.push_back(columns_[j]);
    return result;
  }

 private:
  using Column = std::unique_ptr<double[]>;

  int size_;
  std::int64_t global_size_;
  std::vector<std::shared_ptr<Column>> columns_;
};

/// Belos's interfaces are wider than what its flexible GMRES iteration calls.
[[noreturn]] inline void unused_by_gmres() {
  throw std::logic_error("Belos's GMRES called an unexpected operation");
}

}  // namespace cartan::detail

template <>
class Belos::MultiVecTraits<double, cartan::detail::Columns> {
  using Columns = cartan::detail::Columns;
  using Indices = std::vector<int>;

 public:
  static std::ptrdiff_t GetGlobalLength(const Columns& x) { return x.global_size(); }
  static int GetNumberVecs(const Columns& x) { return x.count(); }

  static Teuchos::RCP<Columns> Clone(const Columns& x, int count) {
    return Teuchos::rcp(new Columns(x.size(), x.global_size(), count));
  }
  static Teuchos::RCP<Columns> CloneViewNonConst(const Columns& x, const Indices& indices) {
    return Teuchos::rcp(new Columns(x.view(indices)));
  }
  static Teuchos::RCP<const Columns> CloneView(const Columns& x, const Indices& indices) {
    return CloneViewNonConst(x, indices);
  }

  using Dense = Teuchos::SerialDenseMatrix<int, double>;
  static void SetBlock(const Columns&, const Indices&, Columns&) { cartan::detail::unused_by_gmres(); }
  static void MvInit(Columns&, double = 0) { cartan::detail::unused_by_gmres(); }
  static void MvRandom(Columns&) { cartan::detail::unused_by_gmres(); }
  static void MvNorm(const Columns&, std::vector<double>&) { cartan::detail::unused_by_gmres(); }
  static void MvDot(const Columns&, const Columns&, std::vector<double>&) {
    cartan::detail::unused_by_gmres();
  }
  static void MvTransMv(double, const Columns&, const Columns&, Dense&) { cartan::detail::unused_by_gmres(); }
  static void MvAddMv(double, const Columns&, double, const Columns&, Columns&) {
    cartan::detail::unused_by_gmres();
  }
  static void MvTimesMatAddMv(double, const Columns&, const Dense&, double, Columns&) {
    cartan::detail::unused_by_gmres();
  }
};

template <>
class Belos::OperatorTraits<double, cartan::detail::Columns, cartan::detail::LinearMap<double>> {
 public:
  static void Apply(const cartan::detail::LinearMap<double>& map, const cartan::detail::Columns& x,
                    cartan::detail::Columns& y) {
    map(x[0], y[0]);
  }
};
