#pragma once

#include <memory>

#include "engine/state/graph_state.h"
#include "engine/update/clusters/cluster_update.h"
#include "engine/update/clusters/graph_grower.h"

namespace wolff::internal {

// The clusters of the general kernel.
template <RunnableModel M>
class GraphClusters final : public ClusterUpdate {
 public:
  GraphClusters(GraphState<M>& state, const UpdateSetup& setup)
      : ClusterUpdate(state, setup),
        spins_(state.spins()),
        grower_(spins_, setup.temperature, setup.evertz_x) {}

 private:
  using Spin = typename M::Spin;

  struct Hooks {
    void BeforeCluster(Site, const typename M::Move& chosen) { move = &chosen; }
    void OnSite(Site, const Spin& before, const Spin&) {
      projection += model.Projection(*move, before);
    }
    bool ShouldAbandon() { return abort.Poll(); }

    const M& model;
    AbortCheck& abort;
    const typename M::Move* move = nullptr;
    double projection = 0;
  };

  Flipped FlipOne() override {
    Hooks hooks{spins_.model, abort_};
    const Cluster cluster = grower_.Step(spins_, rng_, hooks);
    return {cluster.size, hooks.projection};
  }

  GraphSpins<M>& spins_;
  GraphGrower<M> grower_;
};

template <RunnableModel M>
std::unique_ptr<Update> MakeClusters(GraphState<M>& state, const UpdateSetup& setup) {
  return std::make_unique<GraphClusters<M>>(state, setup);
}

}  // namespace wolff::internal
