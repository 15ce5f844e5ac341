#include "policy.hpp"

#include <algorithm>
#include <cmath>

#include <cartan/runtime/parallel.hpp>
#include <cartan/runtime/text.hpp>

#include "linalg/vectors.hpp"
#include "setback.hpp"
#include "thresholds.hpp"
#include "weak_rows.hpp"

namespace cartan::detail {
namespace {

/// The guess of a nonlinear solve is too poor, which no other preconditioner would mend.
struct Divergence : Error {
  using Error::Error;
};

bool hides_smooth_residuals(const Analysis& analysis) {
  const double largest = analysis.layout().discretization().cached<Stiffness>().typical;
  return std::any_of(analysis.roles().begin(), analysis.roles().end(), [&](const Role& role) {
    return std::abs(role.stiffness.mean) * largest >
           thresholds::stiffness_that_hides_a_law * std::abs(role.mass.mean);
  });
}

}  // namespace

void Policy::Run::sample(int iterations, double norm) {
  record.residuals.push_back({record.iterations + iterations, norm / iterate.first_norm()});
}

Policy::Policy(const Setup& setup) : setup_(&setup), rungs_(rungs_for(setup)) {}

int Policy::iteration_limit(const Layout& layout) const {
  if (rungs_[rung_].patience == 0) return setup_->options.max_iterations;
  double unknowns = 0;
  for (int i = 0; i < layout.count(); ++i) unknowns += static_cast<double>(layout.numbering(i).global_size);
  const double worthwhile = std::max(thresholds::iterations_before_factors,
                                     rungs_[rung_].patience * unknowns / thresholds::unknowns_per_iteration);
  return static_cast<int>(std::min<double>(setup_->options.max_iterations, worthwhile));
}

// Plain sweeps cost less than GMRES around them, as long as each gains a digit.
bool Policy::sweep(Run& run) {
  Iterate& iterate = run.iterate;
  while (!needs_krylov_) {
    if (iterate.norm() <= run.target || run.budget.spent()) return true;
    const double best =
        current_->splits_groups() ? thresholds::reduction_of_groups : thresholds::reduction_of_one_group;
    const double reduction = std::max(best, thresholds::aim_of_last_sweep * run.target / iterate.norm());
    const double gain = iterate.correct([&](double* x) {
      current_->correct(iterate.residual(), x, {iterate.norm(), reduction, &run.budget});
    });
    run.sample(run.budget.used, iterate.norm());
    const bool slow = gain >= thresholds::slow_sweep && iterate.norm() > run.target;
    if (slow && iterate.at_round_off()) return true;
    if (current_->learn(reduction, gain) || !slow) continue;
    needs_krylov_ = gain > std::min(2 * reduction, 0.95) && !run.budget.spent();
  }
  return false;
}

void Policy::sweep_while_fast(Run& run) {
  Iterate& iterate = run.iterate;
  for (double gain = 0;
       gain < thresholds::slow_sharp_sweep && iterate.norm() > run.target && !run.budget.spent();) {
    gain = iterate.correct([&](double* x) {
      current_->correct(iterate.residual(), x, {iterate.norm(), 0, &run.budget});
    });
    run.sample(++run.budget.used, iterate.norm());
  }
}

void Policy::iterate_with_krylov(Run& run) {
  if (run.iterate.norm() <= run.target) return;
  Iterate& iterate = run.iterate;
  const Layout& layout = run.analysis.layout();
  if (!krylov_)
    krylov_.emplace(layout.comm(), layout.size(), thresholds::outer_restart,
                    setup_->options.parameters.map());
  const auto preconditioner = [&](const double* r, double* x) {
    current_->correct(r, x, {1, thresholds::reduction_inside_gmres, &run.budget});
  };
  bool is_careful = false;
  for (int slow_newton_steps = 0; iterate.norm() > run.target && !run.budget.spent();) {
    const int before = run.budget.used;
    const std::size_t samples = run.record.residuals.size();
    const double norm = iterate.norm();
    // Newton's step leaves about the square of the relative residual.
    const double least =
        iterate.is_nonlinear()
            ? std::clamp(0.1 * norm / iterate.first_norm(), thresholds::reduction_of_newtons_step,
                         is_careful ? thresholds::reduction_of_newtons_step : 0.01)
            : thresholds::reduction_of_outer_cycle;
    double promised = 1;
    const double gain = iterate.correct_by(*krylov_, preconditioner, std::max(0.5 * run.target / norm, least),
                                           run.budget, [&](int iterations, double residual) {
                                             promised = residual;
                                             run.sample(run.budget.used + iterations, residual * norm);
                                           });
    if (run.record.residuals.size() > samples) run.record.residuals.pop_back();  // The true one follows.
    run.sample(run.budget.used, iterate.norm());
    if (iterate.norm() > run.target && iterate.at_round_off()) return;
    if (iterate.is_nonlinear() && gain > 0.5 && promised < (is_careful ? 10 * least : 0.1)) {
      // Where a material is weak, a small residual of the linear solve hides a large error.
      if (gain == 1 && !std::exchange(is_careful, true)) continue;
      if (gain < 1 && ++slow_newton_steps < thresholds::slow_newton_steps) continue;
      if (iterate.norm() <= setup_->options.tolerance * iterate.first_norm()) return;
      throw Divergence(text("the solve of ", setup_->name,
                            " failed: Newton's method stalls at a relative residual of ",
                            iterate.norm() / iterate.first_norm(), setup_->options.advice.empty() ? "" : ". ",
                            setup_->options.advice));
    }
    const bool slow = gain > 0.5 || (current_->is_fast_when_new() &&
                                     run.budget.used - before > thresholds::iterations_with_old_factors);
    if (slow && current_->renew()) continue;
    if (gain > (current_->iterates() ? 0.5 : thresholds::stalled_cycle)) return;
  }
}

void Policy::follow(Run& run) {
  if (followed_ != run.analysis.version()) current_->follow(run.analysis);
  followed_ = run.analysis.version();
}

bool Policy::converge(Run& run) {
  if (run.iterate.norm() <= run.target) return true;
  follow(run);
  if (current_->is_sharp()) sweep_while_fast(run);
  if (!current_->iterates() || !sweep(run)) iterate_with_krylov(run);
  return run.iterate.norm() <= run.target || run.iterate.at_round_off();
}

void Policy::move_on() {
  ++rung_;
  current_ = nullptr;
  followed_ = 0;
  needs_krylov_ = false;
}

void Policy::climb(Run& run, double tolerated) {
  const Layout& layout = run.analysis.layout();
  std::optional<Setback> last;
  std::optional<Setback> refusal;  // The last exception, which says more than slow convergence.
  for (; rung_ < rungs_.size(); move_on()) {
    if (rungs_[rung_].wanted && !rungs_[rung_].wanted(run.analysis)) continue;
    if (!current_) current_ = rungs_[rung_].make();
    if (!current_->suits(run.analysis)) {
      if (!last) last = {Setback::Kind::unsuited, current_->name() + " does not suit it"};
      continue;
    }
    if (last)
      report(layout.comm(),
             text("note: ", setup_->name, ": ", last->words, "; moving to ", current_->name()));

    run.budget = {0, iteration_limit(layout)};
    const std::optional<Price> rival = rungs_[rung_].rival ? rungs_[rung_].rival(run.analysis) : std::nullopt;
    const double fair =
        rival ? rival->of_a_digit * std::max(0.0, std::log10(run.iterate.norm() / run.target)) : 0;
    if (rival)
      run.budget.limit = static_cast<int>(
          std::min<double>(run.budget.limit, fair + std::max(1.0, rival->of_the_start - overspent_)));
    bool converged = false;
    try {
      converged = converge(run) || run.iterate.norm() <= tolerated;
      last = run.budget.spent()
                 ? Setback{Setback::Kind::slow, text(current_->name(), " did not finish it within ",
                                                     run.budget.limit, " iterations")}
                 : Setback{Setback::Kind::stalled, current_->name() + " stalled"};
    } catch (const InputError&) {
      throw;
    } catch (const Divergence&) {
      throw;
    } catch (const Error& error) {
      if (rung_ == 0 && setup_->whole) throw;  // The model's own, perhaps on one rank alone.
      last = refusal = Setback::of(current_->name(), error);
    }
    if (converged && followed_ == run.analysis.version()) current_->finished(run.budget.used);
    if (rival) {
      overspent_ = std::max(0.0, overspent_ + run.budget.used - fair);
      last.reset();
    }
    run.record.iterations += std::exchange(run.budget.used, 0);
    run.record.method = current_->name();
    if (converged) return;
  }
  rung_ = 0;
  Setback cause = last.value_or(Setback{Setback::Kind::unsuited, "no method suits it"});
  if (refusal && refusal->words != cause.words) cause = {refusal->kind, refusal->words + "; " + cause.words};
  throw Error(text("the solve of ", setup_->name, " failed: after ", run.record.iterations,
                   " iterations the relative residual is ", run.iterate.norm() / run.iterate.first_norm(),
                   ", and the tolerance is ", setup_->options.tolerance, "; ", cause.words, ". ",
                   cause.remedy(setup_->options)));
}

void Policy::serve_weak_rows(Run& run) {
  Iterate& iterate = run.iterate;
  const Layout& layout = run.analysis.layout();
  for (int round = 0; round < thresholds::weak_rows_rounds; ++round) {
    clear_undriven_groups(run.analysis, iterate);
    // The strong rows have what they need, and must not be asked for more.
    run.target = std::max(run.target, 2 * iterate.norm());
    if (!stress_weak_rows(run.analysis, iterate, setup_->options.tolerance, run.target)) return;
    const std::vector<double> earlier(iterate.solution(), iterate.solution() + layout.size());
    run.budget = {0, iteration_limit(layout)};
    const bool converged = converge(run);
    run.record.iterations += std::exchange(run.budget.used, 0);
    if (converged) continue;

    // Rows without a load may have zero as their solution, and then hold nothing but round-off.
    bool is_loaded = false;
    for (int i = 0; i < layout.count(); ++i)
      is_loaded = is_loaded || (run.analysis.stress(i) > 1 && iterate.first_block_norms()[i] > 0);
    run.analysis.reset_weights();
    iterate.reweigh();
    if (iterate.norm() > run.target) {
      std::copy(earlier.begin(), earlier.end(), iterate.solution());
      iterate.update_residual();
      iterate.reweigh();
    }
    if (is_loaded && !std::exchange(warned_of_weak_rows_, true)) {
      report(layout.comm(), text("warning: ", setup_->name,
                                 " meets its tolerance as a whole, but not in the rows "
                                 "of an unknown that is much smaller than the others"));
    }
    return;
  }
}

void Policy::finish(Run& run, Balance& balance) {
  Analysis& analysis = run.analysis;
  Iterate& iterate = run.iterate;
  const Layout& layout = analysis.layout();
  // Returns whether it changed x.
  const auto polish = [&](const double* residual, double* x) {
    const int before = run.record.iterations;
    for (int i = 0; i < layout.count(); ++i) {
      const Role& role = analysis.roles()[i];
      if (role.kind != Role::Kind::multiplier || layout.space(i).k != 3) continue;
      run.record.iterations += analysis.projection(i).polish(analysis.roles(), residual + layout.offset(i),
                                                             x + layout.offset(role.partner));
    }
    return run.record.iterations > before;
  };
  const double tolerance = setup_->options.tolerance;
  const bool loose = tolerance > thresholds::loose_tolerance;
  // It is the inner iterations that leave smooth residuals; factors leave round-off.
  const bool minds_law = balance.has_law() && (loose || iterate.is_nonlinear() ||
                                               (current_->iterates() && hides_smooth_residuals(analysis)));
  for (int round = 0;
       round < thresholds::polishes && polish(iterate.residual(), iterate.solution()) && (loose || minds_law);
       ++round)
    iterate.update_residual();
  if (!minds_law) return;

  const double allowed = iterate.is_nonlinear() ? 1e-14
                         : loose                ? 0
                                                : thresholds::allowed_defect_of_law * tolerance;
  const auto inverse = [&](const double* r, double* s) {
    follow(run);
    Budget budget{0, setup_->options.max_iterations};
    const Array<double> residual("residual of a direction", layout.size());
    std::copy_n(r, layout.size(), residual.data());
    for (int i = 0; i < layout.count(); ++i)
      analysis.floating(i).make_solvable(residual.data() + layout.offset(i));
    current_->correct(residual.data(), s, {1, thresholds::reduction_inside_gmres, &budget});
    run.record.iterations += std::max(budget.used, 1);
    for (int round = 0; round < thresholds::polishes; ++round) {
      iterate.multiply_roughly(s, residual.data());
      convert(layout.size(), -1, residual.data(), residual.data());
      if (!polish(residual.data(), s)) break;
    }
  };
  // The step along the direction misses its own square in the nonlinear terms.
  for (int round = 0; round < thresholds::polishes; ++round) {
    const double change = balance.enforce(iterate, analysis.weights(), allowed, inverse);
    if (!iterate.is_nonlinear() || change < 1e-7 * iterate.first_norm()) break;
    iterate.update_residual();
  }
}

SolveRecord Policy::solve(Analysis& analysis, Iterate& iterate, Balance& balance) {
  const double tolerance = setup_->options.tolerance;
  const double tolerated = tolerance * iterate.first_norm();
  if (iterate.is_nonlinear()) stress_weak_groups(analysis, iterate);
  Run run{analysis, iterate,
          std::clamp(thresholds::reduction_after_prediction * iterate.norm(),
                     thresholds::beyond_tolerance * tolerated, tolerated)};
  run.sample(0, iterate.norm());
  climb(run, tolerated);
  iterate.is_nonlinear() ? clear_undriven_groups(analysis, iterate) : serve_weak_rows(run);
  finish(run, balance);
  return std::move(run.record);
}

}  // namespace cartan::detail
