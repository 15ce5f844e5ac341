#include <cartan/physics/hall_mhd.hpp>

#include <chrono>
#include <cmath>

#include "hall_mhd_model.hpp"

namespace cartan {
namespace {

/// Adds its lifetime to a total.
class Stopwatch {
 public:
  explicit Stopwatch(double& total) : total_(&total) {}
  ~Stopwatch() {
    *total_ += std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }
  Stopwatch(const Stopwatch&) = delete;
  Stopwatch& operator=(const Stopwatch&) = delete;

 private:
  double* total_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace

HallMhd::HallMhd(const DeRham& complex, HallMhdSetup setup)
    : model_(std::make_unique<Model>(complex, std::move(setup))) {}
HallMhd::~HallMhd() = default;
HallMhd::HallMhd(HallMhd&&) noexcept = default;
HallMhd& HallMhd::operator=(HallMhd&&) noexcept = default;

void HallMhd::initialize() {
  const Stopwatch stopwatch(model_->seconds()["initial_fields"]);
  model_->initialize();
}

void HallMhd::advance_primal(double time, double dt) {
  const Stopwatch stopwatch(model_->seconds()["step_1"]);
  model_->advance_primal(time, dt);
}

void HallMhd::advance_dual(double time, double dt) {
  const Stopwatch stopwatch(model_->seconds()["step_2"]);
  model_->advance_dual(time, dt);
}

HallMhdDiagnostics HallMhd::diagnostics() const {
  const Stopwatch stopwatch(model_->seconds()["diagnostics"]);
  return model_->diagnostics();
}

const HallMhdFields& HallMhd::fields() const { return model_->fields(); }

State HallMhd::state() { return model_->state(); }

std::int64_t HallMhd::unknowns() const {
  const DeRham& complex = model_->complex();
  return 3 * complex.forms<1>().size() + 2 * complex.forms<2>().size() + complex.forms<3>().size();
}

double HallMhd::whistler_courant_number(double dt) const { return model_->whistler_courant_number(dt); }

std::map<std::string, double> HallMhd::timers() const { return model_->seconds(); }

double HallMhd::estimate_memory(std::int64_t cells, int degree, int quadrature_points, int ranks) {
  // Fitted to measured peaks: the libraries; the Krylov bases and earlier solutions; the metrics and
  // couplings; and the inverses of the cells' 3-form mass matrices.
  const double sub_cells = std::pow(degree, 3);
  const double points = std::pow(quadrature_points > 0 ? quadrature_points : degree + 1, 3);
  return 90e6 * ranks +
         static_cast<double>(cells) * (5000 * sub_cells + 1000 * points + 12 * sub_cells * sub_cells);
}

}  // namespace cartan
