#include "engine/kernel/kernel.h"

#include <bit>

namespace wolff {

absl::Status Kernel::Flip(Quota quota, Tally& tally) {
  constexpr int64_t kSweepsPerRebase = 64;
  const int64_t flips_per_rebase = kSweepsPerRebase * setup_.lattice.sites();
  while (quota.clusters > 0 && quota.sites > 0) {
    const Flipped flipped = FlipOne();
    if (abort_.aborted()) return absl::AbortedError("stopped inside a cluster");
    --quota.clusters;
    quota.sites -= flipped.size;
    ++tally.clusters;
    tally.sites += flipped.size;
    tally.improved += flipped.projection * flipped.projection / static_cast<double>(flipped.size);
    ++tally.histogram[std::bit_width(static_cast<uint64_t>(flipped.size)) - 1];
    if ((flipped_since_rebase_ += flipped.size) >= flips_per_rebase) {
      flipped_since_rebase_ = 0;
      Rebase();
    }
  }
  return ModelStatus();
}

absl::Status Kernel::Measure(Sums& sums) {
  flipped_since_rebase_ = 0;
  Rebase();
  sums.Clear();
  AddSums(sums);
  return ModelStatus();
}

void Kernel::Transfer(Archive& archive) {
  archive.Values(rng_.state(), flipped_since_rebase_);
  archive.Require(rng_.state() != std::array<uint64_t, 4>{} && flipped_since_rebase_ >= 0 &&
                  flipped_since_rebase_ <= kMaxSites * 128);
  TransferSpins(archive);
}

}  // namespace wolff
