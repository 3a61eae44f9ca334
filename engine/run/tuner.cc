#include "engine/run/tuner.h"

#include <algorithm>
#include <cmath>

namespace wolff::internal {
namespace {

// The weight of the shortest sample. Shorter ones would fill the disk for little gain.
constexpr double kShortestSample = 2500;
// After each lap, an entrant whose score is this far above the leader's drops out.
constexpr std::array kDropRatios = {2.0, 1.5, 1.3, 1.2, 1.0};
// A burst lasts for about this many of the leader's independent samples.
constexpr double kSamplesPerBurst = 32;
// A run of a system that is this slow is likely to be short. So its bursts are, and it gets no more
// laps.
constexpr double kLongRace = 2e9;
constexpr int64_t kLongestBurst = 2048;
constexpr int kSurveyClusters = 2048;

// The spacings to consider, which are dense where they are short.
int NextSpacing(int spacing) { return spacing + 1 + spacing / 4; }

}  // namespace

Tuner::Tuner(const Workload& workload, std::vector<Term> menu)
    : mixes_(workload, std::move(menu)), sites_(workload.sites) {
  Derive();
}

int64_t Tuner::most_flips() const {
  if (stage_ == Stage::kOpening) return mixes_.OpeningFlips();
  return stage_ == Stage::kSurvey ? 16 * mixes_.OpeningFlips() : int64_t{1} << 62;
}

double Tuner::cluster_size() const {
  return clusters_.steps == 0 ? 1 : static_cast<double>(clusters_.sites) / clusters_.steps;
}

void Tuner::Derive() {
  entrant_mixes_ = mixes_.Entrants(surveyed_size_);
  if (stage_ == Stage::kOpening) {
    mix_ = mixes_.Opening();
  } else if (stage_ == Stage::kSurvey) {
    mix_ = {{kWolffName, kSurveyClusters}};
  } else if (entrant_ < 0) {
    mix_ = mixes_.Plain();
  } else {
    mix_ = entrant_mixes_[entrant_];
    if (stage_ == Stage::kRace) return;
    mix_ = mixes_.Completed(mix_, rounds_per_sample_, cluster_size(), global_moves_help_ != 0);
  }
}

void Tuner::Start(bool race) {
  stage_ = race ? Stage::kSurvey : Stage::kDone;
  rounds_left_ = race ? 1 : 0;
  if (race && !mixes_.has_clusters()) StartRace();
  Derive();
}

void Tuner::Count(int64_t rounds, const ClusterTally& clusters) {
  rounds_left_ -= rounds;
  if (racing()) clusters_ += {clusters.clusters, clusters.sites};
}

void Tuner::StartRace() {
  stage_ = Stage::kRace;
  surveyed_size_ = cluster_size();
  entrant_mixes_ = mixes_.Entrants(surveyed_size_);
  StartNextBurst();
}

bool Tuner::Probe(double energy, double order, bool global_moves_help) {
  if (stage_ == Stage::kSettling) {
    stage_ = Stage::kDone;
    return false;
  }
  if (stage_ == Stage::kSurvey) {
    StartRace();
    Derive();
    return true;
  }
  const Costs values = {energy, order};
  if (all_probes_++ == 0) origins_ = values;
  for (int k = 0; k < kQuantities; ++k) {
    const double value = values[k] - origins_[k];
    sums_[k] += value;
    squares_[k] += value * value;
    entrants_[entrant_].decays[k].Add(value, probes_, histories_[k]);
  }
  rounds_left_ = RoundsPerProbe(entrant_);
  if (++probes_ < burst_length_) return false;
  if (!StartNextBurst() && !StartNextLap()) Finish(global_moves_help);
  Derive();
  return true;
}

bool Tuner::StartNextBurst() {
  constexpr double kFewestProbes = 16;
  const bool first = all_probes_ == 0;
  // The weight of the leader's independent sample.
  const double pace = first ? 0 : std::ranges::max(LeastCosts());
  while (++entrant_ < std::ssize(entrant_mixes_)) {
    if (entrants_[entrant_].dropped != 0) continue;
    // It could not win even if each turn of its slowest update made the chain forget all.
    const int period = entrant_mixes_[entrant_].front().period;
    const double cycle = period * ProbeWeight(entrant_) / RoundsPerProbe(entrant_);
    if (!first && lap_ == 0 && cycle > 1.5 * pace) {
      entrants_[entrant_].dropped = 1;
      continue;
    }
    const double sample = std::min(pace, 4 * LongestSample());
    const double weight =
        std::clamp(kLongRace / 4, kSamplesPerBurst / 4 * sample, kSamplesPerBurst * sample);
    const double probes = first ? 2 * kSamplesPerBurst : weight / ProbeWeight(entrant_);
    burst_length_ = static_cast<int64_t>(std::clamp<double>(probes, kFewestProbes, kLongestBurst));
    probes_ = 0;
    rounds_left_ = RoundsPerProbe(entrant_);
    return true;
  }
  return false;
}

bool Tuner::StartNextLap() {
  const Costs least = LeastCosts();
  const double best = Judge(Leader(), least).score;
  int left = 0;
  double spent = 0;
  for (int e = 0; e < std::ssize(entrant_mixes_); ++e) {
    spent += entrants_[e].decays[0].counts[0] * ProbeWeight(e);
    if (entrants_[e].dropped != 0) continue;
    entrants_[e].dropped = Judge(e, least).score > kDropRatios[lap_] * best ? 1 : 0;
    left += 1 - entrants_[e].dropped;
  }
  // A lone entrant runs a second lap, for the sake of its spacing.
  if (lap_ + 1 == std::ssize(kDropRatios) || (left == 1 && lap_ > 0) || spent > kLongRace)
    return false;
  ++lap_;
  entrant_ = -1;
  return StartNextBurst();
}

void Tuner::Finish(bool global_moves_help) {
  constexpr int64_t kSamplesToSettle = 8;
  entrant_ = Leader();
  rounds_per_sample_ = Judge(entrant_, LeastCosts()).spacing * RoundsPerProbe(entrant_);
  global_moves_help_ = global_moves_help ? 1 : 0;
  stage_ = Stage::kSettling;
  rounds_left_ = kSamplesToSettle * rounds_per_sample_;
}

int64_t Tuner::RoundsPerProbe(int entrant) const {
  const double round = mixes_.RoundWeight(entrant_mixes_[entrant], surveyed_size_);
  return static_cast<int64_t>(std::ceil(kShortestSample / round));
}

double Tuner::ProbeWeight(int entrant) const {
  return RoundsPerProbe(entrant) * mixes_.RoundWeight(entrant_mixes_[entrant], cluster_size());
}

// About that of clusters alone, so that a run of so many samples does not grow without limit.
double Tuner::LongestSample() const {
  return 2 * mixes_.weights().flipped_site * std::max(3 * sites_, 1024.0);
}

Tuner::Costs Tuner::CostsOf(int entrant, int spacing) const {
  Costs costs{};
  for (int k = 0; k < kQuantities; ++k) {
    const double mean = sums_[k] / all_probes_;
    double variance = squares_[k] / all_probes_ - mean * mean;
    // A quantity that only rounding moves is constant.
    if (variance < 1e-14 * origins_[k] * origins_[k]) variance = 0;
    costs[k] = (spacing * ProbeWeight(entrant) + mixes_.weights().sample) *
               entrants_[entrant].decays[k].Inefficiency(variance, spacing);
  }
  return costs;
}

Tuner::Costs Tuner::LeastCosts() const {
  Costs least = {INFINITY, INFINITY};
  for (int e = 0; e < std::ssize(entrant_mixes_); ++e) {
    for (int spacing = 1; entrants_[e].measured() && spacing <= 16; spacing *= 2) {
      const Costs costs = CostsOf(e, spacing);
      for (int k = 0; k < kQuantities; ++k) least[k] = std::min(least[k], costs[k]);
    }
  }
  return least;
}

// The spacing is the widest that loses little, since it gives the most from a count of samples.
Tuner::Verdict Tuner::Judge(int entrant, const Costs& least) const {
  constexpr double kTolerated = 1.04;
  // The score is nearly the larger of the two ratios to the least costs.
  constexpr double kSharpness = 5;
  // The best of several noisy scores is too good, so a variant of the first sweeps must clearly
  // win.
  const bool is_variant = entrant > 0 && !HasTerm(entrant_mixes_[entrant], kWolffName);
  const double handicap = is_variant ? 1.1 : 1;
  Verdict verdict = {INFINITY, 1};
  Costs own_least = {INFINITY, INFINITY};
  for (int spacing = 1; spacing == 1 || spacing * ProbeWeight(entrant) <= LongestSample();
       spacing = NextSpacing(spacing)) {
    const Costs costs = CostsOf(entrant, spacing);
    double powers = 0;
    bool tolerable = true;
    for (int k = 0; k < kQuantities; ++k) {
      own_least[k] = std::min(own_least[k], costs[k]);
      tolerable = tolerable && costs[k] <= kTolerated * own_least[k];
      powers += std::pow(costs[k] / least[k], kSharpness);
    }
    if (!tolerable) break;
    verdict = {std::min(verdict.score, handicap * std::pow(powers, 1 / kSharpness)), spacing};
  }
  return verdict;
}

int Tuner::Leader() const {
  const Costs least = LeastCosts();
  int leader = 0;
  double best = INFINITY;
  for (int e = 0; e < std::ssize(entrant_mixes_); ++e) {
    if (entrants_[e].dropped != 0) continue;
    if (const double score = Judge(e, least).score; score < best) {
      leader = e;
      best = score;
    }
  }
  return leader;
}

void Tuner::Transfer(Archive& archive) {
  constexpr int64_t kMostRounds = int64_t{1} << 40;
  archive.Values(stage_, rounds_left_, clusters_, surveyed_size_, entrant_, rounds_per_sample_,
                 global_moves_help_);
  if (stage_ == Stage::kRace) {
    archive.Values(lap_, probes_, burst_length_, all_probes_, origins_, sums_, squares_, histories_,
                   entrants_);
  }
  if (!archive.reading()) return;
  const auto within = [](auto value, auto low, auto high) { return value >= low && value <= high; };
  const bool waits = stage_ != Stage::kOpening && stage_ != Stage::kDone;
  const bool sound =
      within(stage_, Stage::kOpening, Stage::kDone) &&
      within(rounds_left_, waits ? 1 : 0, kMostRounds) &&
      (stage_ != Stage::kSurvey || mixes_.has_clusters()) &&
      within(clusters_.steps, 0, clusters_.sites) && within(cluster_size(), 1, sites_) &&
      within(surveyed_size_, 1, sites_) && within(lap_, 0, std::ssize(kDropRatios) - 1) &&
      within(entrant_, stage_ == Stage::kRace ? 0 : -1, std::ssize(entrant_mixes_) - 1) &&
      within(burst_length_, 0, kLongestBurst) && within(probes_, 0, burst_length_) &&
      within(rounds_per_sample_, 1, kMostRounds);
  if (archive.Require(sound)) Derive();
}

}  // namespace wolff::internal
