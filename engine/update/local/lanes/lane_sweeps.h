#pragma once

#include <functional>
#include <memory>

#include "engine/random/word_pool.h"
#include "engine/state/lanes/bit_lanes.h"
#include "engine/state/lanes/float_lanes.h"
#include "engine/update/local/sweep_update.h"

namespace wolff::internal {

struct LaneSweepSetup {
  // The state that the lanes belong to, and what to call before they change.
  State& state;
  std::function<void()> before_change;
  const UpdateSetup& update;
  LocalRule rule;
};

// The local updates in SIMD. A sweep goes through the grid's passes, and each site gets its own
// random numbers.
template <class Layout>
class LaneSweeps : public SweepUpdate {
 protected:
  LaneSweeps(Layout& lanes, const LaneSweepSetup& setup, SweepSteps steps)
      : SweepUpdate(setup.state, setup.update, setup.rule, steps),
        lanes_(lanes),
        grid_(lanes.grid()),
        model_(lanes.model()),
        randoms_(setup.update.keys[0], 0.5),
        before_change_(setup.before_change) {}

  // Returns as Sweep does.
  virtual int64_t UpdateSlots(int atom, std::span<const LaneGrid::Slot> slots) = 0;
  void TransferStreams(Archive& archive) override { randoms_.Transfer(archive); }

  Layout& lanes_;
  const LaneGrid& grid_;
  const LaneModel& model_;
  WordPool randoms_;

 private:
  int64_t Sweep() final {
    constexpr size_t kSlotsPerPoll = 1 << 12;
    before_change_();
    int64_t accepted = 0;
    size_t unpolled = 0;
    for (const LaneGrid::Pass& pass : grid_.passes()) {
      accepted += UpdateSlots(pass.atom, pass.slots);
      lanes_.Refresh(pass.copies);
      if ((unpolled += pass.slots.size()) < kSlotsPerPoll) continue;
      unpolled = 0;
      if (abort_.Poll()) break;
    }
    return accepted;
  }

  std::function<void()> before_change_;
};

std::unique_ptr<Update> MakeVectorSweeps(FloatLanes& lanes, const LaneSweepSetup& setup);
std::unique_ptr<Update> MakeStateSweeps(FloatLanes& lanes, const LaneSweepSetup& setup);

inline std::unique_ptr<Update> MakeSweeps(FloatLanes& lanes, const LaneSweepSetup& setup) {
  return lanes.model().space == LaneModel::kVector ? MakeVectorSweeps(lanes, setup)
                                                   : MakeStateSweeps(lanes, setup);
}
std::unique_ptr<Update> MakeSweeps(BitLanes& lanes, const LaneSweepSetup& setup);

}  // namespace wolff::internal
