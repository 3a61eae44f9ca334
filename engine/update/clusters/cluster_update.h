#pragma once

#include <cstdint>

#include "engine/random/rng.h"
#include "engine/state/state.h"
#include "engine/update/update.h"

namespace wolff::internal {

// Wolff's algorithm with a ghost transformation. A step flips one cluster, from a uniform seed.
class ClusterUpdate : public Update {
 public:
  absl::StatusOr<Work> Run(Work quota, ClusterTally& tally) final;
  void Transfer(Archive& archive) final;

 protected:
  struct Flipped {
    int64_t size;
    // The sum of the spins' projections.
    double projection;
  };
  // The uses of UpdateSetup::keys.
  enum Stream : uint8_t { kMoves, kBonds, kGhost };

  ClusterUpdate(State& state, const UpdateSetup& setup)
      : beta_(1 / setup.temperature),
        rng_({setup.keys[kMoves]}),
        abort_(setup.abort),
        state_(state) {}

  virtual Flipped FlipOne() = 0;
  // The streams other than `rng_`.
  virtual void TransferPools(Archive&) {}

  const double beta_;
  Rng rng_;
  AbortCheck& abort_;

 private:
  State& state_;
};

}  // namespace wolff::internal
