#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "advice.hpp"
#include "input.hpp"

namespace hall_mhd {

/// cartan::HallMhd, as the driver sees it.
class Model : public driver::Model {
 public:
  void declare(driver::Keys& keys) override { input.declare(keys); }
  void check(driver::Keys& keys) override;
  std::vector<driver::Output> fields() override;
  std::vector<driver::Column> columns() override;

  void set_up(const driver::Settings& settings, const cartan::DeRham& complex) override;
  void start(const driver::Start& start) override;
  cartan::State state() override { return mhd_->state(); }
  void save(cartan::TimeLoop::Numbers& numbers) const override { advice_->save(numbers); }
  void resume(const cartan::CheckpointMetadata& checkpoint) override;

  bool is_staggered() const override { return true; }
  void advance(double time, double dt) override { mhd_->advance_primal(time, dt); }
  void advance_dual(double time, double dt) override { mhd_->advance_dual(time, dt); }
  double courant_number(double dt) const override { return mhd_->courant_number(dt); }

  void diagnose(const driver::Moment& now) override;
  void advise(const driver::Moment& now) override { advice_->after(now, last_, courant_); }
  std::string likely_cause() const override { return advice_->likely_cause(); }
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
  const cartan::DeRham* complex_ = nullptr;
  std::string source_of_B_;  ///< For messages.
  std::optional<cartan::HallMhd> mhd_;
  std::optional<Advice> advice_;
  cartan::HallMhdDiagnostics last_;
  double courant_ = 0;
};

}  // namespace hall_mhd
