#pragma once

#include <memory>
#include <vector>

#include "engine/state/graph_state.h"
#include "engine/update/local/sweep_update.h"

namespace wolff::internal {

// One site and its neighbours, in the ghost's frame.
template <RunnableModel M>
struct SiteView {
  using Spin = typename M::Spin;

  // Calls visit(weight, the spin at the far end).
  template <class Visit>
  void ForEachBond(Visit visit) const {
    for (const Graph::Link link : graph.links(site)) visit(graph.weight(link), spins[link.site]);
  }

  // The rise in energy, over T, if the spin becomes `other`.
  double Cost(const Spin& other) const {
    double cost = has_field ? model.Field(site, spin) - model.Field(site, other) : 0;
    ForEachBond([&](double weight, const Spin& far) {
      cost += weight * (model.Coupling(spin, far) - model.Coupling(other, far));
    });
    return beta * cost;
  }

  // Metropolis's test.
  Spin Tested(const Spin& other, Rng& rng) const {
    return Cost(other) < rng.Exponential() ? other : spin;
  }

  const M& model;
  const Graph& graph;
  const Spin* spins;
  double beta;
  bool has_field;
  Site site;
  Spin spin;
};

// What a model offers to a sweep. Any model has Metropolis's rule, with the moves of its clusters.
// The built-in ones also have HeatBath(view, rng), and most have Overrelax(view, rng).
template <class M>
struct SiteRules {
  static constexpr double kRestraint = kMetropolisRestraint;

  static SweepSteps Steps(const M&, double) { return {}; }
  // A spin from which the way back is as likely.
  static typename M::Spin Propose(const SiteView<M>& view, double, Rng& rng) {
    return view.model.Act(DrawMove(view.model, rng, view.spin, view.model.Identity()), view.spin);
  }
};

// The local updates of the general kernel. They go through the sites by colour.
template <RunnableModel M>
class GraphSweeps final : public SweepUpdate {
 public:
  GraphSweeps(GraphState<M>& state, const UpdateSetup& setup, LocalRule rule)
      : SweepUpdate(state, setup, rule, Rules::Steps(state.model(), setup.temperature)),
        state_(state),
        rng_({setup.keys[0]}) {}

 private:
  using Rules = SiteRules<M>;
  using View = SiteView<M>;

  int64_t Sweep() override {
    if constexpr (requires(View view) { Rules::HeatBath(view, rng_); }) {
      if (rule_ == LocalRule::kHeatBath) {
        Visit([](const View& view, Rng& rng) { return Rules::HeatBath(view, rng); });
      }
    }
    if constexpr (requires(View view) { Rules::Overrelax(view, rng_); }) {
      if (rule_ == LocalRule::kOverrelax) {
        Visit([](const View& view, Rng& rng) { return Rules::Overrelax(view, rng); });
      }
    }
    if (rule_ != LocalRule::kMetropolis) return 0;
    int64_t accepted = 0;
    Visit([&accepted, width = step()](const View& view, Rng& rng) {
      const typename M::Spin proposed = Rules::Propose(view, width, rng);
      const double cost = view.Cost(proposed);
      const bool moves = Rules::kRestraint == 0 ? cost < rng.Exponential()
                                                : rng.Unit() < MoveChance(cost, Rules::kRestraint);
      accepted += moves;
      return moves ? proposed : view.spin;
    });
    return accepted;
  }

  template <class Choose>
  void Visit(Choose choose) {
    GraphSpins<M>& spins = state_.spins();
    const bool has_field = spins.model.FieldRange() > 0;
    if (has_field) state_.Rebase();
    Rng rng = rng_;
    size_t links = 0;
    for (const Site site : state_.sites_by_colour()) {
      spins.bare[site] = choose(View{spins.model, spins.graph, spins.bare.data(), beta_, has_field,
                                     site, spins.bare[site]},
                                rng);
      if ((links += 1 + spins.graph.links(site).size()) < kLinksPerPoll) continue;
      links = 0;
      if (abort_.Poll()) break;
    }
    rng_ = rng;
  }

  void TransferStreams(Archive& archive) override { TransferGenerator(rng_, archive); }

  static constexpr size_t kLinksPerPoll = 1 << 15;

  GraphState<M>& state_;
  Rng rng_;
};

template <RunnableModel M>
std::unique_ptr<Update> MakeSweeps(GraphState<M>& state, const UpdateSetup& setup, LocalRule rule) {
  return std::make_unique<GraphSweeps<M>>(state, setup, rule);
}

}  // namespace wolff::internal
