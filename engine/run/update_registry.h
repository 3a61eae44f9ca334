#pragma once

#include <memory>
#include <utility>

#include "engine/update/clusters/graph_clusters.h"

namespace wolff::internal {

// The updates, by name. Each has a factory for each layout that it works on. Null for any other
// name.
template <class Layout>
std::unique_ptr<Update> MakeUpdate(Layout& state, const UpdateSetup& setup) {
  if (setup.name == "wolff") return MakeClusters(state, setup);
  return nullptr;
}

// A state together with the means to update it, whatever its model and layout.
class SpinSystem {
 public:
  virtual ~SpinSystem() = default;
  virtual State& state() = 0;
  virtual std::unique_ptr<Update> NewUpdate(const UpdateSetup& setup) = 0;
};

template <class Layout>
class SpinSystemOf final : public SpinSystem {
 public:
  template <class M>
  SpinSystemOf(const StateSetup& setup, M model) : state_(setup, std::move(model)) {}

  State& state() override { return state_; }
  std::unique_ptr<Update> NewUpdate(const UpdateSetup& setup) override {
    return MakeUpdate(state_, setup);
  }

 private:
  Layout state_;
};

}  // namespace wolff::internal
