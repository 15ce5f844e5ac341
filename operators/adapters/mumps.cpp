#include "mumps.hpp"

#include <dmumps_c.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <exception>
#include <limits>
#include <map>
#include <numeric>
#include <string>

#include <cartan/runtime/error.hpp>
#include <cartan/runtime/memory.hpp>
#include <cartan/runtime/parallel.hpp>

#include "linalg/rows.hpp"
#include "metis.hpp"

namespace cartan::detail {
namespace {

enum class Job { finish = -2, start = -1, analyse = 1, factorize = 2, solve = 3 };

/// An instance of MUMPS. Its arrays are indexed from 1, as in its manual.
struct Mumps : DMUMPS_STRUC_C {
  explicit Mumps(MPI_Comm comm) : DMUMPS_STRUC_C() {
    comm_fortran = static_cast<MUMPS_INT>(MPI_Comm_c2f(comm));
    par = 1;
    run(Job::start);
    for (int stream = 1; stream <= 4; ++stream) control(stream) = 0;
  }
  ~Mumps() {
    int finalized = 0;
    MPI_Finalized(&finalized);
    if (finalized == 0) run(Job::finish);
  }
  Mumps(const Mumps&) = delete;
  Mumps& operator=(const Mumps&) = delete;

  /// Returns the status, which is the same on all ranks and negative after an error.
  int run(Job next) {
    job = static_cast<MUMPS_INT>(next);
    dmumps_c(this);
    return global_result(1);
  }
  MUMPS_INT& control(int index) { return icntl[index - 1]; }
  double& real_control(int index) { return cntl[index - 1]; }
  int result(int index) const { return info[index - 1]; }
  int global_result(int index) const { return infog[index - 1]; }
};

/// Ending an instance is collective, and an exception may unwind one rank alone. So the instances that it
/// unwinds wait here, until the next one on their communicator shows that all ranks have let go of them.
class Unwound {
 public:
  /// A number that all ranks give to a new instance. Collective.
  static double next_number(MPI_Comm comm) {
    static double last = 0;
    return last = max_over(comm, last + 1);
  }

  static void keep(MPI_Comm comm, double number, std::unique_ptr<Mumps> instance) {
    instances()[comm][number] = std::move(instance);
  }

  /// Collective.
  static void end_those_of_all_ranks(MPI_Comm comm) {
    auto& own = instances()[comm];
    for (;;) {
      const double oldest = own.empty() ? 0 : own.begin()->first;
      const double least = min_over(comm, oldest);
      if (least == 0 || least != max_over(comm, oldest)) return;
      own.erase(own.begin());
    }
  }

 private:
  static std::map<MPI_Comm, std::map<double, std::unique_ptr<Mumps>>>& instances() {
    // It is never destroyed: a rank that exits with an error must not wait for the others.
    static auto* const all = new std::map<MPI_Comm, std::map<double, std::unique_ptr<Mumps>>>();
    return *all;
  }
};

bool wants_more_work_space(int status) {
  return status == -8 || status == -9 || status == -14 || status == -15 || status == -17 || status == -20;
}

std::string megabytes(double bytes) { return std::to_string(static_cast<std::int64_t>(bytes / 1e6)) + " MB"; }

void require_indices_for(std::int64_t unknowns) {
  if (unknowns >= std::numeric_limits<MUMPS_INT>::max())
    throw Error("the direct solver cannot index " + std::to_string(unknowns) + " unknowns");
}

BlockEntries entries_of(const Rows& rows) {
  require_indices_for(sum_over(rows.comm, std::int64_t{rows.size()}));
  BlockEntries matrix;
  matrix.comm = rows.comm;
  for (int row = 0; row < rows.size(); ++row) {
    for (auto n = rows.start[row]; n < rows.start[row + 1]; ++n) {
      if (rows.value[n] == 0 && rows.column[n] != row) continue;
      matrix.rows.push_back(static_cast<int>(rows.global[row]));
      matrix.columns.push_back(static_cast<int>(rows.global[rows.column[n]]));
      matrix.values.push_back(rows.value[n]);
    }
  }
  return matrix;
}

class Factors {
 public:
  Factors(BlockEntries matrix, int owned, bool by_blocks)
      : comm_(matrix.comm), number_(Unwound::next_number(comm_)), owned_(owned), matrix_(std::move(matrix)) {
    Unwound::end_those_of_all_ranks(comm_);
    const auto offsets = offsets_of_ranks(comm_, owned_);
    require_indices_for(offsets.back());
    mumps_.n = static_cast<MUMPS_INT>(offsets.back());
    if (mumps_.n == 0) return;
    set_matrix();
    set_vectors(offsets);
    analyse(by_blocks);
    factorize();
    matrix_ = {};
    mumps_.irn_loc = mumps_.jcn_loc = nullptr;
    mumps_.a_loc = nullptr;
  }
  Factors(const Factors&) = delete;
  Factors& operator=(const Factors&) = delete;

