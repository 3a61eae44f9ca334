#pragma once

#include <array>
#include <bit>
#include <cstdint>

namespace wolff::internal {

// The set bits of each mask of 8 lanes, four bits to a position. Highway's own Compress is of no
// use here: under GCC it copies its table at each call.
inline constexpr auto kLanesToKeep = [] {
  std::array<uint64_t, 256> table{};
  for (size_t mask = 1; mask < table.size(); ++mask) {
    table[mask] = table[mask & (mask - 1)] << 4 | std::countr_zero(mask);
  }
  return table;
}();

}  // namespace wolff::internal
