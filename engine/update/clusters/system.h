#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "engine/update/clusters/cluster.h"
#include "engine/update/clusters/graph_grower.h"

namespace wolff {

// Wolff's algorithm with a ghost transformation, for any model on any graph.
// Not thread-safe.
template <Model M>
class System {
 public:
  using Spin = typename M::Spin;
  using Transform = typename M::Transform;
  using Move = typename M::Move;

  // The temperature must be positive. With `evertz_x` below 1, a bond of the graph joins with
  // probability 1 - x min(1, exp(-cost/T)).
  System(M model, Graph graph, double temperature, const Spin& start = Spin{}, double evertz_x = 1)
      : spins_(std::move(model), std::move(graph), start), grower_(spins_, temperature, evertz_x) {}

  // Flips one cluster, from a uniform seed and the model's own move.
  template <class Hooks = NoHooks>
  Cluster Step(Rng& rng, Hooks&& hooks = {}) {
    return grower_.Step(spins_, rng, hooks);
  }

  // Flips one cluster. The move acts on bare spins.
  template <class Hooks = NoHooks>
  Cluster Flip(Site seed, const Move& move, Rng& rng, Hooks&& hooks = {}) {
    return grower_.Flip(spins_, seed, move, rng, hooks);
  }

  // The physical spin: the bare one, seen from the ghost's frame.
  Spin spin(Site site) const { return spins_.Physical(site); }

  // The total energy, field included.
  double Energy() const {
    double energy = 0;
    for (int64_t site = 0; site < spins_.graph.sites(); ++site) {
      energy -= spins_.model.Field(site, spin(site));
      for (const Graph::Link link : spins_.graph.links(site)) {
        if (link.reversed) continue;
        energy -= spins_.graph.weight(link) *
                  spins_.model.Coupling(spins_.bare[site], spins_.bare[link.site]);
      }
    }
    return energy;
  }

  // Makes each bare spin `restore(physical spin)` and the ghost the identity. A model of
  // floating-point spins calls it now and then, to remove the rounding that builds up.
  template <class Restore>
  void Rebase(Restore restore) {
    spins_.Rebase(restore);
  }

  std::span<Spin> bare_spins() { return spins_.bare; }
  std::span<const Spin> bare_spins() const { return spins_.bare; }
  // The inverse of the ghost's transform.
  Transform& frame() { return spins_.frame; }
  const Transform& frame() const { return spins_.frame; }
  const M& model() const { return spins_.model; }
  const Graph& graph() const { return spins_.graph; }

 private:
  internal::GraphSpins<M> spins_;
  internal::GraphGrower<M> grower_;
};

}  // namespace wolff