  ~Factors() {
    if (std::uncaught_exceptions() > exceptions_ && size_of(comm_) > 1)
      Unwound::keep(comm_, number_, std::move(instance_));
  }

  void solve(const double* b, double* x) {
    if (mumps_.n == 0) return;
    MPI_Gatherv(b, owned_, MPI_DOUBLE, whole_.data(), counts_.data(), starts_.data(), MPI_DOUBLE, 0, comm_);
    check(mumps_.run(Job::solve));
    MPI_Scatterv(whole_.data(), counts_.data(), starts_.data(), MPI_DOUBLE, x, owned_, MPI_DOUBLE, 0, comm_);
  }

 private:
  // Each array for MUMPS has a spare entry, since it refuses a null pointer even from a rank with no data.
  void set_matrix() {
    auto& [comm, block_sizes, rows, columns, values] = matrix_;
    if (any_over(comm, !std::all_of(values.begin(), values.end(), [](double v) { return std::isfinite(v); })))
      throw Error("the matrix has an entry that is not finite");
    mumps_.nnz_loc = static_cast<MUMPS_INT8>(values.size());
    for (std::vector<int>* indices : {&rows, &columns}) {
      for (int& index : *indices) ++index;
      indices->push_back(0);
    }
    values.push_back(0);
    mumps_.irn_loc = rows.data();
    mumps_.jcn_loc = columns.data();
    mumps_.a_loc = values.data();
    mumps_.control(18) = 3;   // Distributed entries.
    mumps_.control(8) = 8;    // Scale the rows and the columns.
    mumps_.control(13) = 1;   // No ScaLAPACK at the root, which would not report null pivots.
    mumps_.control(14) = 30;  // Spare work space, in percent: zero diagonal blocks delay pivots.
    mumps_.control(24) = 1;   // Count the pivots that are below this share of the scaled matrix's norm.
    mumps_.real_control(3) = 1e-14;
  }

