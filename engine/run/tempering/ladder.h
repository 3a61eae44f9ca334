#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "engine/run/reports.h"
#include "engine/run/tempering/rungs.h"
#include "engine/run/traps/survey.h"

namespace wolff::internal {

// Parallel tempering. It finds its top, places its rungs and thermalises, all by counts, and is
// then frozen. A *round trip* is made by a replica that comes from the top to the bottom, and there
// gets as low in energy as the lowest well that is known. Without that condition, a ladder that had
// melted an ordered phase and could not grow it again would seem to be mixing well.
class Ladder {
 public:
  struct Plan {
    // The temperatures that must be rungs. They rise from that of the bench.
    std::vector<double> wanted;
    // Independent ladders at the same temperatures.
    int copies = 1;
    // With no more than those wanted, none is added.
    int most_rungs = 0;
    // Whether the replicas take turns in the bench's state.
    bool shares_system = false;
    // The nominal CPU time after which thermalisation gives up.
    double seconds = 0;
    // For each replica that arrives at the bottom.
    double samples_per_arrival = 0;
    // The nominal CPU time of measuring a sample.
    double sample_seconds = 0;
    // Sweeps that the user has asked for.
    std::optional<int64_t> thermalization;
    std::optional<double> sweeps_per_sample;
  };

  Ladder(const Workbench& bench, Plan plan);

  // As Survey::Begin.
  void Begin(std::vector<Well> wells) { survey_->Begin(std::move(wells)); }
  bool thermalized() const { return stage_ == Stage::kFrozen; }
  // Takes one turn, or before there are rungs a stretch of the survey. It may overwrite the bench's
  // state. Returns the sites visited or flipped.
  absl::StatusOr<int64_t> Advance(int64_t most_sites, Executor* executor);

  // False until the survey has ended. The rest need it.
  bool has_rungs() const { return stage_ != Stage::kSurvey; }
  Rungs& rungs() const { return *rungs_; }
  int SlotAt(double temperature, int copy = 0) const;
  LadderReport Report() const;
  int64_t turns_per_sample() const { return turns_per_sample_; }
  int64_t thermalization_sweeps() const { return static_cast<int64_t>(warming_sweeps_); }
  double thermalization_seconds() const { return warming_seconds_; }
  // Those of the last epoch of thermalisation.
  int64_t trial_round_trips() const { return trial_round_trips_; }

  void Transfer(Archive& archive);

 private:
  enum class Stage : int64_t { kSurvey, kTuning, kFrozen };

  int size() const { return static_cast<int>(temperatures_.size()); }
  bool adds_rungs() const { return plan_.most_rungs > std::ssize(plan_.wanted); }
  void Build();
  void TrySwaps();
  void CountRoundTrips();
  void EndEpoch();
  void Respace();
  void Freeze(bool mixed);
  void StartEpoch();

  Workbench bench_;
  Plan plan_;
  Starts starts_;
  std::optional<Survey> survey_;
  std::unique_ptr<Rungs> rungs_;
  Rng rng_;

  Stage stage_ = Stage::kSurvey;
  // The total energy that ends a round trip.
  double deepest_ = 0;
  // What the survey found of the top: whether it forgets, and after how many sweeps.
  int64_t forgets_ = 0;
  double forgetting_sweeps_ = 0;
  std::vector<double> temperatures_;
  // By slot: whether its replica has been at the top since its last round trip.
  std::vector<uint8_t> descending_;
  std::vector<double> energies_;

  // Each epoch of tuning is twice as long as the last. The frozen ladder is one endless epoch.
  int64_t epoch_ = 0;
  int64_t turns_ = 0;
  int64_t round_trips_ = 0;
  // By rung, over the epoch and all copies. Its swaps are those with the next.
  std::vector<double> energy_sums_;
  std::vector<int64_t> swaps_;

  double warming_sweeps_ = 0;
  double warming_seconds_ = 0;
  int64_t trial_round_trips_ = 0;
  int64_t mixed_ = 0;
  int64_t turns_per_sample_ = 0;
};

}  // namespace wolff::internal
