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

Snapshot TakeSnapshot(State& state) {
  Snapshot snapshot;
  Archive archive(&snapshot);
  state.Transfer(archive);
  return snapshot;
}

void LoadSnapshot(const Snapshot& snapshot, State& state) {
  Archive archive(snapshot);
  state.Transfer(archive);
}

void TransferSnapshot(Snapshot& snapshot, State& state, Archive& archive) {
  archive.List(snapshot);
  if (!archive.reading() || !archive.sound()) return;
  Archive of_state(snapshot);
  state.Transfer(of_state);
  archive.Require(of_state.ReadWhole());
}

}  // namespace wolff::internal