  /// The ranks of a machine draw on one pool, so each machine's sums count.
  void require_memory(double needed, double available) const {
    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(comm_, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    std::array<double, 2> sums = {needed, available};
    sum_over(machine, sums.data(), 2);
    const char* where = size_of(machine) < size_of(comm_) ? " on one machine" : "";
    MPI_Comm_free(&machine);
    collectively(comm_, [&] {
      if (sums[0] <= sums[1]) return;
      throw Error("the direct solver needs " + megabytes(sums[0]) + " of memory" + where + ", and " +
                  megabytes(sums[1]) + " are free");
    });
  }

  /// MUMPS's own choice of an ordering would be PORD in Debian, which ends the process on a full graph.
  void analyse(bool by_blocks) {
    constexpr int given = 1;
    constexpr int minimum_fill = 2;
    const auto entries = static_cast<double>(sum_over(comm_, std::int64_t{mumps_.nnz_loc}));
    if (entries == 0) check(singular);
    std::vector<int> order;
    std::vector<int> block_starts;
    if (by_blocks) {
      block_starts = gathered(comm_, matrix_.block_sizes.data(), matrix_.block_sizes.size());
      block_starts.insert(block_starts.begin(), 1);
      std::partial_sum(block_starts.begin(), block_starts.end(), block_starts.begin());
      mumps_.control(15) = 1;
      mumps_.nblk = static_cast<MUMPS_INT>(block_starts.size() - 1);
      mumps_.blkptr = block_starts.data();
    } else {
      // Rank 0 gathers the two indices of every entry, and orders a graph that holds each entry up to twice.
      const double indices = 4 * entries + 20.0 * mumps_.n;
      require_memory(rank_of(comm_) == 0 ? sizeof(MUMPS_INT) * indices : 0, free_memory_per_rank(comm_));
      order = nested_dissection(comm_, mumps_.n, matrix_.rows.data(), matrix_.columns.data(), mumps_.nnz_loc);
      mumps_.perm_in = order.empty() ? nullptr : order.data();
    }
    mumps_.control(7) = order.empty() ? minimum_fill : given;
    check(mumps_.run(Job::analyse));
    mumps_.perm_in = mumps_.blkptr = nullptr;
  }

  void factorize() {
    constexpr int attempts = 8;
    const double estimate = 1e6 * mumps_.result(15) / (100 + mumps_.control(14));
    const double available = free_memory_per_rank(comm_);
    int status = 0;
    for (int attempt = 0; attempt < attempts; ++attempt) {
      require_memory(estimate * (100 + mumps_.control(14)), available);
      status = mumps_.run(Job::factorize);
      if (!wants_more_work_space(status)) break;
      mumps_.control(14) = 2 * mumps_.control(14) + 40;
    }
    check(status);
    if (mumps_.global_result(28) > 0) check(singular);
  }

  /// The right-hand side lies whole on rank 0, where the solution takes its place. A distributed one
  /// (ICNTL(20) = 10) crashes on MPICH before 4.0, and this is small beside the graph that rank 0 has held.
  void set_vectors(const std::vector<std::int64_t>& offsets) {
    if (rank_of(comm_) != 0) return;
    for (std::size_t rank = 0; rank + 1 < offsets.size(); ++rank) {
      starts_.push_back(static_cast<int>(offsets[rank]));
      counts_.push_back(static_cast<int>(offsets[rank + 1] - offsets[rank]));
    }
    whole_.resize(mumps_.n);
    mumps_.nrhs = 1;
    mumps_.lrhs = mumps_.n;
    mumps_.rhs = whole_.data();
  }

  void check(int status) const {
    if (status >= 0) return;
    if (status == singular || status == -6) throw Error("the matrix is singular");
    if (status == -5 || status == -7 || status == -13) throw Error("the direct solver ran out of memory");
    throw Error("MUMPS failed with INFOG(1) = " + std::to_string(status) +
                " and INFOG(2) = " + std::to_string(mumps_.global_result(2)));
  }

  static constexpr int singular = -10;

  MPI_Comm comm_;
  double number_;
  int exceptions_ = std::uncaught_exceptions();
  std::unique_ptr<Mumps> instance_ = std::make_unique<Mumps>(comm_);
  Mumps& mumps_ = *instance_;
  int owned_;
  BlockEntries matrix_;               ///< With indices from 1, until it is factorized.
  std::vector<int> starts_, counts_;  ///< Of each rank's part of whole_.
  std::vector<double> whole_;
};

}  // namespace

LinearMap<double> direct_inverse(const SparseMatrix& matrix) {
  BlockEntries entries = entries_of(rows_of(matrix));
  const auto factors = std::make_shared<Factors>(std::move(entries), matrix.owned_rows(), false);
  return [factors](const double* b, double* x) { factors->solve(b, x); };
}

LinearMap<double> direct_inverse_of_blocks(BlockEntries matrix) {
  const int owned = std::accumulate(matrix.block_sizes.begin(), matrix.block_sizes.end(), 0);
  const auto factors = std::make_shared<Factors>(std::move(matrix), owned, true);
  return [factors](const double* b, double* x) { factors->solve(b, x); };
}

}  // namespace cartan::detail
