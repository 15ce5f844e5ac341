#include "analysis.hpp"

#include "linalg/vectors.hpp"
#include "residual_weights.hpp"

namespace cartan::detail {

Analysis::Analysis(std::shared_ptr<LinearSystem> system, std::vector<Range> groups, std::vector<double> sizes)
    : system_(std::move(system)),
      groups_(std::move(groups)),
      sizes_(std::move(sizes)),
      floating_(layout().count()),
      projections_(layout().count()),
      weights_("residual weights", layout().size()) {}

void Analysis::update() {
  ++version_;
  const std::vector<Role> before = std::exchange(roles_, find_roles(*system_, groups_, sizes_));
  for (int i = 0; i < layout().count(); ++i) {
    const Role& role = roles_[i];
    if (before.empty() || before[i].gradient_only != role.gradient_only) {
      floating_[i] = role.gradient_only ? FloatingConstants(*system_, i) : FloatingConstants();
      projections_[i] = {};
    }
    floating_[i].follow(*system_, i);
    const auto forget_if_stale = [&](auto& projection) {
      if (projection && !projection->serves(role)) projection.reset();
    };
    forget_if_stale(std::get<0>(projections_[i]));
    forget_if_stale(std::get<1>(projections_[i]));
    if (before.empty() || before[i].size != role.size || before[i].row_scale != role.row_scale ||
        before[i].varies() || role.varies())
      weights_are_plain_ = false;
  }
  reset_weights();
}

void Analysis::scale_weights(int unknown, double factor) {
  double* rows = weights_.data() + layout().offset(unknown);
  convert(layout().size(Range::only(unknown)), factor, rows, rows);
  stress_[unknown] *= factor;
  weights_are_plain_ = false;
  ++weights_version_;
}

void Analysis::reset_weights() {
  if (std::exchange(weights_are_plain_, true)) return;
  stress_.assign(layout().count(), 1);
  set_residual_weights(layout(), roles_, weights_.data());
  ++weights_version_;
}

}  // namespace cartan::detail
