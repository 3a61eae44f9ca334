#pragma once

#include <cstdint>
#include <vector>

#include "engine/random/word_pool.h"
#include "engine/state/tiles/packed_spins.h"
#include "engine/update/clusters/tiles/flood.h"

namespace wolff::internal {

// The clusters of an Ising or Potts ferromagnet, whose sites all start in one state.
//
// It keeps nothing about a cluster. A site flips as it joins, and so cannot join again. Coins are
// tossed afresh at each visit to a tile, which is exact because a bond between two sites that have
// not flipped has never been looked at.
class SameStateFlood {
 public:
  // The gaps are the costs, over T, of breaking a bond of factor 1 and a bond to the ghost.
  SameStateFlood(const TileGrid& grid, PackedSpins& spins, double bond_gap, double ghost_gap,
                 uint64_t key, AbortCheck& abort);

  // Each takes a cluster from one state to another, and returns its size.
  int64_t FlipFromSeed(TileSite seed, int from, int to);
  int64_t FlipFromGhost(int from, int to);

  void Transfer(Archive& archive);

 private:
  template <int kDigits>
  struct Tiles;

  template <class Use>
  int64_t WithTiles(int from, int to, Use use);
  void TossCoins(TileBatch& batch);

  Flood flood_;
  const TileGrid& grid_;
  PackedSpins& spins_;
  // One for each direction, or one for all.
  std::vector<WordPool> bond_coins_;
  WordPool ghost_coins_;
};

}  // namespace wolff::internal
