#pragma once

#include <array>
#include <cstdint>

#include "engine/state/sums.h"
#include "engine/state/tiles/packed_spins.h"

namespace wolff::internal {

// By direction.
struct BondCounts {
  std::array<int64_t, kMaxDirections> all{};
  std::array<int64_t, kMaxDirections> unequal{};
};

// Adds the count of each bare state to the vectors of `sums`.
BondCounts SumPackedSpins(const TileGrid& grid, const PackedSpins& spins, const SumRequest& request,
                          Sums& sums);

}  // namespace wolff::internal
