#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "engine/base/archive.h"
#include "engine/run/decay.h"
#include "engine/run/mixes.h"
#include "engine/update/update.h"

namespace wolff::internal {

// Chooses the schedule of a thermalised chain, and the rounds between its samples, by a race. In
// each lap, every entrant runs for about the same weight, and those that are clearly behind drop
// out. An entrant's cost is its weight per independent sample, for the energy and for the order.
// The winner is the one whose two costs are least above the best that any entrant has. No clock is
// read.
class Tuner {
 public:
  Tuner(const Workload& workload, std::vector<Term> menu);

  // What the chain is to run now, as for Schedule::Follow.
  const Mixes::Mix& mix() const { return mix_; }
  int64_t most_flips() const;
  Mixes::Mix plain_mix() const { return mixes_.Plain(); }

  // Ends the opening, and begins the race or else settles for the plain mix.
  void Start(bool race);
  bool started() const { return stage_ != Stage::kOpening; }
  bool racing() const { return stage_ == Stage::kSurvey || stage_ == Stage::kRace; }
  bool done() const { return stage_ == Stage::kDone; }

  // Before the next call of Probe.
  int64_t rounds_left() const { return rounds_left_; }
  void Count(int64_t rounds, const ClusterTally& clusters);
  // Returns whether mix() has changed.
  bool Probe(double energy, double order, bool global_moves_help);

  int64_t rounds_per_sample() const { return rounds_per_sample_; }
  double cluster_size() const;
  void Transfer(Archive& archive);

 private:
  // The survey finds the size of the clusters. Settling runs the winner for a while, so that the
  // first sample does not depend on what ended the race.
  enum class Stage : int64_t { kOpening, kSurvey, kRace, kSettling, kDone };
  static constexpr int kQuantities = 2;
  static constexpr int kMostEntrants = 9;
  using Costs = std::array<double, kQuantities>;

  struct Entrant {
    std::array<Decay, kQuantities> decays;
    int64_t dropped = 0;

    bool measured() const { return decays[0].counts[0] > 0; }
  };
  struct Verdict {
    double score;
    // In probes.
    int spacing;
  };

  void StartRace();
  // Each returns false if there is none.
  bool StartNextBurst();
  bool StartNextLap();
  void Finish(bool global_moves_help);
  // Sets all that follows from the numbers in a checkpoint.
  void Derive();

  int64_t RoundsPerProbe(int entrant) const;
  double ProbeWeight(int entrant) const;
  double LongestSample() const;
  Costs CostsOf(int entrant, int spacing) const;
  // Over the entrants that have been measured, and over their spacings.
  Costs LeastCosts() const;
  Verdict Judge(int entrant, const Costs& least) const;
  int Leader() const;

  Mixes mixes_;
  double sites_;
  std::vector<Mixes::Mix> entrant_mixes_;
  Mixes::Mix mix_;

  Stage stage_ = Stage::kOpening;
  int64_t rounds_left_ = 0;
  // Since the opening, and the mean size that the entrants were made for.
  Work clusters_;
  double surveyed_size_ = 1;
  int64_t lap_ = 0;
  // The one that runs, or has won. It is -1 for the plain mix.
  int64_t entrant_ = -1;
  int64_t probes_ = 0;
  int64_t burst_length_ = 0;
  int64_t rounds_per_sample_ = 1;
  int64_t global_moves_help_ = 0;
  // Over all probes, about the first.
  double all_probes_ = 0;
  Costs origins_{};
  Costs sums_{};
  Costs squares_{};
  std::array<Decay::History, kQuantities> histories_{};
  std::array<Entrant, kMostEntrants> entrants_{};
};

}  // namespace wolff::internal
