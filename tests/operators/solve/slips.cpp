// What a program can get wrong without an error: it is made right, or gets a warning.
#include <boost/test/unit_test.hpp>
#include <iostream>
#include <sstream>

#include <cartan/mesh/blocks.hpp>
#include <cartan/operators/solve/newton.hpp>
#include <cartan/operators/transfer.hpp>

#include "shapes.hpp"

namespace cartan::test {
namespace {

std::string warnings_of(const std::function<void()>& work) {
  struct Capture {
    std::ostringstream lines;
    std::streambuf* before = std::cerr.rdbuf(lines.rdbuf());
    ~Capture() { std::cerr.rdbuf(before); }
  } capture;
  work();
  return text_from(MPI_COMM_WORLD, 0, capture.lines.str());
}

void check_silent(const std::function<void()>& work) { BOOST_TEST(warnings_of(work) == ""); }

void check_warns_once(const std::function<void()>& work, const std::string& words) {
  const std::string found = warnings_of([&] {
    work();
    work();
  });
  BOOST_TEST((found.rfind("warning: ") == 0 && found.find(words) != std::string::npos), found);
}

Mesh square(int cells = 4) { return box_mesh({{cells, cells, 1}}, {1, 0, {}, {}, {false, false, true}}); }

}  // namespace

BOOST_AUTO_TEST_SUITE(slips)

BOOST_AUTO_TEST_CASE(essential_data_that_their_own_space_made_zero) {
  const DeRham complex(square(), 2);
  const Boundary wall = complex.mesh().boundary();
  const Space<0> space = complex.forms<0>().with_zero_trace(wall);
  const Trial<0> u(space);
  const Integral laplace = inner(d(u), d(u.test()));
  Cochain<0> mended = reduce(space, 1.0);
  set_trace(mended, wall, 0.0);
  const auto bump = [](const Vector& x) { return std::sin(pi * x[0]) * std::sin(pi * x[1]); };
  for (const Cochain<0>& data : {reduce(complex.forms<0>(), 1.0), reduce(space, bump), mended})
    check_silent([&] { Solver({u}).solve(laplace, {{u, data}}); });
  for (const Cochain<0>& data : {2 * reduce(space, 1.0), project(space, form<0>(1.0))}) {
    Solver solver({u});
    check_warns_once([&] { solver.solve(laplace, {{u, data}}); }, "set_trace");
  }
}

BOOST_AUTO_TEST_CASE(flow_that_enters_a_closed_box) {
  const DeRham complex(square(), 2);
  const Trial<2> u(complex.forms<2>().with_zero_trace(complex.mesh().boundary()));
  const Trial<3> p(complex.forms<3>());
  const Integral darcy = inner(u, u.test()) - inner(p, d(u.test())) + inner(d(u), p.test());
  Cochain<2> given(complex.forms<2>());
  Solver solver({u, p});
  set_trace(given, complex.mesh().boundary(), Vector{1, 0, 0});
  check_silent([&] { solver.solve(darcy, {{u, given}}); });
  set_trace(given, complex.mesh().boundary({"xmax"}), Vector{0.75, 0, 0});
  check_warns_once([&] { solver.solve(darcy, {{u, given}}); }, "source of size 0.25");
}

BOOST_AUTO_TEST_CASE(convection_with_only_natural_conditions_has_a_solution_of_zero_mean) {
  // -Laplacian u + 3 u_x = f has the solution cos(pi x). The integral of f is not zero, but that of exp(-3 x)
  // f is.
  const auto exact = [](const Vector& x) { return std::cos(pi * x[0]); };
  const Form<0> f =
      form<0>([](const Vector& x) { return pi * pi * std::cos(pi * x[0]) - 3 * pi * std::sin(pi * x[0]); });
  for (const Mesh& mesh : {square(), box_mesh({{4, 2, 2}})}) {
    const Trial<0> u(DeRham(mesh, 4).forms<0>());
    const Form<0> v = u.test();
    const Integral equation = inner(d(u), d(v)) + inner(3 * component(d(u), 0) - f, v);
    for (const Method method : {Method::automatic, Method::iterative, Method::direct, Method::trilinos}) {
      Solver solver({u}, {method});
      check_silent([&] { BOOST_TEST(l2_error(solver.solve(equation)[u], exact) < 1e-4); });
      check_warns_once(
          [&] { BOOST_TEST(l2_error(solver.solve(equation == inner(form<0>(2.0), v))[u], exact) < 1e-4); },
          "source of size 2 ");
    }
  }
}

BOOST_AUTO_TEST_CASE(a_solution_of_a_region_that_is_integrated_beyond_it) {
  const Mesh mesh = with_blocks(square(), {{"left", [](const Vector& x) { return x[0] < 0.5; }}});
  const Region left = mesh.region({"left"});
  for (const bool by_newton : {false, true}) {
    const DeRham complex(mesh, 2);
    const Trial<0> u(complex.forms<0>().on(left));
    const Integral equation = inner(u - 1, u.test());
    const Cochain<0> one = by_newton ? Newton({u}).solve(equation, {})[u] : Solver({u}).solve(equation)[u];
    check_silent([&] {
      BOOST_TEST(std::abs(value(integral(star(one), left) + integral(star(restricted(one, left)))) - 1) <
                 1e-12);
      Solver({u}).solve(inner(u - one, u.test()));
      value(integral(star(one + Cochain<0>(complex.forms<0>()))));
    });
    check_warns_once([&] { value(inner(d(one), d(one))); }, "restricted");
  }
}

BOOST_AUTO_TEST_CASE(a_field_that_varies_along_an_invariant_axis) {
  const ScalarField slip = [](const Vector& x) { return x[1] > 0.7 ? x[2] * x[2] : 0; };
  const std::vector<std::function<void(const DeRham&, const ScalarField&)>> uses = {
      [](const DeRham& complex, const ScalarField& f) { reduce(complex.forms<0>(), f); },
      [](const DeRham& complex, const ScalarField& f) { project(complex.forms<0>(), form<0>(f)); },
      [](const DeRham& complex, const ScalarField& f) {
        value(complex, inner(form<0>(f), form<0>(1.0), complex.mesh().boundary()));
      },
      [](const DeRham& complex, const ScalarField& f) {
        Cochain<0> data(complex.forms<0>());
        set_trace(data, complex.mesh().boundary({"ymax"}), f);
      }};
  for (const auto& use : uses) {
    const DeRham complex(square(), 2);
    check_silent([&] { use(complex, [](const Vector& x) { return x[0] * x[1]; }); });
    check_warns_once([&] { use(complex, slip); }, "varies along z");
  }
}

BOOST_AUTO_TEST_CASE(a_density_keeps_its_integral_between_meshes_of_one_domain) {
  const DeRham from(box_mesh(box_of({4, 4, 4}, {1, 1, 1}, 0.1)), 2);
  const DeRham to(box_mesh(box_of({3, 5, 3}, {1, 1, 1}, -0.05)), 3);
  const Cochain<3> step = reduce(from.forms<3>(), [](const Vector& x) { return x[0] < 0.4 ? 10.0 : -1.0; });
  BOOST_TEST(std::abs(value(integral(transfer(step, to.forms<3>()))) - value(integral(step))) < 1e-13);
  const DeRham half(box_mesh(box_of({2, 3, 3}, {0.5, 1, 1}, 0.05)), 2);
  BOOST_TEST(std::abs(value(integral(transfer(reduce(from.forms<3>(), 1.0), half.forms<3>()))) - 0.5) < 1e-3);
}

BOOST_AUTO_TEST_CASE(a_boundary_of_another_mesh_is_refused) {
  const DeRham complex(square(4), 1);
  const Boundary foreign = square(3).boundary({"xmin"});
  Cochain<0> data(complex.forms<0>());
  BOOST_CHECK_THROW(complex.forms<0>().with_zero_trace(foreign), Error);
  BOOST_CHECK_THROW(set_trace(data, foreign, 1.0), Error);
  BOOST_CHECK_THROW(area(complex, foreign), Error);
  BOOST_CHECK_THROW(maximum(data, foreign), Error);
}

BOOST_AUTO_TEST_CASE(a_weak_conductor_does_not_make_a_complex_problem_singular) {
  const DeRham complex(box_mesh({{4, 4, 4}}), 2);
  const Space<1> space = complex.forms<1>().with_zero_trace(complex.mesh().boundary());
  const Trial<1> a(space);
  const Trial<1> b(space);
  const Form<2> source = form<2>([](const Vector& x) { return Vector{0, 0, x[0] * x[1]}; });
  const auto field_with = [&](double air) {
    const Form<0> sigma = form<0>([air](const Vector& x) { return x[0] + x[1] + x[2] < 0.75 ? 300 : air; });
    const Integral equation = inner(d(a) - source, d(a.test())) + inner(d(b), d(b.test())) -
                              inner(sigma * b, a.test()) + inner(sigma * a, b.test());
    return l2_norm(d(Solver({a, b}, {Method::direct, 1e-6}).solve(equation)[a]));
  };
  BOOST_TEST(std::abs(field_with(1e-7) / field_with(1e-3) - 1) < 1e-3);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace cartan::test
