#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "engine/run/plan.h"
#include "engine/run/update_key.h"
#include "engine/run/update_registry.h"

namespace wolff::internal {

// A run's updates, and the turns that they take in each round.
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
  static constexpr int64_t kAnySites = int64_t{1} << 62;

  // It starts with the terms of the resolved run. The system and the check must outlive it.
  Schedule(const RunDescription& run, SpinSystem& system, double temperature,
           const Streams& streams, AbortCheck& abort);

  // Starts a first round of other terms, which name updates of the resolved run. A turn of clusters
  // ends early once it has flipped `most_flips`. That biases the chain, so it is for thermalising.
  void Follow(const std::vector<Term>& terms, int64_t most_flips = kAnySites);
  // Makes the next round the first, in which every term has a turn.
  void Rewind() { round_ = 0; }
  const std::vector<Term>& terms() const { return terms_; }

  // As Update::Run, where a step is a round. It may stop, and go on, within one.
  absl::StatusOr<Work> Run(Work quota, ClusterTally& tally);
  void SetTuning(bool tuning);
  // The first of that name, or null.
  const Update* Find(std::string_view name) const;
  // The terms are not part of it.
  void Transfer(Archive& archive);

 private:
  void EndTurn();

  std::vector<std::string> names_;
  std::vector<std::unique_ptr<Update>> updates_;
  std::vector<Term> terms_;
  // By term.
  std::vector<Update*> turns_;
  int64_t most_flips_ = kAnySites;
  // Such a schedule needs only the next two numbers.
  bool clusters_alone_;
  int64_t turn_ = 0;
  int64_t steps_taken_ = 0;
  int64_t sites_taken_ = 0;
  int64_t round_ = 0;
};

// Those of a resolved run that has passed its checks.
std::vector<Term> TermsOf(const ResolvedRun& resolved);

}  // namespace wolff::internal
