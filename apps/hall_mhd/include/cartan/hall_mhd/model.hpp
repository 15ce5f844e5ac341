#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <cartan/hall_mhd/input.hpp>

namespace cartan::hall_mhd {

class Advice;

/// HallMhd, as the driver sees it. A program may derive from it, and add parts to input.setup before
/// set_up().
class Model : public driver::Model {
 public:
  Model();
  ~Model() override;

  void declare(driver::Keys& keys) override { input.declare(keys); }
  void check(driver::Keys& keys) override;
  std::vector<driver::Output> fields() override;
  std::vector<driver::Column> columns() override;

  void set_up(const driver::Settings& settings, const DeRham& complex) override;
  void start(const driver::Start& start) override;
  State state() override { return mhd_->state(); }
  void save(TimeLoop::Numbers& numbers) const override;
  void resume(const CheckpointMetadata& checkpoint) override;

  bool is_staggered() const override { return !input.is_midpoint(); }
  void advance(double time, double dt) override;
  StepError step_error() override { return {step_error_, 1}; }
  void undo() override { mhd_->undo_step(); }
  void advance_dual(double time, double dt) override { mhd_->advance_dual(time, dt); }
  double courant_number(double dt) const override { return mhd_->courant_number(dt); }

  void relax(double time, double dt) override { mhd_->relax(time, dt); }
  LinearModel linearized(const driver::Settings& settings) override;
  driver::Words settings_for_stability() const override { return {"discretization.scheme = 'midpoint'"}; }

  void diagnose(const driver::Moment& now) override;
  void advise(const driver::Moment& now) override;
  std::string likely_cause() const override;
  std::pair<driver::SomeCochain, double> compared(const driver::Output& field,
                                                  const driver::Moment& now) const override;

  driver::Facts facts() const override { return {{"scheme", input.scheme_name()}}; }
  driver::Facts stability() const override;
  std::string progress() const override;
  std::string remark(const std::string& subject, std::size_t table) const override;
  std::optional<std::int64_t> unknowns() const override { return mhd_->unknowns(); }
  std::map<std::string, double> timers() const override { return mhd_->timers(); }
  driver::MemoryEstimate memory(const driver::Settings& settings,
                                const driver::MeshSize& size) const override;

  Input input;

 private:
  const driver::Settings* settings_ = nullptr;
  const DeRham* complex_ = nullptr;
  std::string source_of_B_;  ///< For messages.
  std::optional<HallMhd> mhd_;
  std::unique_ptr<Advice> advice_;
  HallMhdDiagnostics last_;
  std::optional<MeshError> mesh_error_;
  double courant_ = 0;
  double step_error_ = 0;
};

}  // namespace cartan::hall_mhd
