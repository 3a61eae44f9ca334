#pragma once

#include <array>
#include <cstdint>

#include "engine/cluster/tile/packed_spins.h"
#include "engine/measure/sums.h"

namespace wolff {

// By direction.
struct BondCounts {
  std::array<int64_t, kMaxDirections> all{};
  std::array<int64_t, kMaxDirections> unequal{};
};

// Adds the count of each bare state to the vectors of `sums`.
BondCounts SumPackedSpins(const TileGrid& grid, const PackedSpins& spins, const Survey& survey,
                          Sums& sums);

}  // namespace wolff
