#include "engine/run/schedule.h"

#include "common/status_macros.h"

namespace wolff::internal {

Schedule::Schedule(const RunDescription& run, SpinSystem& system, double temperature,
                   const Streams& streams, AbortCheck& abort) {
  for (const ResolvedRun::Update& update : run.resolved.updates) {
    UpdateSetup setup = {update.name, temperature, run.evertz_x, {}, abort};
    const uint64_t place = entries_.size();
    for (uint64_t use = 0; use < setup.keys.size(); ++use) {
      const uint64_t key = HashKeys({streams.seed, streams.run, streams.chain, use});
      setup.keys[use] =
          place == 0 && streams.epoch == 0 ? key : HashKeys({key, place, streams.epoch});
    }
    entries_.push_back({system.NewUpdate(setup), update.count});
  }
}

absl::StatusOr<Work> Schedule::Run(Work quota, ClusterTally& tally) {
  // Tiny clusters would not repay a call each.
  if (entries_.size() == 1 && entries_[0].count == 1) return entries_[0].update->Run(quota, tally);
  Work done;
  while (done.steps < quota.steps && done.sites < quota.sites) {
    const auto& [update, count] = entries_[entry_];
    WOLFF_ASSIGN_OR_RETURN(const Work work,
                           update->Run({count - steps_taken_, quota.sites - done.sites}, tally));
    done.sites += work.sites;
    if ((steps_taken_ += work.steps) < count) continue;
    steps_taken_ = 0;
    entry_ = (entry_ + 1) % std::ssize(entries_);
    done.steps += entry_ == 0 ? 1 : 0;
  }
  return done;
}

int64_t Schedule::steps_per_round() const {
  int64_t steps = 0;
  for (const Entry& entry : entries_) steps += entry.count;
  return steps;
}

void Schedule::Transfer(Archive& archive) {
  archive.Values(entry_, steps_taken_);
  archive.Require(entry_ >= 0 && entry_ < std::ssize(entries_) && steps_taken_ >= 0 &&
                  steps_taken_ < entries_[entry_].count);
  for (Entry& entry : entries_) entry.update->Transfer(archive);
}

}  // namespace wolff::internal
