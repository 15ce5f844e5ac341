#include <sys/resource.h>
#include <unistd.h>

#include <boost/test/unit_test.hpp>
#include <fstream>
#include <stdexcept>
#include <string>

#include <cartan/runtime/error.hpp>

#include "adapters/muelu.hpp"
#include "systems.hpp"

using namespace backend_tests;

namespace {

/// Deals the entries, which every rank lists, to the ranks in turn. Of three ranks or more, the first gets no
/// rows.
SparseMatrix distributed(int size, const Entries& all) {
  const int rank = rank_of(MPI_COMM_WORLD);
  const int ranks = size_of(MPI_COMM_WORLD);
  const int idle = ranks > 2 ? 1 : 0;
  const auto first_row = [&](int of) { return size * std::max(of - idle, 0) / (ranks - idle); };
  Entries mine;
  for (std::size_t n = rank; n < all.size(); n += ranks) mine.push_back(all[n]);
  return {MPI_COMM_WORLD, first_row(rank + 1) - first_row(rank), mine};
}

struct Grid {
  int n = 1;
  double wall = 2;     ///< The weight of the links to zero beyond the last layer.
  double stretch = 1;  ///< Multiplies the weights along the first axis.
  double wind = 0;     ///< The size of the skew part.

  int size() const { return n * n * n; }

  /// The 7-point graph Laplacian, with weights that vary.
  Entries entries() const {
    Entries all;
    for (int i = 0; i < size(); ++i) {
      for (const int stride : {1, n, n * n}) {
        const int j = i + stride;
        const double weight = (stride == 1 ? stretch : 1) * (1.5 + std::sin(0.7 * i + stride));
        if (i / stride % n == n - 1) {
          all.push_back({i, i, wall * weight});
        } else {
          all.insert(all.end(),
                     {{i, i, weight}, {j, j, weight}, {i, j, wind - weight}, {j, i, -wind - weight}});
        }
      }
    }
    return all;
  }
  SparseMatrix matrix() const { return distributed(size(), entries()); }
};

Outcome solve_with_multigrid(const SparseMatrix& matrix) {
  const int size = matrix.owned_rows();
  const Values b = image(product_with(matrix), random_values(size, 1));
  return solve(product_with(matrix), in_double(v_cycle<float>(rows_of(matrix)), size), b, 1e-8);
}

auto says(const std::string& text) {
  return [text](const cartan::Error& error) {
    return std::string(error.what()).find(text) != std::string::npos;
  };
}

}  // namespace

