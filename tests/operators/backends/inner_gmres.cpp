#include "linalg/inner_gmres.hpp"

#include <boost/test/unit_test.hpp>

#include "systems.hpp"

using namespace backend_tests;

BOOST_AUTO_TEST_CASE(a_long_cycle_in_single_precision_keeps_up_with_belos_in_double) {
  constexpr int size = 1024;
  constexpr double reduction = 3e-5;
  // Eigenvalues from 1 to 100, and a few far above, which cost Gram-Schmidt its orthogonality.
  const auto multiply = [](const auto* x, auto* y) {
    for (int n = 0; n < size; ++n)
      y[n] = static_cast<float>(n < 4 ? 300 * (n + 1) : 1 + 99.0 * n / size) * x[n];
  };
  const auto keep = [](const auto* x, auto* y) { std::copy_n(x, size, y); };
  const Values b = random_values(size, 1);
  const Outcome belos = solve(multiply, keep, b, reduction);

  const Array<float> rows("rows", size);
  const Array<float> ones("ones", size);
  const Array<float> x("x", size);
  std::copy(b.begin(), b.end(), rows.data());
  std::fill_n(ones.data(), size, 1.0F);
  InnerGmres::Problem problem{size, multiply, keep, ones.data()};
  problem.shortest_restart = 200;
  Budget budget{0, 1000};
  InnerGmres(MPI_COMM_WORLD)
      .solve(problem, rows.data(), x.data(), reduction * std::sqrt(dot(b, b)), 200, budget);

  BOOST_TEST(budget.used <= 1.2 * belos.iterations);
  BOOST_TEST(relative_distance(image(multiply, Values(x.data(), x.data() + size)), b) < 3 * reduction);
}
