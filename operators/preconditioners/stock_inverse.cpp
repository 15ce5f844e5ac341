#include "stock_inverse.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <cartan/forms/reduce.hpp>
#include <cartan/operators/algebra.hpp>
#include <cartan/operators/calculus.hpp>
#include <cartan/runtime/parallel.hpp>

#include "adapters/stock.hpp"
#include "auxiliary.hpp"
#include "equation_view.hpp"

namespace cartan::detail {
namespace {

std::string library_named(const SolverParameters& parameters) {
  const auto found = parameters.find("preconditioner");
  if (found == parameters.end()) return "auto";
  const std::string* name = std::get_if<std::string>(&found->second);
  if (name == nullptr || (*name != "auto" && *name != "Ifpack2" && *name != "MueLu" && *name != "RefMaxwell"))
    throw InputError(R"(the preconditioner must be "auto", "Ifpack2", "MueLu" or "RefMaxwell")");
  return *name;
}

/// Multiplies the matrix by the sign that it returns, so that its trace is positive, and puts 1 on the
/// diagonal of each row that is constrained or empty.
double make_positive(const AnySpace& space, Rows& rows, const std::vector<int>& pins) {
  std::vector<double> diagonal = diagonal_of(rows);
  for (const int n : *space.constrained) {
    if (n < rows.size()) diagonal[n] = 0;
  }
  const double sign =
      sum_over(rows.comm, std::accumulate(diagonal.begin(), diagonal.end(), 0.0)) < 0 ? -1 : 1;
  for (const int pin : pins) diagonal[pin] *= 2;

  std::vector<SparseMatrix::Entry> entries;
  entries.reserve(rows.value.size() + diagonal.size());
  for (int row = 0; row < rows.size(); ++row) {
    entries.push_back({rows.global[row], rows.global[row], diagonal[row] != 0 ? sign * diagonal[row] : 1});
    for (auto n = rows.start[row]; n < rows.start[row + 1]; ++n) {
      if (rows.column[n] != row)
        entries.push_back({rows.global[row], rows.global[rows.column[n]], sign * rows.value[n]});
    }
  }
  rows = summed_rows(rows.comm, rows.size(), rows.size(), std::move(entries));
  return sign;
}

AnySpace unconstrained(const AnySpace& space, int k) {
  AnySpace whole;
  whole.discretization = space.discretization;
  whole.k = k;
  return whole;
}

/// The coefficients of a 1-form are its integrals along the edges of the sub-grid, so RefMaxwell takes any
/// degree as the lowest on that grid.
MaxwellMatrices maxwell_matrices(const AnySpace& space, Rows matrix) {
  const Space<0> nodes(unconstrained(space, 0));
  const Space<1> edges(unconstrained(space, 1));
  MaxwellMatrices matrices{std::move(matrix),
                           curl_curl_rows(edges.any(), 1, 0),
                           incidence_matrix(*space.discretization, 0, free_coefficients(nodes.any()),
                                            free_coefficients(edges.any())),
                           {},
                           {}};
  for (int axis = 0; axis < 3; ++axis) {
    Vector unit = {};
    unit[axis] = 1;
    matrices.spans[axis] = cartan::coefficients(cartan::reduce(edges, unit));
    matrices.positions[axis] =
        cartan::coefficients(cartan::reduce(nodes, [axis](const Vector& x) { return x[axis]; }));
  }
  return matrices;
}

}  // namespace

Rows curl_curl_rows(const AnySpace& space, double mass, double stiffness) {
  const Trial<1> a{Space<1>(space)};
  Integral terms = mass * inner(a, a.test());
  if (stiffness != 0) terms += stiffness * inner(d(a), d(a.test()));
  return LinearEquation({a}, terms).view().rows();
}

StockInverse stock_inverse(const AnySpace& space, Rows matrix, const std::vector<int>& pins, bool is_stiff,
                           const SolverParameters& parameters) {
  std::string library = library_named(parameters);
  if (library == "auto" || (library == "RefMaxwell" && space.k != 1))
    library = !is_stiff || space.k == 2 ? "Ifpack2" : space.k == 1 ? "RefMaxwell" : "MueLu";

  const int size = matrix.size();
  const double sign = make_positive(space, matrix, pins);
  LinearMap<double> inverse;
  if (library == "Ifpack2") {
    inverse = ifpack2_inverse(std::move(matrix), parameters);
  } else if (library == "RefMaxwell") {
    inverse = refmaxwell_cycle(maxwell_matrices(space, std::move(matrix)), parameters);
  } else {
    const std::vector<double> constant =
        space.k == 3 ? cartan::coefficients(cartan::reduce(Space<3>(unconstrained(space, 3)), 1.0))
                     : std::vector<double>(size, 1);
    inverse = muelu_cycle(std::move(matrix), constant, parameters);
  }
  return {library, [inverse = std::move(inverse), sign, size](const double* b, double* x) {
            inverse(b, x);
            if (sign < 0) std::transform(x, x + size, x, std::negate<>());
          }};
}

void check_stock_inverse(const SolverParameters& parameters) {
  library_named(parameters);
  check_muelu_parameters(parameters);
  const auto gives = [&](const std::string& list) {
    return std::any_of(parameters.begin(), parameters.end(),
                       [&](const auto& entry) { return entry.first.rfind(list, 0) == 0; });
  };
  // Values are checked as the libraries set up, here for a chain that is long enough to be coarsened.
  constexpr int links = 1000;
  const auto chain = [&] {
    std::vector<SparseMatrix::Entry> entries;
    for (int n = 0; n < links; ++n) {
      for (int m = std::max(n - 1, 0); m < std::min(n + 2, links); ++m)
        entries.push_back({n, m, n == m ? 2.0 : -1.0});
    }
    return summed_rows(MPI_COMM_SELF, links, links, std::move(entries));
  };
  if (gives("ifpack2/")) ifpack2_inverse(chain(), parameters);
  if (!gives("muelu/")) return;
  SolverParameters quiet = parameters;
  quiet.erase("muelu/verbosity");
  muelu_cycle(chain(), std::vector<double>(links, 1), quiet);
}

}  // namespace cartan::detail
