// What moves whole packs along rows of cells, against the same moves entry by entry.
#include <boost/test/unit_test.hpp>
#include <limits>
#include <tuple>

#include <cartan/forms/detail/incidence.hpp>

#include "fixtures.hpp"
#include "kernels/layout.hpp"
#include "linalg/exterior_matrix.hpp"

using namespace cartan;
using namespace cartan::detail;

namespace {

using Precisions = std::tuple<float, double>;

/// Rows that end at walls, that close on themselves and that lie in a plane; and cells without rows.
std::vector<Mesh> meshes() {
  MeshOptions periodic;
  periodic.periodic_axes = {true, true, true};
  MeshOptions planar;
  planar.invariant_axes = {true, false, false};
  return {box_mesh({{11, 5, 4}}), box_mesh({{19, 2, 1}}, periodic), box_mesh({{1, 21, 9}}, planar),
          box_mesh({{1, 1, 1}}), test::shuffled_box({{4, 3, 3}})};
}

/// Whole numbers, whose sums are exact in any order.
template <class Real>
std::vector<Real> whole_numbers(const Numbering& numbering) {
  std::vector<Real> values;
  values.reserve(numbering.global.size());
  for (const std::int64_t id : numbering.global) values.push_back(static_cast<Real>(id * id % 1009));
  return values;
}

template <class Real>
void check_gather(const Domain& domain, int k) {
  const Numbering& numbering = domain.discretization().numbering(k);
  const std::vector<Real> values = whole_numbers<Real>(numbering);
  std::vector<Pack<Real>> coefficients(numbering.per_cell);
  std::vector<Pack<Real>> factors(numbering.per_cell);
  for (int n = 0; n < numbering.per_cell * lanes<Real>; ++n)
    factors[n / lanes<Real>][n % lanes<Real>] = static_cast<Real>(1 + n % 3);
  std::vector<Real> sums(values.size());
  std::vector<Real> expected(values.size());
  int wrong = 0;
  for (int batch = 0; batch < domain.batches<Real>(); ++batch) {
    const bool scaled = batch % 2 == 1;
    const Gather<Real>& gather = domain.gather<Real>(k);
    std::fill(coefficients.begin(), coefficients.end(),
              Pack<Real>{} + std::numeric_limits<Real>::quiet_NaN());
    scaled ? gather.read(batch, values.data(), factors.data(), coefficients.data())
           : gather.read(batch, values.data(), coefficients.data());
    for (int lane = 0; lane < lanes<Real>; ++lane) {
      for (int i = 0; i < numbering.per_cell; ++i) {
        const int n = domain.cells()[batch * lanes<Real> + lane] * numbering.per_cell + i;
        const Real factor = static_cast<Real>(numbering.sign[n]) * (scaled ? factors[i][lane] : 1);
        wrong += coefficients[i][lane] != factor * values[numbering.index[n]] ? 1 : 0;
        expected[numbering.index[n]] += factor * coefficients[i][lane];
      }
    }
    scaled ? gather.add(batch, coefficients.data(), factors.data(), sums.data())
           : gather.add(batch, coefficients.data(), sums.data());
  }
  BOOST_TEST(wrong == 0);
  BOOST_TEST(sums == expected);
}

template <class Real>
void check_incidence(const std::shared_ptr<const Discretization>& discretization, int k) {
  const Numbering& from = discretization->numbering(k);
  const Numbering& to = discretization->numbering(k + 1);
  const IncidenceRows& rows = incidence_rows(*discretization, k);
  const std::vector<Real> x = whole_numbers<Real>(from);
  const std::vector<Real> y = whole_numbers<Real>(to);
  std::vector<Real> product(y.size());
  std::vector<Real> transposed(x.size());
  for (std::size_t n = 0; n < rows.column.size(); ++n) {
    product[n / rows.width] += static_cast<Real>(rows.sign[n]) * x[rows.column[n]];
    transposed[rows.column[n]] += static_cast<Real>(rows.sign[n]) * y[n / rows.width];
  }
  to.halo.fill_ghosts(product.data());
  from.halo.sum_into_owners(transposed.data());
  from.halo.fill_ghosts(transposed.data());

  const ExteriorMatrix<Real> d(*discretization, k);
  std::vector<Real> found(y.size());
  d.apply(x.data(), found.data());
  BOOST_TEST(found == product);
  found.resize(x.size());
  d.apply_transposed(y.data(), found.data());
  BOOST_TEST(found == transposed);

  AnyCochain cochain(discretization, k);
  std::copy(x.begin(), x.end(), cochain.mutable_values());
  BOOST_TEST(std::equal(product.begin(), product.end(), apply_incidence(cochain).values()));
}

}  // namespace

BOOST_AUTO_TEST_SUITE(packed_moves)

BOOST_AUTO_TEST_CASE_TEMPLATE(a_gather_follows_the_numbering, Real, Precisions) {
  for (const Mesh& mesh : meshes()) {
    for (int degree = 1; degree <= 3; ++degree) {
      const DeRham complex(mesh, degree);
      for (const auto& faces : {std::optional<Boundary>(), std::optional(mesh.boundary())}) {
        for (const auto& domain : domains_of(*complex.forms<0>().any().discretization, faces)) {
          for (int k = 0; k <= 3; ++k) check_gather<Real>(*domain, k);
        }
      }
    }
  }
}

BOOST_AUTO_TEST_CASE_TEMPLATE(d_and_its_transpose_follow_the_incidences, Real, Precisions) {
  for (const Mesh& mesh : meshes()) {
    for (int degree = 1; degree <= 3; ++degree) {
      const DeRham complex(mesh, degree);
      for (int k = 0; k < 3; ++k) check_incidence<Real>(complex.forms<0>().any().discretization, k);
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()
