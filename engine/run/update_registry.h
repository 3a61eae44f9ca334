#pragma once

#include <memory>
#include <utility>

#include "engine/update/clusters/graph_clusters.h"
#include "engine/update/global_moves.h"
#include "engine/update/local/energy_walk.h"
#include "engine/update/local/graph_sweeps.h"

namespace wolff::internal {

// The updates, by name. Each has a factory for each layout that it works on. Null for any other
// name or layout.
template <class Layout>
std::unique_ptr<Update> MakeUpdate(Layout& state, const UpdateSetup& setup) {
  using M = std::remove_cvref_t<decltype(state.model())>;
  if (setup.name == kWolffName) return MakeClusters(state, setup);
  if (setup.name == kGlobalName) return std::make_unique<GlobalMoves<M>>(state, setup);
  if constexpr (std::is_same_v<Layout, GraphState<M>>) {
    if (const auto rule = LocalRuleNamed(setup.name)) return MakeSweeps(state, setup, *rule);
  }
  return nullptr;
}

// A state together with the means to update it, whatever its model and layout.
class SpinSystem {
 public:
  virtual ~SpinSystem() = default;
  virtual State& state() = 0;
  virtual std::unique_ptr<Update> NewUpdate(const UpdateSetup& setup) = 0;
  // Null unless the layout is a graph alone.
  virtual std::unique_ptr<EnergyWalk> NewWalk(double /*coldest*/) { return nullptr; }
};

template <class Layout>
class SpinSystemOf final : public SpinSystem {
 public:
  template <class M>
  SpinSystemOf(const StateSetup& setup, M model) : state_(setup, std::move(model)) {}

  Layout& state() override { return state_; }
  std::unique_ptr<Update> NewUpdate(const UpdateSetup& setup) override {
    return MakeUpdate(state_, setup);
  }
  std::unique_ptr<EnergyWalk> NewWalk([[maybe_unused]] double coldest) override {
    using M = std::remove_cvref_t<decltype(state_.model())>;
    if constexpr (std::is_same_v<Layout, GraphState<M>>) {
      return std::make_unique<GraphEnergyWalk<M>>(state_, coldest);
    } else {
      return nullptr;
    }
  }

 private:
  Layout state_;
};

}  // namespace wolff::internal
