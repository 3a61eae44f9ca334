#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "engine/run/tempering/ladder.h"
#include "engine/run/traps/start_check.h"

namespace wolff::internal {

// What a single chain does about its start: it anneals before the warm-up if asked to, or checks
// other starts after it. If they leave the matter open, it tempers the chain from then on.
class TrapGuard {
 public:
  explicit TrapGuard(const Workbench& bench);

  // For a new chain, as against one that will be restored.
  void Begin();
  // For a chain whose spins or temperature its owner has set.
  void StandDown();

  bool done() const { return stage_ == Stage::kDone; }
  // Whether Advance must come before more of the chain's own work.
  bool has_work(bool warm) const { return stage_ == Stage::kWaiting ? warm : !done(); }
  struct Step {
    int64_t sites = 0;
    // Whether it has ended with the chain in another state, which must be warmed anew.
    bool moved = false;
  };
  // `warm_up` is the sites that the chain's warm-up took.
  absl::StatusOr<Step> Advance(int64_t most_sites, int64_t warm_up);

  // A tempered chain calls Temper until none are left, then takes a sample, then calls Rearm.
  bool has_turns_left() const { return done() && ladder_ && turns_ < ladder_->turns_per_sample(); }
  absl::StatusOr<int64_t> Temper(int64_t most_sites);
  void Rearm() { turns_ = 0; }

  TrapReports Reports() const;
  // It must come before the state's own.
  void Transfer(Archive& archive);

 private:
  enum class Stage : int64_t { kAnnealing, kWaiting, kChecking, kTempering, kDone };

  bool EndCheck();
  void EndTrialOfLadder();
  void MakeAnnealer();
  void MakeLadder();

  Workbench bench_;
  // Whether the chain has anything to do with it at all.
  bool in_use_;
  Stage stage_;
  std::unique_ptr<Scout> annealer_;
  std::unique_ptr<StartCheck> check_;
  std::unique_ptr<Ladder> ladder_;
  // Where to go on from, should tempering fail.
  Snapshot fallback_;
  std::optional<StartReport> report_;
  int64_t turns_ = 0;
};

}  // namespace wolff::internal
