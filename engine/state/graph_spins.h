#pragma once

#include <utility>
#include <vector>

#include "engine/lattice/graph.h"
#include "engine/models/model.h"

namespace wolff::internal {

// Any model's spins on any graph, one after another.
template <Model M>
struct GraphSpins {
  using Spin = typename M::Spin;

  GraphSpins(M given_model, Graph given_graph, const Spin& start)
      : model(std::move(given_model)),
        graph(std::move(given_graph)),
        bare(graph.sites(), start),
        frame(model.Identity()) {}

  Spin Physical(Site site) const { return model.Act(frame, bare[site]); }

  // Makes each bare spin `restore(physical spin)` and the ghost the identity.
  template <class Restore>
  void Rebase(Restore restore) {
    for (Spin& spin : bare) spin = restore(model.Act(frame, spin));
    frame = model.Identity();
  }

  M model;
  Graph graph;
  std::vector<Spin> bare;
  // The inverse of the ghost's transform.
  typename M::Transform frame;
};

}  // namespace wolff::internal
