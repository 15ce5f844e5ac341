#include <cartan/forms/cochain.hpp>

#include <Kokkos_Core.hpp>
#include <Teuchos_DefaultMpiComm.hpp>
#include <Tpetra_Map.hpp>
#include <Tpetra_Vector.hpp>
#include <algorithm>
#include <cstring>
#include <limits>

#include <cartan/runtime/error.hpp>

#include "vector_pool.hpp"

namespace cartan::detail {
namespace {

using Range = Kokkos::RangePolicy<Kokkos::DefaultHostExecutionSpace, Kokkos::IndexType<int>>;
using Map = Tpetra::Map<>;

/// A Tpetra vector over the owned and ghost coefficients.
struct Coefficients {
  explicit Coefficients(const Teuchos::RCP<const Map>& map)
      : vector(map, false), data(vector.getLocalViewHost(Tpetra::Access::OverwriteAll).data()) {}

  Tpetra::Vector<double> vector;
  double* data;
};

/// The map of one space, and a few of its vectors for reuse: expressions make and drop many temporaries.
class VectorPool {
 public:
  VectorPool(MPI_Comm comm, const Numbering& numbering) {
    const std::vector<Map::global_ordinal_type> ids(numbering.global.begin(), numbering.global.end());
    map_ = Teuchos::rcp(new Map(Teuchos::OrdinalTraits<Tpetra::global_size_t>::invalid(), ids.data(),
                                numbering.local, 0, Teuchos::rcp(new Teuchos::MpiComm<int>(comm))));
    spare_.reserve(most_spare);
  }

  /// Its values are arbitrary.
  std::unique_ptr<Coefficients> take() {
    if (spare_.empty()) return std::make_unique<Coefficients>(map_);
    std::unique_ptr<Coefficients> last = std::move(spare_.back());
    spare_.pop_back();
    return last;
  }

  void give_back(std::unique_ptr<Coefficients> coefficients) {
    if (spare_.size() < most_spare) spare_.push_back(std::move(coefficients));
  }

 private:
  static constexpr std::size_t most_spare = 8;
  Teuchos::RCP<const Map> map_;
  std::vector<std::unique_ptr<Coefficients>> spare_;
};

struct VectorPools {
  explicit VectorPools(const Discretization& discretization) {
    for (int k = 0; k <= 3; ++k) {
      of_degree[k] = std::make_shared<VectorPool>(discretization.comm(), discretization.numbering(k));
    }
  }

  std::array<std::shared_ptr<VectorPool>, 4> of_degree;
};

}  // namespace

void prepare_vectors(const Discretization& discretization) { discretization.cached<VectorPools>(); }

struct AnyCochain::Storage {
  explicit Storage(std::shared_ptr<VectorPool> from) : pool(std::move(from)), coefficients(pool->take()) {}
  Storage(const Storage&) = delete;
  Storage& operator=(const Storage&) = delete;
  ~Storage() { pool->give_back(std::move(coefficients)); }

  std::shared_ptr<VectorPool> pool;
  std::unique_ptr<Coefficients> coefficients;
};

AnyCochain::AnyCochain(std::shared_ptr<const Discretization> discretization, int k)
    : discretization_(std::move(discretization)),
      k_(k),
      storage_(std::make_shared<Storage>(discretization_->cached<VectorPools>().of_degree.at(k))) {
  double* const x = storage_->coefficients->data;
  Kokkos::parallel_for("cartan::cochain::zero", Range(0, discretization_->numbering(k).local),
                       [=](int i) { x[i] = 0; });
}

const double* AnyCochain::values() const { return storage_->coefficients->data; }

double* AnyCochain::mutable_values() {
  if (storage_.use_count() > 1) combine(1, 0, *this);
  origin_ = {};
  return storage_->coefficients->data;
}

void AnyCochain::combine(double a, double b, const AnyCochain& other) {
  if (other.discretization_ != discretization_ || other.k_ != k_) {
    throw Error("cannot combine cochains of different spaces: make both from one DeRham");
  }
  origin_ = {origin_.lost_trace || other.origin_.lost_trace, origin_.has_region && other.origin_.has_region};
  const double* const x = values();
  const double* const y = other.values();
  // The other holders keep x alive.
  if (storage_.use_count() > 1) storage_ = std::make_shared<Storage>(storage_->pool);
  double* const result = storage_->coefficients->data;
  const Range all(0, discretization_->numbering(k_).local);
  if (b == 0) {
    Kokkos::parallel_for("cartan::cochain::scale", all, [=](int i) { result[i] = a * x[i]; });
  } else {
    Kokkos::parallel_for("cartan::cochain::combine", all, [=](int i) { result[i] = a * x[i] + b * y[i]; });
  }
}

double AnyCochain::max_abs() const {
  // Without their signs, doubles order as their bits do, with NaN above infinity; and integers vectorize.
  const double* const x = values();
  std::int64_t largest = 0;
  Kokkos::parallel_reduce(
      "cartan::cochain::max_abs", Range(0, discretization_->numbering(k_).owned),
      [=](int i, std::int64_t& most) {
        std::int64_t bits = 0;
        std::memcpy(&bits, x + i, sizeof bits);
        most = std::max(most, bits & std::numeric_limits<std::int64_t>::max());
      },
      Kokkos::Max<std::int64_t>(largest));
  MPI_Allreduce(MPI_IN_PLACE, &largest, 1, MPI_INT64_T, MPI_MAX, discretization_->comm());
  double result = 0;
  std::memcpy(&result, &largest, sizeof result);
  return result;
}

}  // namespace cartan::detail
