#include "engine/run/ensembles/trap_guard.h"

#include "common/status_macros.h"
#include "engine/run/trap_limits.h"

namespace wolff::internal {

TrapGuard::TrapGuard(const Workbench& bench)
    : bench_(bench),
      in_use_(bench.run.sampling.checks_starts || bench.config.start == "annealed"),
      stage_(bench.run.sampling.checks_starts ? Stage::kWaiting : Stage::kDone) {}

void TrapGuard::Begin() {
  if (bench_.config.start != "annealed") return;
  stage_ = Stage::kAnnealing;
  MakeAnnealer();
  Rng rng = bench_.Generator(Workbench::User::kStarts, 2);
  bench_.state().Randomize(rng);
  annealer_->Begin({bench_.config.temperature, annealer_->least_spacing(), 1, 0,
                    Scout::kAnnealingProbes, Starts(bench_).hot()});
}

void TrapGuard::StandDown() {
  stage_ = Stage::kDone;
  annealer_.reset();
  check_.reset();
  ladder_.reset();
  report_.reset();
}

void TrapGuard::MakeAnnealer() {
  annealer_ = std::make_unique<Scout>(bench_, Workbench::User::kAnnealing, /*by_bond=*/false);
}

void TrapGuard::MakeLadder() {
  ladder_ = std::make_unique<Ladder>(bench_, Ladder::Plan{.wanted = {bench_.config.temperature},
                                                          .most_rungs = kMostRescueRungs,
                                                          .shares_system = true,
                                                          .seconds = kRescueSeconds,
                                                          .samples_per_arrival = 16});
}

absl::StatusOr<TrapGuard::Step> TrapGuard::Advance(int64_t most_sites, int64_t warm_up) {
  Step step;
  if (stage_ == Stage::kWaiting) {
    check_ = std::make_unique<StartCheck>(bench_);
    check_->Begin(warm_up);
    stage_ = Stage::kChecking;
  } else if (stage_ == Stage::kAnnealing) {
    WOLFF_ASSIGN_OR_RETURN(step.sites, annealer_->Advance(most_sites));
    if (!annealer_->busy()) StandDown();
  } else if (stage_ == Stage::kChecking) {
    WOLFF_ASSIGN_OR_RETURN(step.sites, check_->Advance(most_sites));
    if (check_->done()) step.moved = EndCheck();
  } else {
    WOLFF_ASSIGN_OR_RETURN(step.sites, ladder_->Advance(most_sites, nullptr));
    step.moved = ladder_->thermalized();
    if (step.moved) EndTrialOfLadder();
  }
  return step;
}

bool TrapGuard::EndCheck() {
  const std::unique_ptr<StartCheck> check = std::move(check_);
  report_ = check->Report();
  if (report_->outcome != StartReport::Outcome::kMetastable || !bench_.run.sampling.may_temper) {
    stage_ = Stage::kDone;
    return check->moved();
  }
  stage_ = Stage::kTempering;
  fallback_ = TakeSnapshot(bench_.state());
  MakeLadder();
  ladder_->Begin(check->Unbeaten());
  return false;
}

void TrapGuard::EndTrialOfLadder() {
  stage_ = Stage::kDone;
  const Snapshot fallback = std::exchange(fallback_, {});
  if (ladder_->Report().mixed) {
    report_->outcome = StartReport::Outcome::kTempered;
    ladder_->rungs().Show(0, bench_.state());
    return;
  }
  // The last epoch took half of the time.
  report_->tempered_seconds = ladder_->thermalization_seconds() / 2;
  report_->round_trips = ladder_->trial_round_trips();
  ladder_.reset();
  LoadSnapshot(fallback, bench_.state());
}

absl::StatusOr<int64_t> TrapGuard::Temper(int64_t most_sites) {
  // Between calls the chain's state is that of the bottom rung, but only the rungs' copy counts.
  if (turns_ == 0) ladder_->rungs().Hold(0, bench_.state());
  int64_t sites = 0;
  for (; sites < most_sites && has_turns_left(); ++turns_) {
    WOLFF_ASSIGN_OR_RETURN(const int64_t more, ladder_->Advance(most_sites, nullptr));
    sites += more;
  }
  ladder_->rungs().Show(0, bench_.state());
  return sites;
}

TrapReports TrapGuard::Reports() const {
  if (!done()) return {};
  return {.start = report_,
          .ladder = ladder_ ? std::optional(ladder_->Report()) : std::optional<LadderReport>()};
}

void TrapGuard::Transfer(Archive& archive) {
  if (!in_use_) return;
  TrapReports reports = {.start = report_};
  int64_t has_ladder = ladder_ ? 1 : 0;
  archive.Values(stage_);
  archive.Counts(kLargestCount, has_ladder, turns_);
  reports.Transfer(archive);
  report_ = reports.start;
  const bool tempering = stage_ == Stage::kTempering;
  if (!archive.Require(stage_ >= Stage::kAnnealing && stage_ <= Stage::kDone &&
                       (has_ladder != 0 ? report_ && stage_ >= Stage::kTempering : !tempering))) {
    return;
  }
  if (stage_ == Stage::kAnnealing) {
    if (!annealer_) MakeAnnealer();
    annealer_->Transfer(archive);
    archive.Require(annealer_->busy());
  } else if (stage_ == Stage::kChecking) {
    if (!check_) check_ = std::make_unique<StartCheck>(bench_);
    check_->Transfer(archive);
  } else if (has_ladder != 0) {
    if (!ladder_) MakeLadder();
    ladder_->Transfer(archive);
    archive.Require(ladder_->thermalized() == done());
    if (tempering) TransferSnapshot(fallback_, bench_.state(), archive);
  }
}

}  // namespace wolff::internal
