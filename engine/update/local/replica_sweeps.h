#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "engine/base/edge.h"
#include "engine/random/word_pool.h"

namespace wolff::internal {

// An Ising model on any graph, with the energy  - sum J s s' - sum h s.
struct IsingGraph {
  static constexpr int kLargestBatch = 32;
  static constexpr int kMostLevels = 12;

  struct Link {
    Site site;
    float coupling;
    // Its sign, in both halves of the word.
    int32_t signs;
  };
  struct Node {
    Site site;
    uint32_t links;
    float field;
  };

  // In the order of a sweep, and their links in the same order.
  std::vector<Node> nodes;
  std::vector<Link> links;
  // The lengths of successive runs of nodes, within which no two are linked.
  std::vector<int> batches;
  // If there is no field, and a site has at most kMostLevels links that are all of one strength:
  // that strength. Else 0.
  double unit = 0;
};

// One number for each of the replicas that share SIMD vectors.
inline constexpr int kReplicaLanes = 16;
template <class T>
struct alignas(sizeof(T) * kReplicaLanes) ReplicaLanes : std::array<T, kReplicaLanes> {};

// Replicas of a graph, each at its own beta. The spins are +1 or -1, by site.
template <class Spin>
struct ReplicaBlock {
  std::vector<ReplicaLanes<Spin>> spins;
  ReplicaLanes<double> betas{};
  ReplicaLanes<double> energies{};
  WordPool pool;
  Rng rng;
};

// In a fixed order, a rule that always takes a move that costs nothing is not ergodic. So
// Metropolis's chances are multiplied by this.
inline constexpr double kLargestReplicaChance = 15.0 / 16;

// Each makes Metropolis sweeps and then sums the energies, with the same result on every
// instruction set. The second is for a graph with a `unit`.
void SweepReplicas(const IsingGraph& graph, int sweeps, ReplicaBlock<float>& replicas);
void SweepReplicas(const IsingGraph& graph, int sweeps, ReplicaBlock<int16_t>& replicas);

}  // namespace wolff::internal