BOOST_AUTO_TEST_CASE(a_matrix_sums_entries_from_any_rank) {
  const int size = 7;
  Entries all;
  Values row_sums(size);
  std::mt19937 random(1);
  for (int n = 0; n < 60; ++n) {
    all.push_back({static_cast<int>(random() % size), static_cast<int>(random() % size), n - 20.0});
    row_sums[all.back().row] += all.back().value * static_cast<double>(all.back().column);
  }
  const SparseMatrix matrix = distributed(size, all);
  const int owned = matrix.owned_rows();
  int end = 0;
  MPI_Scan(&owned, &end, 1, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
  Values ids(owned);
  std::iota(ids.begin(), ids.end(), end - owned);
  BOOST_TEST(image(product_with(matrix), ids) ==
             Values(row_sums.begin() + end - owned, row_sums.begin() + end));
  BOOST_CHECK_EXCEPTION(distributed(2, {{0, 2, 1}}), cartan::Error, says("outside"));
}

BOOST_AUTO_TEST_CASE(gmres_applies_each_map_once_an_iteration_and_can_be_reused) {
  const SparseMatrix matrix = Grid{12, 2, 1, 0.5}.matrix();
  const int size = matrix.owned_rows();
  const auto factors = incomplete_factors(matrix, 0);
  int products = 0;
  int sweeps = 0;
  const LinearMap<double> counted = [&](const double* x, double* y) {
    ++products;
    matrix.apply(x, y);
  };
  const LinearMap<double> varying = [&](const double* x, double* y) {
    factors(x, y);
    ++sweeps;
    for (int i = 0; i < size; ++i) y[i] *= 1 + 0.01 * std::sin(i * sweeps);
  };
  const Values ones(size, 1);
  Krylov gmres(MPI_COMM_WORLD, size, 100);
  for (const double reduction : {1e-13, 1e-3, 1e-9}) {
    const Values b = random_values(size, sweeps);
    Values x(size, 1);
    products = sweeps = 0;
    const int iterations = gmres.solve({counted, varying, ones.data()}, b.data(), x.data(), reduction, 100);
    BOOST_TEST(products == iterations);
    BOOST_TEST(sweeps == iterations);
    const double residual = relative_distance(image(product_with(matrix), x), b);
    BOOST_TEST(residual < 1.1 * reduction);
    BOOST_TEST(residual > 0.05 * reduction);
  }
}

BOOST_AUTO_TEST_CASE(gmres_survives_limits_exceptions_and_breakdowns) {
  const SparseMatrix matrix = Grid{4}.matrix();
  const int size = matrix.owned_rows();
  const auto product = product_with(matrix);
  const Values b = random_values(size, 1);
  const LinearMap<double> identity = [&](const double* x, double* y) { std::copy_n(x, size, y); };
  const LinearMap<double> throwing = [](const double*, double*) { throw std::range_error("stop"); };
  Values x(size);
  const Values ones(size, 1);
  Krylov gmres(MPI_COMM_WORLD, size, 8);
  BOOST_CHECK_THROW(gmres.solve({product, throwing, ones.data()}, b.data(), x.data(), 1e-9, 100),
                    std::range_error);
  BOOST_TEST(gmres.solve({product, identity, ones.data()}, b.data(), x.data(), 1e-9, 100) == 8);

  for (const double bad : {0.0, std::nan("")}) {
    int calls = 0;
    const LinearMap<double> failing = [&](const double* in, double* out) {
      identity(in, out);
      if (++calls > 2) std::fill_n(out, size, bad);
    };
    gmres.solve({product, failing, ones.data()}, b.data(), x.data(), 1e-9, 100);
    BOOST_TEST(calls <= 8);
  }
  const Values zero(size);
  BOOST_TEST(gmres.solve({product, identity, ones.data()}, zero.data(), x.data(), 1e-9, 100) == 0);
  BOOST_TEST(x == zero);
}

BOOST_AUTO_TEST_CASE(every_inverse_is_exact_on_one_row) {
  const SparseMatrix matrix = Grid{1}.matrix();
  const int size = matrix.owned_rows();
  const Values x = random_values(size, 1);
  const Values b = image(product_with(matrix), x);
  for (const auto& inverse : {direct_inverse(matrix), incomplete_factors(matrix),
                              in_double(v_cycle<float>(rows_of(matrix)), size)}) {
    BOOST_TEST(relative_distance(image(inverse, b), x) < 1e-6);
    BOOST_TEST(solve(product_with(matrix), inverse, b, 1e-12).residual < 1e-14);
  }
}

BOOST_AUTO_TEST_CASE(multigrid_counts_do_not_grow_with_the_grid) {
  for (const Grid& grid : {Grid{5}, Grid{10}, Grid{30}, Grid{20, 0}, Grid{20, 2, 1000}, Grid{20, 2, 0.001}}) {
    const Outcome outcome = solve_with_multigrid(grid.matrix());
    BOOST_TEST_MESSAGE(grid.n << " " << grid.wall << " " << grid.stretch << ": " << outcome.iterations);
    BOOST_TEST(outcome.residual < 1.1e-8);
    BOOST_TEST(outcome.iterations <= 16);
  }
}

// An aggregate lies on one rank, so without repartitioning 32 ranks could not go below 32 rows.
BOOST_AUTO_TEST_CASE(multigrid_levels_do_not_depend_on_the_ranks) {
  constexpr int coarsest_size = 20;
  const std::vector<CoarseLevel> levels = aggregated_levels(rows_of(Grid{30}.matrix()), coarsest_size);
  std::int64_t rows = Grid{30}.size();
  std::int64_t ranks = 0;
  for (const CoarseLevel& level : levels) {
    const std::int64_t above =
        std::exchange(rows, sum_over(MPI_COMM_WORLD, std::int64_t{level.matrix.size()}));
    ranks = sum_over(MPI_COMM_WORLD, std::int64_t{level.matrix.size() > 0 ? 1 : 0});
    if (rank_of(MPI_COMM_WORLD) == 0) BOOST_TEST_MESSAGE(rows << " rows on " << ranks << " ranks");
    BOOST_TEST(rows < above / 3);
  }
  BOOST_TEST(levels.size() <= 4U);
  BOOST_TEST(rows <= coarsest_size);
  BOOST_TEST(ranks == 1);
}

BOOST_AUTO_TEST_CASE(multigrid_copes_with_nothing_to_coarsen) {
  const Grid grid{12};
  for (const double shift : {1e1, 1e2, 1e6}) {
    Entries all = grid.entries();
    for (int i = 0; i < grid.size(); ++i) all.push_back({i, i, shift});
    BOOST_TEST(solve_with_multigrid(distributed(grid.size(), all)).iterations <= 12);
  }
}

BOOST_AUTO_TEST_CASE(multigrid_is_symmetric) {
  const SparseMatrix matrix = Grid{16}.matrix();
  const int size = matrix.owned_rows();
  const auto cycle = in_double(v_cycle<float>(rows_of(matrix)), size);
  const Values x = random_values(size, 1);
  const Values y = random_values(size, 2);
  BOOST_TEST(std::abs(dot(y, image(cycle, x)) - dot(x, image(cycle, y))) < 1e-6 * dot(x, image(cycle, x)));
}

BOOST_AUTO_TEST_CASE(incomplete_factors_gain_from_fill) {
  const SparseMatrix matrix = Grid{12, 2, 1, 1}.matrix();
  const Values b = random_values(matrix.owned_rows(), 1);
  const Outcome plain = solve(product_with(matrix), incomplete_factors(matrix, 0), b, 1e-10);
  const Outcome filled = solve(product_with(matrix), incomplete_factors(matrix, 1), b, 1e-10);
  BOOST_TEST(plain.iterations < 50);
  BOOST_TEST(filled.iterations < plain.iterations);
  BOOST_TEST(filled.residual < 1.1e-10);
}

BOOST_AUTO_TEST_CASE(the_direct_solver_inverts_badly_scaled_saddle_points) {
  for (const int n : {2, 14}) {
    const Grid grid{n, 2, 1, 0.5};
    Entries all = grid.entries();
    const int constraints = grid.size() / 2;
    for (int c = 0; c < constraints; ++c) {
      const int row = grid.size() + c;
      const int i = 2 * c;
      all.insert(all.end(), {{row, i, 1}, {row, i + 1, -1}, {i, row, 1}, {i + 1, row, -1}});
    }
    for (auto& entry : all) entry.value *= std::pow(10.0, 5 * (entry.row % 5) - 10);
    const SparseMatrix matrix = distributed(grid.size() + constraints, all);
    const auto inverse = direct_inverse(matrix);
    for (const int seed : {1, 2}) {
      const Values x = random_values(matrix.owned_rows(), seed);
      BOOST_TEST(relative_distance(image(inverse, image(product_with(matrix), x)), x) < 1e-10);
    }
  }
}

BOOST_AUTO_TEST_CASE(the_direct_solver_refuses_singular_matrices) {
  BOOST_CHECK_EXCEPTION(direct_inverse(Grid{4, 0}.matrix()), cartan::Error, says("singular"));
  BOOST_CHECK_EXCEPTION(direct_inverse(distributed(3, {{0, 0, 1}, {1, 1, 1}})), cartan::Error,
                        says("singular"));
  BOOST_CHECK_EXCEPTION(direct_inverse(distributed(1, {{0, 0, std::nan("")}})), cartan::Error,
                        says("not finite"));
}

BOOST_AUTO_TEST_CASE(factors_that_one_rank_unwinds_do_not_wait_for_the_others) {
  const auto hold_factors = [](const std::function<void()>& work) {
    const auto inverse = direct_inverse(Grid{4}.matrix());
    work();
  };
  const auto meet = [] { MPI_Barrier(MPI_COMM_WORLD); };
  const bool is_first = rank_of(MPI_COMM_WORLD) == 0;
  BOOST_CHECK_THROW(hold_factors([&] {
                      if (!is_first) meet();
                      throw cartan::Error("failed");
                    }),
                    cartan::Error);
  if (is_first) meet();
  hold_factors(meet);
}

#ifndef __SANITIZE_ADDRESS__  // It needs an unlimited address space.
BOOST_AUTO_TEST_CASE(the_direct_solver_refuses_factors_that_do_not_fit) {
  // A random graph has no small separators, so its factors are nearly dense.
  const int size = 30000;
  std::mt19937 random(1);
  Entries all;
  for (int i = 0; i < size; ++i) {
    all.push_back({i, i, 10});
    for (int n = 0; n < 4; ++n) all.push_back({i, static_cast<int>(random() % size), 1});
  }
  const SparseMatrix matrix = distributed(size, all);

  rlimit original = {};
  getrlimit(RLIMIT_AS, &original);
  rlimit lowered = original;
  std::size_t mapped_pages = 0;
  std::ifstream("/proc/self/statm") >> mapped_pages;
  lowered.rlim_cur = mapped_pages * sysconf(_SC_PAGESIZE) + 100'000'000;
  setrlimit(RLIMIT_AS, &lowered);
  BOOST_TEST(free_memory_per_rank(MPI_COMM_WORLD) < 1.1e8);
  BOOST_CHECK_EXCEPTION(direct_inverse(matrix), cartan::Error, says("MB are free"));
  setrlimit(RLIMIT_AS, &original);
}
#endif
