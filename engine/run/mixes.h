#pragma once

#include <vector>

#include "engine/run/update_key.h"
#include "engine/run/weights.h"

namespace wolff::internal {

// The schedules among which `auto` and `local` choose.
class Mixes {
 public:
  using Mix = std::vector<Term>;

  // The updates that a tuned run has, but for clusters.
  static Mix Menu(const Workload& workload, bool free_surface);

  // `menu` is that of the resolved run.
  Mixes(const Workload& workload, Mix menu);

  const Weights& weights() const { return weights_; }
  bool has_clusters() const { return HasTerm(menu_, kWolffName); }
  bool has_global_moves() const { return HasTerm(menu_, kGlobalName); }

  // Thermalises with every update. Its clusters stop at OpeningFlips() in each round.
  Mix Opening() const;
  int64_t OpeningFlips() const;
  // Where nothing has been measured.
  Mix Plain() const;
  // From sweeps alone to clusters alone, for clusters of this mean size. None has global moves.
  std::vector<Mix> Entrants(double cluster_size) const;
  // A turn of a tempered replica: clusters of this mean size and sweeps, for long enough to repay
  // the copying of its spins.
  Mix Turn(double cluster_size) const;
  // Adds global moves, and enough clusters for their observables, at a small share of the work.
  Mix Completed(Mix mix, int64_t rounds_per_sample, double cluster_size,
                bool global_moves_help) const;

  // The mean weight of a round.
  double RoundWeight(const Mix& mix, double cluster_size) const;

 private:
  std::vector<Mix> SweepRecipes() const;
  Mix WithClusters(const Mix& sweeps, double share, double cluster_size) const;

  Workload workload_;
  Weights weights_;
  Mix menu_;
};

}  // namespace wolff::internal
