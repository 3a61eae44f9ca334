#include "engine/run/traps/start_check.h"

#include <algorithm>

#include "common/status_macros.h"
#include "engine/run/trap_limits.h"

namespace wolff::internal {
namespace {

constexpr int kHighestLevel = 10;

double EnergyOf(const Well& well) { return well.signature.energy(); }

}  // namespace

StartCheck::StartCheck(const Workbench& bench)
    : bench_(bench),
      starts_(bench),
      scout_(bench, Workbench::User::kStartCheck,
             starts_.rough() && ComparesBonds(bench.run.lattice)),
      rng_(bench.Generator(Workbench::User::kStarts, 0)) {}

void StartCheck::Begin(int64_t warm_up) {
  // The warm-up ends after some 80 spacings at which probes look independent.
  spacing_ = std::max(scout_.least_spacing(), warm_up / 80);
  origin_.spins = TakeSnapshot(bench_.state());
  scout_.Begin({bench_.config.temperature, spacing_, 0, kProbes});
}

absl::StatusOr<int64_t> StartCheck::Advance(int64_t most_sites) {
  WOLFF_ASSIGN_OR_RETURN(const int64_t sites, scout_.Advance(most_sites));
  if (scout_.busy()) return sites;
  if (stage_ == Stage::kTrials) {
    AfterTrial();
  } else if (stage_ == Stage::kLongerRuns) {
    AfterLongerRun();
  } else {
    ContinueDuels();
  }
  return sites;
}

bool StartCheck::Match(const Signature& a, const Signature& b) const {
  return a.Matches(b, bench_.state().has_field());
}

bool StartCheck::tempers_first() const {
  return bench_.sites() <= kSmallSystem && bench_.run.sampling.may_temper;
}

// Whether the scout's magnetization has been far from a well's for some of the time.
bool StartCheck::Lingered(const Well& well) const {
  const int quantity =
      bench_.state().has_field() ? Signature::kMagnetization : Signature::kAbsMagnetization;
  const double few_spins = 1.5 / static_cast<double>(bench_.sites());
  return scout_.signature().spread(quantity) > 3 * well.signature.spread(quantity) + few_spins;
}

void StartCheck::AfterTrial() {
  if (index_ == 0) origin_.signature = scout_.signature();
  const auto is_known = [&](const Well& well) {
    return Match(scout_.signature(), well.signature) && !(wary() && Lingered(well));
  };
  if (std::ranges::none_of(wells_, is_known)) {
    Well found = {index_, 0, {}, scout_.signature()};
    if (std::ssize(wells_) == MostWells(bench_.sites())) {
      const auto highest = std::ranges::max_element(wells_.begin() + 1, wells_.end(), {}, EnergyOf);
      if (EnergyOf(found) < EnergyOf(*highest)) wells_.erase(highest);
    }
    if (std::ssize(wells_) < MostWells(bench_.sites())) {
      found.spins = TakeSnapshot(bench_.state());
      wells_.push_back(std::move(found));
    }
  }
  if (index_ < std::ssize(starts_.list())) {
    const Starts::Start& start = starts_.list()[index_++];
    starts_.Arrange(start, rng_);
    constexpr int64_t kWarySweeps = 24;
    const int64_t settling =
        wary() ? 1 + kWarySweeps * bench_.sites() / (spacing_ + 1) : kProbes / 2;
    scout_.Begin(
        {bench_.config.temperature, spacing_, settling, kProbes, start.cooling, starts_.hot()});
    return;
  }
  if (wells_.size() == 1 || wary()) return Finish();
  stage_ = Stage::kLongerRuns;
  level_ = 1;
  index_ = 0;
  StartLongerRun();
}

// Returns false if no well from `index_` on needs one.
bool StartCheck::StartLongerRun() {
  while (index_ < std::ssize(wells_) && wells_[index_].lasting != 0) ++index_;
  if (index_ == std::ssize(wells_)) return false;
  LoadSnapshot(wells_[index_].spins, bench_.state());
  scout_.Begin({bench_.config.temperature, spacing_ << level_, 0, kProbes});
  return true;
}

// Near a first-order transition a phase may decay in a longer run, and yet have much weight. It
// shows as an energy that is steady, and far from all the others.
bool StartCheck::LooksLikePhase(const Well& well) const {
  const double spread = well.signature.spread(Signature::kEnergy);
  return std::ranges::all_of(wells_, [&](const Well& other) {
    const double other_spread = other.signature.spread(Signature::kEnergy);
    return &other == &well ||
           std::abs(EnergyOf(well) - EnergyOf(other)) > 3 * (spread + other_spread);
  });
}

void StartCheck::AfterLongerRun() {
  Well& well = wells_[index_++];
  const bool stayed = Match(scout_.signature(), well.signature);
  // A larger system's phases last, but its domains look like a phase until they are gone.
  if (LooksLikePhase(well) && bench_.sites() <= kMostTemperedSites && bench_.tuned()) {
    well.lasting = stayed || std::ranges::any_of(wells_, [&](const Well& other) {
                     return Match(scout_.signature(), other.signature);
                   });
  }
  if (stayed || well.lasting == 0) {
    well.signature = scout_.signature();
    well.spins = TakeSnapshot(bench_.state());
  }
  if (StartLongerRun()) return;
  MergeWells();
  if (wells_.size() > 1 && WorthLongerRuns()) {
    ++level_;
    index_ = 0;
    if (StartLongerRun()) return;
  }
  moved_ = Match(wells_[0].signature, origin_.signature) ? 0 : 1;
  // The chain has left a well that had seemed stable, and in a small system it may come back.
  if (moved() && wells_.size() == 1 && tempers_first()) {
    wells_.push_back(origin_);
  }
  wells_.size() == 1 ? Finish() : StartDuels();
}

void StartCheck::MergeWells() {
  for (auto well = wells_.begin() + 1; well != wells_.end();) {
    const auto is_same = [&](const Well& other) { return Match(well->signature, other.signature); };
    well = std::any_of(wells_.begin(), well, is_same) ? wells_.erase(well) : well + 1;
  }
}

// Domains take a time of order L^2 to coarsen, during which the gap closes steadily.
bool StartCheck::WorthLongerRuns() {
  const auto [lowest, highest] = std::ranges::minmax_element(wells_, {}, EnergyOf);
  const double gap = EnergyOf(*highest) - EnergyOf(*lowest);
  const bool closing = gap < 0.85 * std::exchange(energy_gap_, gap);
  if (level_ < (tempers_first() ? 2 : 4)) return true;
  return closing && !tempers_first() && level_ < kHighestLevel && scout_.seconds() < kRescueSeconds;
}

void StartCheck::StartDuels() {
  const int64_t sites = bench_.sites();
  if (sites <= kSmallSystem || sites > kMostJoinedSites || !bench_.run.lattice.regular()) {
    return Finish();
  }
  // The lowest is the likeliest to beat all the others.
  std::ranges::stable_sort(wells_, {}, EnergyOf);
  stage_ = Stage::kDuels;
  seconds_before_duels_ = scout_.seconds();
  index_ = 0;
  opponent_ = 1;
  ContinueDuels();
}

void StartCheck::ContinueDuels() {
  const double allowed = std::max(kRescueSeconds, 2 * seconds_before_duels_);
  while (opponent_ < std::ssize(wells_) && scout_.seconds() - seconds_before_duels_ < allowed) {
    Well& first = wells_[index_];
    Well& second = wells_[opponent_];
    if (first.beaten == 0 && second.beaten == 0) {
      const Duel::Verdict verdict = duel_.Next(bench_, first, second, spacing_, scout_, rng_);
      if (verdict == Duel::Verdict::kOpen) return;
      if (verdict == Duel::Verdict::kFirstWins) second.beaten = 1;
      if (verdict == Duel::Verdict::kSecondWins) first.beaten = 1;
      duel_ = {};
    }
    if (++opponent_ == std::ssize(wells_)) opponent_ = ++index_ + 1;
  }
  Finish();
}

void StartCheck::Finish() {
  stage_ = Stage::kDone;
  std::ranges::stable_sort(wells_, {},
                           [](const Well& well) { return std::pair(well.beaten, EnergyOf(well)); });
  if (wells_[0].start != 0) moved_ = 1;
  LoadSnapshot(moved() ? wells_[0].spins : origin_.spins, bench_.state());
}

std::vector<Well> StartCheck::Unbeaten() const {
  return {wells_.begin(), std::ranges::find(wells_, 1, &Well::beaten)};
}

StartReport StartCheck::Report() const {
  StartReport report = {.starts = std::ssize(starts_.list()) + 1};
  if (wells_.size() == 1) return report;
  report.outcome =
      wells_[1].beaten != 0 ? StartReport::Outcome::kJoined : StartReport::Outcome::kMetastable;
  const double spread = wells_[0].signature.spread(Signature::kEnergy);
  report.first_order = !starts_.glassy() && EnergyOf(wells_[1]) - EnergyOf(wells_[0]) > 2 * spread;
  for (const Well& well : wells_) {
    if (well.beaten != 0 && report.outcome == StartReport::Outcome::kMetastable) break;
    report.endings.push_back({well.start == 0 ? "ordered" : starts_.list()[well.start - 1].name,
                              EnergyOf(well), well.signature.mean(Signature::kMagnetization),
                              well.signature.mean(Signature::kAbsMagnetization)});
  }
  return report;
}

void StartCheck::Transfer(Archive& archive) {
  TransferGenerator(rng_, archive);
  archive.Values(stage_, energy_gap_, seconds_before_duels_);
  archive.Counts(kLargestCount >> (kHighestLevel + 1), spacing_, index_, opponent_);
  archive.Counts(kHighestLevel, level_, moved_);
  duel_.Transfer(archive);
  scout_.Transfer(archive);
  if (!archive.Length(wells_, MostWells(bench_.sites()))) return;
  origin_.Transfer(archive, 0, bench_.state());
  for (Well& well : wells_) well.Transfer(archive, starts_.list().size(), bench_.state());
  const int64_t wells = std::ssize(wells_);
  archive.Require(spacing_ > 0 && scout_.busy() &&
                  (stage_ == Stage::kTrials
                       ? index_ <= std::ssize(starts_.list()) && (wells > 0 || index_ == 0)
                   : stage_ == Stage::kLongerRuns
                       ? index_ < wells
                       : stage_ == Stage::kDuels && index_ < opponent_ && opponent_ < wells));
}

}  // namespace wolff::internal
