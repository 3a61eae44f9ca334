#include "engine/update/clusters/cluster_update.h"

#include <bit>

#include "common/status_macros.h"

namespace wolff::internal {

absl::StatusOr<Work> ClusterUpdate::Run(Work quota, ClusterTally& tally) {
  Work done;
  while (done.steps < quota.steps && done.sites < quota.sites) {
    const Flipped flipped = FlipOne();
    if (abort_.aborted()) return absl::AbortedError("stopped inside a cluster");
    done += {1, flipped.size};
    tally.improved += flipped.projection * flipped.projection / static_cast<double>(flipped.size);
    ++tally.histogram[std::bit_width(static_cast<uint64_t>(flipped.size)) - 1];
    state_.CountChanges(flipped.size);
  }
  tally.clusters += done.steps;
  tally.sites += done.sites;
  WOLFF_RETURN_IF_ERROR(state_.status());
  return done;
}

void ClusterUpdate::Transfer(Archive& archive) {
  TransferGenerator(rng_, archive);
  TransferPools(archive);
}

}  // namespace wolff::internal
