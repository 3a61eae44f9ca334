#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "engine/run/plan.h"
#include "engine/run/update_registry.h"

namespace wolff::internal {

// A fixed list of updates, each with its number of steps in a round.
class Schedule {
 public:
  // What tells its random streams from all others.
  struct Streams {
    uint64_t seed;
    uint64_t run;
    uint64_t chain;
    // The number of times that the chain's temperature has been set.
    uint64_t epoch;
  };

  // The system and the check must outlive it.
  Schedule(const RunDescription& run, SpinSystem& system, double temperature,
           const Streams& streams, AbortCheck& abort);

  // As Update::Run, where a step is a round. It may stop, and go on, within one.
  absl::StatusOr<Work> Run(Work quota, ClusterTally& tally);
  int64_t steps_per_round() const;
  void Transfer(Archive& archive);

 private:
  struct Entry {
    std::unique_ptr<Update> update;
    int64_t count;
  };

  std::vector<Entry> entries_;
  // The place within the round.
  int64_t entry_ = 0;
  int64_t steps_taken_ = 0;
};

}  // namespace wolff::internal
