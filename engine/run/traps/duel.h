#pragma once

#include <cstdint>

#include "engine/run/traps/scout.h"

namespace wolff::internal {

// A state in which a chain stays.
struct Well {
  // The start that led to it: its place in Starts::list() plus 1, or 0 for the chain's own.
  int64_t start = 0;
  int64_t beaten = 0;
  Snapshot spins;
  Signature signature;
  // Whether it counts as a phase, whatever a longer run would make of it.
  int64_t lasting = 0;

  // Reading leaves its spins in `state`.
  void Transfer(Archive& archive, size_t starts, State& state) {
    archive.Counts(static_cast<int64_t>(starts), start);
    archive.Counts(1, beaten, lasting);
    signature.Transfer(archive);
    TransferSnapshot(spins, state, archive);
  }
};

// Finds which of two states has the lower free energy, by joining a slab of one to the rest of the
// other and seeing which grows. The first to win from a half must then win again and again from a
// quarter, which it would seldom do unless the other had next to no weight. If it fails to, or the
// interface sticks, the slabs are cut across the next axis.
class Duel {
 public:
  enum class Verdict : uint8_t { kOpen, kFirstWins, kSecondWins, kDraw };

  // Each call either gives a verdict or sends the scout on an errand, after which it is called
  // again.
  Verdict Next(const Workbench& bench, const Well& first, const Well& second, int64_t spacing,
               Scout& scout, Rng& rng);
  void Transfer(Archive& archive);

 private:
  void Join(const Workbench& bench, const Well& slab, const Well& rest, Rng& rng) const;
  void TakeResult(int winner);

  int64_t axis_ = 0;
  // Along this axis. The leader is 1 or 2, or 0 before the first bout has ended.
  int64_t leader_ = 0;
  int64_t wins_ = 0;
  // The errands since the last join.
  int64_t looks_ = 0;
};

}  // namespace wolff::internal
