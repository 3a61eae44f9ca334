#pragma once

#include <optional>

#include "engine/measure/recorder.h"
#include "engine/run/prepare.h"
#include "engine/run/schedule.h"
#include "engine/run/simulation.h"
#include "engine/run/tuner.h"
#include "engine/run/warm_up.h"

namespace wolff::internal {

// Takes a chain to its first sample: through the warm-up, and for `auto` and `local` through the
// race that chooses its schedule. Every call must be given the same schedule.
class Pilot {
 public:
  Pilot(const RunConfig& config, const PreparedRun& run, Schedule& schedule);

  bool warm() const { return warm_up_.done(); }
  bool done() const { return tuner_ ? tuner_->done() : warm_up_.done(); }
  // Works toward that, for about `most_sites` at most.
  absl::StatusOr<Work> Advance(int64_t most_sites, Schedule& schedule, Recorder& recorder,
                               State& state);
  // Runs rounds that each keep the Boltzmann distribution, and that it does not count.
  absl::StatusOr<Work> Step(int64_t rounds, Schedule& schedule, ClusterTally& tally) const;

  // These two hold once it is done.
  int64_t RoundsPerSample(const Schedule& schedule) const;
  ChainProgress::Mix DescribeMix(const Schedule& schedule) const;

  // It must come before the schedule's own.
  void Transfer(Archive& archive, Schedule& schedule);

 private:
  void StartRaceIfWarm(Schedule& schedule);
  void Steer(Schedule& schedule) const { schedule.Follow(tuner_->mix(), tuner_->most_flips()); }

  WarmUp warm_up_;
  std::optional<Tuner> tuner_;
  bool races_;
  double sites_;
};

}  // namespace wolff::internal
