#pragma once

#include <array>

#include "engine/state/sums.h"
#include "engine/state/tiles/float_spins.h"

namespace wolff::internal {

// By direction. A clock state counts as its unit vector.
struct BondSums {
  std::array<double, kMaxDirections> count{};
  // |s - t|^2, which unlike s.t is exact for aligned spins.
  std::array<double, kMaxDirections> distance_squared{};
  // s x t, along the request's twist only.
  std::array<double, kMaxDirections> cross{};
};

// Adds the bare spins to all of `sums` but its energies and twists. Each term is good to single
// precision. States and heights give the same bits on every instruction set.
BondSums SumFloatSpins(const TileGrid& grid, const FloatSpins& spins, const SumRequest& request,
                       Sums& sums);

}  // namespace wolff::internal
