#include "forces.hpp"

#include <cmath>
#include <map>

namespace cartan::detail {
namespace {

constexpr double pi = 3.141592653589793;

class Rotation final : public HallMhdPart {
 public:
  explicit Rotation(const Vector& angular_velocity) : angular_velocity_(angular_velocity) {}

  void add_terms(const MidpointStep& step, StepEquation& equation) override {
    equation.add(2 * inner(wedge(form<1>(angular_velocity_), star(step.u)), step.v), Work::none);
  }

 private:
  VectorField angular_velocity_;
};

/// Independent random fields F_n stand at even times. Between two of them the force is cos(a) F_n + sin(a)
/// F_(n+1), where a runs from 0 to pi / 2, so its expected square is constant.
class DriftingForce final : public HallMhdPart {
 public:
  DriftingForce(Mesh mesh, const RandomForce& force)
      : mesh_(std::move(mesh)), band_(force.band), interval_(pi * pi / 8 * force.correlation_time) {
    if (!std::isnormal(interval_) || interval_ < 0)
      throw InputError("the correlation time of a random force must be positive and finite");
    field(0);
  }

  void add_terms(const MidpointStep& step, StepEquation& equation) override {
    const double place = step.centre() / interval_;
    const auto n = static_cast<std::int64_t>(std::floor(place));
    const double angle = pi / 2 * (place - static_cast<double>(n));
    kept_ = {{n, field(n)}, {n + 1, field(n + 1)}};
    equation.add(
        -inner(std::cos(angle) * form<2>(kept_[n]) + std::sin(angle) * form<2>(kept_[n + 1]), step.v));
  }

 private:
  VectorField field(std::int64_t n) const {
    if (const auto found = kept_.find(n); found != kept_.end()) return found->second;
    RandomFieldOptions options = band_;
    options.seed +=
        0x9e3779b97f4a7c15U * static_cast<std::uint64_t>(2 * n + 1);  // Far from the seeds that users give.
    return RandomField(mesh_, options).field();
  }

  Mesh mesh_;
  RandomFieldOptions band_;
  double interval_;
  std::map<std::int64_t, VectorField> kept_;
};

}  // namespace

std::shared_ptr<HallMhdPart> make_rotation(const Vector& angular_velocity) {
  return std::make_shared<Rotation>(angular_velocity);
}

std::shared_ptr<HallMhdPart> make_random_force(const Mesh& mesh, const RandomForce& force) {
  return std::make_shared<DriftingForce>(mesh, force);
}

}  // namespace cartan::detail
