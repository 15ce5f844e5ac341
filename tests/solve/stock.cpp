#include "problems.hpp"

using namespace cartan;
using namespace cartan::test;
using namespace std::string_literals;

BOOST_AUTO_TEST_SUITE(stock_path)

BOOST_AUTO_TEST_CASE(muelu_and_refmaxwell_less_than_double_their_iterations_on_a_finer_mesh) {
  const DeRham coarse(curved_cube(4), 2);
  const DeRham fine(curved_cube(8), 2);
  const Solution poisson = solve_laplacian<0>(fine, 0, stock());
  BOOST_TEST(poisson.method() == "Belos with MueLu");
  BOOST_TEST(poisson.iterations() < 2 * solve_laplacian<0>(coarse, 0, stock()).iterations());
  const Solution curl_curl = solve_laplacian<1>(fine, 1, stock());
  BOOST_TEST(curl_curl.method() == "Belos with RefMaxwell");
  BOOST_TEST(curl_curl.iterations() < 2 * solve_laplacian<1>(coarse, 1, stock()).iterations());
}

BOOST_AUTO_TEST_CASE(each_list_reaches_its_library) {
  const DeRham complex(curved_cube(4), 2);
  const auto poisson = [&](const SolverParameters& parameters) {
    return solve_laplacian<0>(complex, 0, stock(parameters)).iterations();
  };
  const int by_default = poisson({});
  BOOST_TEST(poisson({{"muelu/smoother: params/chebyshev: degree", 8}}) < by_default);
  BOOST_TEST(poisson({{"belos/Num Blocks", 2}}) > by_default);
  BOOST_TEST(poisson({{"krylov", "CG"s}}) < 2 * by_default);
  const int jacobi = poisson({{"preconditioner", "Ifpack2"s}});
  BOOST_TEST(poisson({{"preconditioner", "Ifpack2"s}, {"ifpack2/type", "RILUK"s}}) < jacobi);
  const auto schwarz = [&](int fill) {
    return poisson({{"preconditioner", "Ifpack2"s},
                    {"ifpack2/type", "SCHWARZ"s},
                    {"ifpack2/inner preconditioner name", "RILUK"s},
                    {"ifpack2/inner preconditioner parameters/fact: iluk level-of-fill", fill}});
  };
  BOOST_TEST(schwarz(2) < schwarz(0));
  for (const char* name : {"TPETRA GMRES", "TPETRA GMRES SINGLE REDUCE", "TPETRA CG PIPELINE"})
    BOOST_TEST(poisson({{"krylov", std::string(name)}}) < 2 * by_default);
  BOOST_TEST(poisson({{"unknown 1/preconditioner", "Ifpack2"s}}) == jacobi);
  BOOST_TEST(poisson({{"unknown 2/preconditioner", "Ifpack2"s}}) == by_default);

  const DeRham lowest(curved_cube(4), 1);
  const SolverOptions smoother = stock(
      {{"refmaxwell/smoother: type", "CHEBYSHEV"s}, {"refmaxwell/smoother: params/chebyshev: degree", 8}});
  BOOST_TEST(solve_laplacian<1>(lowest, 0.1, smoother).iterations() <
             solve_laplacian<1>(lowest, 0.1, stock()).iterations());
}

BOOST_AUTO_TEST_CASE(muelu_is_symmetric_on_any_ranks_so_that_cg_keeps_up_with_gmres) {
  for (const int cells : {2, 4, 7}) {
    const DeRham complex(curved_cube(cells), 2);
    const int gmres = solve_laplacian<0>(complex, 0, stock()).iterations();
    BOOST_TEST(solve_laplacian<0>(complex, 0, stock({{"krylov", "CG"s}})).iterations() <= gmres + 2);
  }
}

