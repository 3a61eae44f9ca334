#pragma once

// The parts of BitLanes that are compiled for each instruction set.

#include <array>
#include <span>
#include <vector>

#include "engine/state/lanes/bit_lanes.h"

namespace wolff::internal {

// Eight matrices of 64 by 64 bits, side by side: word w of each row belongs to matrix w.
using BitSquares = std::array<LaneSet, 64>;
void TransposeSquares(BitSquares& squares);

void PermuteBitLanes(BitLanes& lanes, std::span<const uint16_t> permutation);

// Adds the count of each state to the vectors of `sums`. Returns, for each of the cell's bonds, the
// sum of the factors of its repeats whose two spins differ.
std::vector<int64_t> SumBitLanes(const BitLanes& lanes, const SumRequest& request, Sums& sums);

// The sum of field_gaps() over the spins in state 1.
double SumFieldGaps(const BitLanes& lanes);

}  // namespace wolff::internal
