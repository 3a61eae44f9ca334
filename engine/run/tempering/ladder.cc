#include "engine/run/tempering/ladder.h"

#include <algorithm>
#include <cmath>

#include "common/status_macros.h"
#include "engine/run/tempering/spacing.h"

namespace wolff::internal {
namespace {

constexpr int64_t kFirstEpochTurns = 8;
// The rungs are placed anew after each of these.
constexpr int kPlacingEpochs = 5;
constexpr int kMostEpochs = 40;

}  // namespace

Ladder::Ladder(const Workbench& bench, Plan plan)
    : bench_(bench),
      plan_(std::move(plan)),
      starts_(bench),
      survey_(std::in_place, bench, starts_, plan_.wanted.back(), adds_rungs()),
      rungs_(MakeIsingRungs(bench, starts_, plan_.copies)),
      rng_(bench.Generator(Workbench::User::kLadder, 0)) {
  if (!rungs_) rungs_ = MakeGeneralRungs(bench, plan_.copies, plan_.shares_system);
}

int Ladder::SlotAt(double temperature, int copy) const {
  const auto rung = std::ranges::lower_bound(temperatures_, temperature) - temperatures_.begin();
  return copy * size() + static_cast<int>(rung);
}

absl::StatusOr<int64_t> Ladder::Advance(int64_t most_sites, Executor* executor) {
  if (stage_ == Stage::kSurvey) {
    WOLFF_ASSIGN_OR_RETURN(const int64_t sites, survey_->Advance(most_sites));
    if (survey_->done()) Build();
    return sites;
  }
  energies_.resize(descending_.size());
  WOLFF_ASSIGN_OR_RETURN(const int64_t sites, rungs_->Turn(!thermalized(), executor, energies_));
  TrySwaps();
  CountRoundTrips();
  ++turns_;
  if (thermalized()) return sites;
  for (size_t slot = 0; slot < energies_.size(); ++slot) {
    energy_sums_[slot % size()] += energies_[slot];
  }
  if (turns_ >= kFirstEpochTurns << epoch_) EndEpoch();
  return sites;
}

void Ladder::Build() {
  constexpr int kFirstAdded = 7;
  const auto sites = static_cast<double>(bench_.sites());
  const std::vector<Well>& wells = survey_->wells();
  const Signature& lowest = wells[0].signature;
  deepest_ = sites * (lowest.energy() + lowest.spread(Signature::kEnergy) +
                      1e-5 * (std::abs(lowest.energy()) + bench_.config.temperature));
  forgets_ = survey_->forgets() ? 1 : 0;
  forgetting_sweeps_ = static_cast<double>(survey_->forgetting()) / sites;

  temperatures_ = plan_.wanted;
  const double warmest = temperatures_.back();
  const int added = std::min(kFirstAdded, plan_.most_rungs - size());
  for (int k = 1; survey_->top() > warmest && k <= added; ++k) {
    temperatures_.push_back(warmest * std::pow(survey_->top() / warmest, 1.0 * k / added));
  }
  temperatures_.erase(std::unique(temperatures_.begin(), temperatures_.end()), temperatures_.end());
  rungs_->Place(temperatures_, {});
  for (int slot = 0; slot < plan_.copies * size(); ++slot) {
    // A second copy must not agree with the first merely for having started alike.
    if (slot < size()) {
      LoadSnapshot(wells[slot % wells.size()].spins, bench_.state());
    } else {
      bench_.state().Randomize(rng_);
    }
    rungs_->Hold(slot, bench_.state());
  }
  descending_.assign(static_cast<size_t>(plan_.copies) * size(), 0);
  survey_.reset();
  stage_ = Stage::kTuning;
  StartEpoch();
}

// Even pairs and odd pairs take turns, so that a replica keeps its direction until it is refused.
void Ladder::TrySwaps() {
  for (int copy = 0; copy < plan_.copies; ++copy) {
    for (int rung = static_cast<int>(turns_ % 2); rung + 1 < size(); rung += 2) {
      const int slot = copy * size() + rung;
      const double cost = (1 / temperatures_[rung] - 1 / temperatures_[rung + 1]) *
                          (energies_[slot + 1] - energies_[slot]);
      if (cost > rng_.Exponential()) continue;
      rungs_->Swap(slot, slot + 1);
      std::swap(energies_[slot], energies_[slot + 1]);
      std::swap(descending_[slot], descending_[slot + 1]);
      ++swaps_[rung];
    }
  }
}

void Ladder::CountRoundTrips() {
  for (int bottom = 0; bottom < plan_.copies * size(); bottom += size()) {
    descending_[bottom + size() - 1] = 1;
    if (descending_[bottom] == 0 || energies_[bottom] > deepest_) continue;
    descending_[bottom] = 0;
    ++round_trips_;
  }
}

void Ladder::EndEpoch() {
  const auto turns = static_cast<double>(turns_);
  warming_sweeps_ += turns * rungs_->sweeps_per_turn();
  warming_seconds_ += turns * rungs_->turn_seconds();
  // The replicas must have made three round trips each, on average, in the last half of the time.
  const int64_t enough = std::max(3 * plan_.copies * size(), 32);
  const bool mixed = round_trips_ >= enough && warming_sweeps_ >= 8 * forgetting_sweeps_;
  const bool spent = 2 * warming_seconds_ > plan_.seconds;
  if (epoch_ < kPlacingEpochs) {
    Respace();
  } else if (epoch_ == kMostEpochs ||
             (plan_.thermalization ? warming_sweeps_ >= *plan_.thermalization : mixed || spent)) {
    return Freeze(mixed && forgets_ != 0);
  }
  ++epoch_;
  StartEpoch();
}

void Ladder::Respace() {
  std::vector<double> means = energy_sums_;
  for (double& mean : means) mean /= static_cast<double>(turns_ * plan_.copies);
  const std::vector<double> placed =
      RespaceLadder(temperatures_, means, plan_.wanted, [&](int wanted, int least) {
        // The first means are rough, so the ladder grows by stages.
        const int count = rungs_->Rounded(std::min(wanted, 4 * size()), least);
        return std::max(std::min(count, plan_.most_rungs), least);
      });
  std::vector<int> sources;
  for (int copy = 0; copy < plan_.copies; ++copy) {
    for (const double temperature : placed) sources.push_back(SlotAt(temperature, copy));
  }
  rungs_->Place(placed, sources);
  temperatures_ = placed;
  descending_.assign(sources.size(), 0);
}

void Ladder::Freeze(bool mixed) {
  constexpr double kLongestSample = 0.004;
  constexpr double kMeasuringShare = 0.1;
  const double turn = rungs_->turn_seconds();
  const double arrival = static_cast<double>(turns_ * plan_.copies) /
                         static_cast<double>(std::max<int64_t>(round_trips_, 1));
  const double turns =
      plan_.sweeps_per_sample
          ? *plan_.sweeps_per_sample / rungs_->sweeps_per_turn()
          : std::max(std::min(arrival / plan_.samples_per_arrival, kLongestSample / turn),
                     plan_.sample_seconds / kMeasuringShare / turn);
  turns_per_sample_ = static_cast<int64_t>(std::clamp(std::round(turns), 1.0, 1e12));
  trial_round_trips_ = round_trips_;
  mixed_ = mixed ? 1 : 0;
  stage_ = Stage::kFrozen;
  StartEpoch();
}

void Ladder::StartEpoch() {
  turns_ = round_trips_ = 0;
  energy_sums_.assign(size(), 0);
  swaps_.assign(size(), 0);
}

LadderReport Ladder::Report() const {
  LadderReport report = {.temperatures = temperatures_,
                         .turns = turns_,
                         .round_trips = round_trips_,
                         .turns_per_sample = turns_per_sample_,
                         .sweeps_per_turn = rungs_->sweeps_per_turn(),
                         .mixed = mixed_ != 0};
  for (int rung = 0; rung + 1 < size(); ++rung) {
    const int64_t tries = plan_.copies * ((turns_ + 1 - rung % 2) / 2);
    report.swap_rates.push_back(static_cast<double>(swaps_[rung]) /
                                static_cast<double>(std::max<int64_t>(tries, 1)));
  }
  return report;
}

void Ladder::Transfer(Archive& archive) {
  TransferGenerator(rng_, archive);
  archive.Values(stage_);
  if (stage_ == Stage::kSurvey) return survey_->Transfer(archive);
  survey_.reset();
  archive.Values(deepest_, forgetting_sweeps_, warming_sweeps_, warming_seconds_);
  archive.Counts(kMostEpochs, epoch_, forgets_, mixed_);
  archive.Counts(kLargestCount, turns_, round_trips_, trial_round_trips_, turns_per_sample_);
  archive.List(temperatures_);
  archive.List(descending_);
  archive.List(energy_sums_);
  archive.List(swaps_);
  const size_t rungs = temperatures_.size();
  const auto falls = [](double a, double b) { return !(a < b); };
  const bool sound =
      (stage_ == Stage::kTuning || (stage_ == Stage::kFrozen && turns_per_sample_ > 0)) &&
      rungs > 0 && size() <= std::max<int64_t>(plan_.most_rungs, std::ssize(plan_.wanted)) &&
      temperatures_[0] == plan_.wanted[0] &&
      std::ranges::adjacent_find(temperatures_, falls) == temperatures_.end() &&
      std::ranges::includes(temperatures_, plan_.wanted) && warming_sweeps_ >= 0 &&
      warming_sweeps_ < 1e18 && descending_.size() == plan_.copies * rungs &&
      energy_sums_.size() == rungs && swaps_.size() == rungs;
  if (!archive.Require(sound)) return;
  if (archive.reading()) rungs_->Place(temperatures_, {});
  rungs_->Transfer(archive);
}

}  // namespace wolff::internal
