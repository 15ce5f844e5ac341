#include "runs.hpp"

#include <boost/test/unit_test.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <iostream>
#include <limits>
#include <sstream>

#include <cartan/forms/probes.hpp>
#include <cartan/runtime/error.hpp>
#include <cartan/runtime/parallel.hpp>

namespace cartan::test {
namespace {

void check_close(const char* name, const std::vector<double>& a, const std::vector<double>& b) {
  for (std::size_t i = 0; i < a.size(); ++i) {
    BOOST_TEST(std::abs(a[i] - b[i]) < 1e-9 * std::max(1.0, std::abs(a[i])),
               name << " " << i << " is " << a[i] << ", and differs by " << a[i] - b[i]);
  }
}

std::vector<double> integrals_of(const HallMhdDiagnostics& row) {
  return {row.kinetic_energy, row.magnetic_energy, row.dual_magnetic_energy, row.dissipation,
          row.power,          row.dual_gap,        row.cross_helicity};
}

}  // namespace

Leapfrog leapfrog_of(HallMhd& model, double dt) {
  return {dt, [&model](double time, double step) { model.advance_primal(time, step); },
          [&model](double time, double step) { model.advance_dual(time, step); }};
}

Run simulate(const DeRham& complex, const HallMhdSetup& setup, double dt, int steps,
             const std::function<void(HallMhd&, Leapfrog&)>& prepare) {
  HallMhd model(complex, setup);
  model.initialize();
  Leapfrog leapfrog = leapfrog_of(model, dt);
  std::vector<HallMhdDiagnostics> history;
  leapfrog.observe([&](std::int64_t /*step*/, double /*time*/) { history.push_back(model.diagnostics()); });
  if (prepare) prepare(model, leapfrog);
  leapfrog.run_until(steps * dt);
  return {complex, model.fields(), history};
}

void adapt(HallMhd& model, Leapfrog& leapfrog) {
  leapfrog.adapt([&model](double dt) { return model.courant_number(dt); });
}

HallMhdFields initial_fields(const DeRham& complex, const HallMhdSetup& setup) {
  HallMhd model(complex, setup);
  model.initialize();
  return model.fields();
}

HallMhdSetup dissipative_fluid(HallMhdScheme scheme) {
  HallMhdSetup setup = ideal_fluid(scheme);
  setup.viscosity = 0.4;
  setup.resistivity = 0.3;
  return setup;
}

HallMhdSetup ideal_fluid(HallMhdScheme scheme) {
  HallMhdSetup setup;
  setup.scheme = scheme;
  setup.coupling = 0.7;
  setup.hall = 0.2;
  return setup;
}

HallMhdBoundary solid_wall(const Boundary& faces) {
  HallMhdBoundary wall;
  wall.faces = faces;
  wall.normal_velocity = wall.tangential_E = VectorField();
  return wall;
}

HallMhdBoundary slip_wall(const Boundary& faces) {
  HallMhdBoundary wall = solid_wall(faces);
  wall.tangential_vorticity = VectorField();
  return wall;
}

MeshOptions periodic_along(const std::string& axes) {
  MeshOptions options;
  for (const char axis : axes) options.periodic_axes.at(axis - 'x') = true;
  return options;
}

MeshOptions invariant_along(const std::string& axes, const std::string& periodic) {
  MeshOptions options = periodic_along(periodic);
  options.invariant_axes = periodic_along(axes).periodic_axes;
  return options;
}

double drift_of(const Run& run, const std::function<double(const HallMhdDiagnostics&)>& quantity) {
  double drift = 0;
  for (const HallMhdDiagnostics& row : run.history) {
    const double change = std::abs(quantity(row) / quantity(run.history.front()) - 1);
    if (std::isnan(change) || change > drift) drift = change;
  }
  return drift;
}

double dual_energy(const HallMhdDiagnostics& row) {
  return row.dual_kinetic_energy.value() + row.dual_magnetic_energy;
}

void check_invariants(const Run& run) {
  for (const HallMhdDiagnostics& row : run.history) {
    BOOST_TEST(row.total_energy > 0);
    BOOST_TEST(row.energy_residual < 1e-12);
    BOOST_TEST(row.div_u < 1e-12);
    BOOST_TEST(row.div_B < 1e-12);
  }
}

void check_same(const Run& a, const Run& b) {
  const std::vector<Vector> points = {{0.13, 0.21, 0.08}, {0.91, 0.43, 0.57}, {0.42, 0.94, 0.87}};
  const Probes in_a(a.complex, points);
  const Probes in_b(b.complex, points);
  const auto compare = [&](const char* name, auto field) {
    check_close(name, in_a.evaluate((a.fields.*field).any()), in_b.evaluate((b.fields.*field).any()));
  };
  compare("u", &HallMhdFields::u);
  compare("B", &HallMhdFields::B);
  compare("H", &HallMhdFields::H);
  compare("vorticity", &HallMhdFields::vorticity);
  compare("j", &HallMhdFields::j);
  compare("E", &HallMhdFields::E);
  compare("P", &HallMhdFields::P);
  check_close("integral", integrals_of(a.history.back()), integrals_of(b.history.back()));
}

void check_restart(const DeRham& complex, const HallMhdSetup& setup) {
  HallMhd unbroken(complex, setup);
  HallMhd restarted(complex, setup);
  Leapfrog first = leapfrog_of(unbroken, 0.005);
  Leapfrog second = leapfrog_of(restarted, 0.005);
  unbroken.initialize();
  first.run_to(2);

  const State saved = unbroken.state();
  const State loaded = restarted.state();
  for (std::size_t i = 0; i < saved.size(); ++i) *loaded[i].cochain = *saved[i].cochain;
  for (HallMhd* model : {&unbroken, &restarted}) model->resume(2, first.time());
  std::map<std::string, double> numbers;
  unbroken.save(numbers);
  restarted.restore(numbers);
  second.resume(2);
  first.run_to(5);
  second.run_to(5);
  for (std::size_t i = 0; i < saved.size(); ++i) {
    loaded[i].cochain->combine(1, -1, *saved[i].cochain);
    BOOST_TEST(loaded[i].cochain->max_abs() == 0, saved[i].name << " differs");
  }
}

std::string messages_of(const std::function<void()>& work) {
  const std::ostringstream captured;
  std::streambuf* const original = std::cerr.rdbuf(captured.rdbuf());
  try {
    work();
  } catch (...) {
    std::cerr.rdbuf(original);
    throw;
  }
  std::cerr.rdbuf(original);
  return text_from(MPI_COMM_WORLD, 0, captured.str());
}

std::string refusal_of(const std::function<void()>& work) {
  try {
    work();
  } catch (const InputError& error) {
    return error.what();
  }
  return {};
}

double number_after(const std::string& words, const std::string& message) {
  const std::size_t place = message.find(words);
  return place == std::string::npos ? std::numeric_limits<double>::quiet_NaN()
                                    : std::stod(message.substr(place + words.size()));
}

}  // namespace cartan::test
