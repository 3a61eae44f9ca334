#pragma once

#include <array>

#include "engine/cluster/tile/planar_spins.h"
#include "engine/measure/sums.h"

namespace wolff {

// By direction. A clock state counts as its unit vector.
struct BondSums {
  std::array<double, kMaxDirections> count{};
  // |s - t|^2, which unlike s.t is exact for aligned spins.
  std::array<double, kMaxDirections> distance_squared{};
  // s x t, along the survey's twist only.
  std::array<double, kMaxDirections> cross{};
};

// Adds the bare spins to all of `sums` but its energies and twists. Each term is good to single
// precision. States and heights give the same bits on every instruction set.
BondSums SumPlanarSpins(const TileGrid& grid, const PlanarSpins& spins, const Survey& survey,
                        Sums& sums);

}  // namespace wolff
