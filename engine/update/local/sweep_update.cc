#include "engine/update/local/sweep_update.h"

#include <algorithm>
#include <cmath>

#include "common/status_macros.h"

namespace wolff::internal {

std::optional<LocalRule> LocalRuleNamed(std::string_view name) {
  if (name == kHeatBathName) return LocalRule::kHeatBath;
  if (name == kMetropolisName) return LocalRule::kMetropolis;
  if (name == kOverrelaxName) return LocalRule::kOverrelax;
  return std::nullopt;
}

double MoveChance(double cost_over_t, double restraint) {
  const double factor = std::exp(-std::abs(cost_over_t));
  return (cost_over_t > 0 ? factor : 1) / (1 + restraint * factor);
}

SweepSteps SweepSteps::OfVector(double temperature) {
  return {std::min(std::sqrt(temperature) / 2, 1.0), 1e-30, 2};
}

SweepUpdate::SweepUpdate(State& state, const UpdateSetup& setup, LocalRule rule, SweepSteps steps)
    : rule_(rule),
      beta_(1 / setup.temperature),
      abort_(setup.abort),
      state_(state),
      smallest_step_(steps.smallest),
      largest_step_(rule == LocalRule::kMetropolis ? steps.largest : 0),
      step_(steps.first) {}

absl::StatusOr<Work> SweepUpdate::Run(Work quota, ClusterTally&) {
  const int64_t sites = state_.lattice().sites();
  Work done;
  while (done.steps < quota.steps && done.sites < quota.sites) {
    const int64_t accepted = Sweep();
    if (abort_.aborted()) return absl::AbortedError("stopped inside a sweep");
    done += {1, sites};
    state_.CountChanges(sites);
    if (tuning_ && largest_step_ > 0) Tune(accepted);
  }
  WOLFF_RETURN_IF_ERROR(state_.status());
  return done;
}

void SweepUpdate::Tune(int64_t accepted) {
  constexpr double kWantedShare = 0.4;
  constexpr int64_t kFewestTrials = 1024;
  accepted_ += accepted;
  if ((tried_ += state_.lattice().sites()) < kFewestTrials) return;
  const double share = static_cast<double>(accepted_) / static_cast<double>(tried_);
  step_ = std::clamp(step_ * std::clamp(share / kWantedShare, 0.25, 2.0), smallest_step_,
                     largest_step_);
  tried_ = accepted_ = 0;
}

void SweepUpdate::Transfer(Archive& archive) {
  archive.Values(step_, tried_, accepted_);
  archive.Require(step_ >= smallest_step_ && step_ <= std::max(largest_step_, 1.0) &&
                  accepted_ >= 0 && accepted_ <= tried_ && tried_ <= kMaxSites);
  TransferStreams(archive);
}

}  // namespace wolff::internal
