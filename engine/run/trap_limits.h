#pragma once

#include <cstdint>

#include "engine/lattice/lattice.h"

// How far the check of the starts goes for a system of each size. A series depends on these, so
// they change only with a new version of the check.
namespace wolff::internal {

// Up to so many sites, a well may have weight even though another would overgrow it. So only
// tempering can settle a difference.
inline constexpr int64_t kSmallSystem = 512;
// Up to so many, a trapped chain can be tempered.
inline constexpr int64_t kMostTemperedSites = 1 << 13;
inline constexpr int kMostRescueRungs = 32;
// Up to so many, two states can be joined, which takes their spins as floats.
inline constexpr int64_t kMostJoinedSites = 1 << 22;

// Whether the states of a rough system are compared bond by bond.
inline bool ComparesBonds(const Lattice& lattice) {
  return lattice.sites() <= kMostTemperedSites && lattice.bonds() <= 4 * kMostTemperedSites;
}

// The unlike states that are kept.
inline int MostWells(int64_t sites) {
  return sites <= kMostTemperedSites ? 6 : sites <= kMostJoinedSites ? 3 : 2;
}

// Nominal CPU seconds, for each of joining and tempering.
inline constexpr double kRescueSeconds = 15;

}  // namespace wolff::internal
