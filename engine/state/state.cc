#include "engine/state/state.h"

namespace wolff::internal {

constexpr int64_t kSweepsPerRebase = 64;

State::State(const StateSetup& setup)
    : setup_(setup), changes_per_rebase_(kSweepsPerRebase * setup.lattice.sites()) {}

absl::Status State::Sum(Sums& sums) {
  changes_since_rebase_ = 0;
  Rebase();
  sums.Clear();
  AddSums(sums);
  return status();
}

void State::Transfer(Archive& archive) {
  archive.Values(changes_since_rebase_);
  archive.Require(changes_since_rebase_ >= 0 && changes_since_rebase_ < changes_per_rebase_);
  TransferSpins(archive);
}

}  // namespace wolff::internal