BOOST_AUTO_TEST_CASE(a_pressure_is_found_with_an_opening_or_floating) {
  const DeRham complex(curved_cube(4), 2);
  const Cochain<2> exact_u = random_cochain(complex.forms<2>(), 1);
  const Cochain<3> exact_p = random_cochain(complex.forms<3>(), 2);
  for (const Boundary& wall : {complex.mesh().boundary({"xmin"}), complex.mesh().boundary()}) {
    const auto [u, v] = trial_and_test(complex.forms<2>().with_zero_trace(wall));
    const auto [p, q] = trial_and_test(complex.forms<3>());
    const Integral equation = inner(u - exact_u, v) - inner(p - exact_p, d(v)) - inner(d(u - exact_u), q);
    const Solution solution = Solver({u, p}, stock()).solve(equation, {{u, exact_u}});
    BOOST_TEST(solution.method() == "Belos with Ifpack2 and MueLu");
    BOOST_TEST(distance(solution[u], exact_u) < 1e-9);
    BOOST_TEST(solution.iterations() < 200);
  }
}

BOOST_AUTO_TEST_CASE(refmaxwell_takes_periodic_and_planar_meshes) {
  MeshOptions periodic;
  periodic.periodic_axes = {true, true, true};
  Box plane;
  plane.cells = {8, 8, 1};
  MeshOptions invariant;
  invariant.invariant_axes = {false, false, true};
  for (const Mesh& mesh : {curved_cube(4, periodic), box_mesh(plane, invariant)}) {
    const DeRham complex(mesh, 2);
    const auto [a, b] = trial_and_test(complex.forms<1>());
    const Cochain<1> exact = random_cochain(complex.forms<1>(), 1);
    const Solution solution = Solver({a}, stock()).solve(inner(a - exact, b) + inner(d(a - exact), d(b)));
    BOOST_TEST(solution.method() == "Belos with RefMaxwell");
    BOOST_TEST(distance(solution[a], exact) < 1e-7);
  }
}

BOOST_AUTO_TEST_CASE(the_inverses_are_renewed_when_the_equation_has_moved_away) {
  const DeRham complex(curved_cube(4), 2);
  const auto [u, v] = trial_and_test(complex.forms<0>());
  const Cochain<0> exact = random_cochain(complex.forms<0>(), 1);
  SolverOptions options = stock();
  options.predict = false;
  Solver solver({u}, options);
  BOOST_TEST(solver.solve(inner(u - exact, v)).method() == "Belos with Ifpack2");
  const Integral stiff = inner(u - exact, v) + inner(d(u - exact), d(v));
  BOOST_TEST(distance(solver.solve(stiff)[u], exact) < 1e-8);
  BOOST_TEST(solver.solve(stiff).method() == "Belos with MueLu");
}

BOOST_AUTO_TEST_CASE(a_wrong_parameter_is_refused_by_its_name) {
  const std::vector<std::pair<SolverParameters, std::string>> mistakes = {
      {{{"precondtioner", "MueLu"s}}, "precondtioner"},
      {{{"preconditioner", "hypre"s}}, "RefMaxwell"},
      {{{"krylov", "GMERS"s}}, "GMERS"},
      {{{"krylov", 3}}, "krylov"},
      {{{"belos/Num Block", 3}}, "Num Block"},
      {{{"belos/Maximum Iterations", 3}}, "max_iterations"},
      {{{"ifpack2/type", "ILUU"s}}, "ILUU"},
      {{{"ifpack2/fact: fill", 1}}, "fact: fill"},
      {{{"ifpack2/inner preconditioner parameters/fact: fill", 1}}, "fact: fill"},
      {{{"muelu/max level", 3}}, "max level"},
      {{{"muelu/multigrid algorithm", "magic"s}}, "magic"},
      {{{"muelu/smoother: type", "JACOBY"s}}, "JACOBY"},
      {{{"muelu/max levels", 2.5}}, "int"},
      {{{"refmaxwell/refmaxwell: 11list/max level", 3}}, "max level"},
      {{{"unknown 2/muelu/max level", 3}}, "max level"},
      {{{"unknown 2/krylov", "CG"s}}, "unknown 2/krylov"},
      {{{"unknown 0/preconditioner", "MueLu"s}}, "unknown 0"}};
  for (const auto& mistake : mistakes) {
    const std::string message = message_from<InputError>([&] { check_solver_options(stock(mistake.first)); });
    BOOST_TEST(says(message, mistake.second), message);
    BOOST_TEST(message.size() < 450, message);
  }
}

BOOST_AUTO_TEST_SUITE_END()
