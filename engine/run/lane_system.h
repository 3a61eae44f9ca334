#pragma once

#include <functional>
#include <memory>
#include <utility>

#include "engine/run/update_registry.h"
#include "engine/state/lanes/lane_state.h"
#include "engine/update/local/lanes/lane_sweeps.h"

namespace wolff::internal {

// An update of the spins in their home layout.
class HomeUpdate final : public Update {
 public:
  HomeUpdate(std::unique_ptr<Update> update, std::function<void()> before_change)
      : update_(std::move(update)), before_change_(std::move(before_change)) {}

  absl::StatusOr<Work> Run(Work quota, ClusterTally& tally) override {
    before_change_();
    return update_->Run(quota, tally);
  }
  void Transfer(Archive& archive) override { update_->Transfer(archive); }

 private:
  std::unique_ptr<Update> update_;
  std::function<void()> before_change_;
};

template <RunnableModel M>
HomeSpins HomeSpinsOf(ModelState<M>& home) {
  if constexpr (std::is_same_v<M, PottsModel>) {
    return {[&](Site site, float* state) { *state = home.PhysicalSpin(site); },
            [&](Site site, const float* state) {
              home.SetBareSpin(site, static_cast<uint16_t>(*state));
            }};
  } else {
    return {[&](Site site, float* values) { home.model().Export(home.PhysicalSpin(site), values); },
            [&](Site site, const float* values) {
              home.SetBareSpin(site, home.model().Import(values));
            }};
  }
}

// Spins that have lanes beside their home, whose layout is hidden here.
template <RunnableModel M>
class LaneSystem final : public SpinSystem {
 public:
  // `state` is that of `home`. `tiles` need not have what HomeSpinsOf gives.
  LaneSystem(const StateSetup& setup, std::unique_ptr<SpinSystem> home, ModelState<M>& state,
             const HomeSpins& tiles, const LaneSplit& split)
      : home_(std::move(home)), state_(setup, state, MakeLanes(setup, state, tiles, split)) {}

  State& state() override { return state_; }

  std::unique_ptr<Update> NewUpdate(const UpdateSetup& setup) override {
    if (setup.name == kGlobalName) return std::make_unique<GlobalMoves<M>>(state_, setup);
    const std::optional<LocalRule> rule = LocalRuleNamed(setup.name);
    if (!rule) {
      return std::make_unique<HomeUpdate>(home_->NewUpdate(setup),
                                          [this] { state_.ChangeAtHome(); });
    }
    const LaneSweepSetup sweeps = {state_, [this] { state_.ChangeInLanes(); }, setup, *rule};
    return bits_ ? MakeSweeps(*bits_, sweeps) : MakeSweeps(*floats_, sweeps);
  }

 private:
  Lanes& MakeLanes(const StateSetup& setup, ModelState<M>& home, const HomeSpins& tiles,
                   const LaneSplit& split) {
    HomeSpins spins = HomeSpinsOf(home);
    spins.locate = tiles.locate;
    if (split.width == kBitLaneCount) {
      spins.bits = tiles.bits;
      return *(bits_ = std::make_unique<BitLanes>(setup, split, LaneModelOf(home.model()), spins));
    }
    spins.floats = tiles.floats;
    return *(floats_ =
                 std::make_unique<FloatLanes>(setup, split, LaneModelOf(home.model()), spins));
  }

  std::unique_ptr<SpinSystem> home_;
  // One of the two.
  std::unique_ptr<BitLanes> bits_;
  std::unique_ptr<FloatLanes> floats_;
  LaneState<M> state_;
};

}  // namespace wolff::internal
