#pragma once

#include "engine/state/tiles/grid.h"

namespace wolff::internal {

// The tag of an offer that is made along a bond; one made against a bond has that bond's direction.
inline constexpr int kForwardTag = 3;

// Tiles that grow their parts of a cluster side by side, one in each SIMD lane. Every array that is
// given by a pointer must be readable up to the next multiple of 8.
struct TileBatch {
  static constexpr int kCapacity = 64;
  // A triangular tile reaches six neighbours, four of them in two ways.
  static constexpr int kMostOffers = 10 * kCapacity + 8;

  // The sites to start from, and afterwards all that joined.
  alignas(64) Word sites[kCapacity];
  // The sites that may join.
  alignas(64) Word available[kCapacity];
  // The sites that the cluster reached in other tiles, whether or not they are available.
  alignas(64) Word offered_sites[kMostOffers];
  alignas(64) TileRef offered_tiles[kMostOffers];

  const TileRef* tiles = nullptr;
  // The sites whose bond in each direction is open.
  const Word* forward[kMaxDirections] = {};
  // The same against each direction. Only bonds that leave the tile are read.
  const Word* backward[kMaxDirections] = {};
  // Instead, backward[0] holds coins that are shared out among the axes.
  bool backward_shared = false;

  int count = 0;
  int offers = 0;
  int joined = 0;
};

// The flood fill of every model. The offers come in the same order on every instruction set.
using SpreadFunction = void (*)(const TileGrid&, TileBatch&);

struct Spreaders {
  SpreadFunction wide;
  // For a lone tile, where latency is all that counts.
  SpreadFunction narrow;
};
Spreaders ChooseSpreaders(const TileGrid& grid);

}  // namespace wolff::internal
