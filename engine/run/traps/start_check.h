#pragma once

#include <cstdint>
#include <vector>

#include "engine/run/reports.h"
#include "engine/run/traps/duel.h"
#include "engine/run/traps/starts.h"

namespace wolff::internal {

// Tries whether a warm chain would have ended elsewhere from another start. Those that have are run
// for longer, and then joined in pairs. It works in the chain's own state, which it leaves in the
// best of the wells; if all agree, exactly as it found it.
class StartCheck {
 public:
  explicit StartCheck(const Workbench& bench);

  // `warm_up` is the sites that the chain needed to forget its start.
  void Begin(int64_t warm_up);
  bool done() const { return stage_ == Stage::kDone; }
  // Returns the sites that it has visited or flipped: about `most_sites` at most.
  absl::StatusOr<int64_t> Advance(int64_t most_sites);

  // The rest hold once it is done. The outcome is never kTempered.
  StartReport Report() const;
  // Whether the state is another than the one that it began with.
  bool moved() const { return moved_ != 0; }
  // Those that remain, the lowest in energy first.
  std::vector<Well> Unbeaten() const;

  void Transfer(Archive& archive);

 private:
  enum class Stage : int64_t { kTrials, kLongerRuns, kDuels, kDone };
  static constexpr int kProbes = 16;

  // Each takes the result of the scout's errand, and sends it on the next or changes the stage.
  void AfterTrial();
  void AfterLongerRun();
  void ContinueDuels();

  bool tempers_first() const;
  // A small glassy system may have a well that is soon left, but so seldom entered that a run would
  // miss its weight. Tempering it costs little, so any start that is slow to agree is enough.
  bool wary() const { return tempers_first() && starts_.glassy(); }
  bool Lingered(const Well& well) const;

  bool StartLongerRun();
  bool LooksLikePhase(const Well& well) const;
  void MergeWells();
  bool WorthLongerRuns();
  void StartDuels();
  void Finish();
  bool Match(const Signature& a, const Signature& b) const;

  Workbench bench_;
  Starts starts_;
  Scout scout_;
  Rng rng_;

  Stage stage_ = Stage::kTrials;
  int64_t spacing_ = 0;
  // The start or the well that is being run, and in a duel its opponent.
  int64_t index_ = 0;
  int64_t opponent_ = 0;
  // The spacing is doubled so many times.
  int64_t level_ = 0;
  // Between the highest well and the lowest, at the last level.
  double energy_gap_ = 0;
  double seconds_before_duels_ = 0;
  int64_t moved_ = 0;
  Duel duel_;
  // The chain as it was lent.
  Well origin_;
  std::vector<Well> wells_;
};

}  // namespace wolff::internal
