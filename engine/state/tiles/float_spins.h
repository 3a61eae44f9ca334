#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/base/archive.h"
#include "engine/models/runnable.h"
#include "engine/simd/zeroed_array.h"
#include "engine/state/tiles/grid.h"

namespace wolff::internal {

// Spins whose moves are reflections, for which a bond's cost is a constant times the product of its
// two ends' projections on the mirror's normal.
struct FloatKind {
  enum Space {
    // Unit vectors. A spin's projection is s.normal.
    kVector,
    // The states 0 to q - 1, which reflect to m - s and project to sin(pi (2s - m) / q).
    kClock,
    // Integers, which reflect to m - s and project to 2s - m.
    kHeight,
  };

  Space space = kVector;
  int components = 1;
  int q = 0;
};

struct Mirror {
  std::array<float, kMaxComponents> normal;
  int m = 0;
};

// A symmetry of the spins: a matrix by rows for vectors, and otherwise s -> sign * s + shift.
struct FloatTransform {
  std::span<const double> matrix;
  // The distance between rows.
  int stride = 0;
  int sign = 1;
  int shift = 0;
};

// Spins as floats, with 64 in a row for each component of each tile. A float holds a state or a
// height exactly. Sites outside the lattice hold 0.
class FloatSpins {
 public:
  FloatSpins(int64_t tiles, FloatKind kind)
      : kind_(kind), values_(tiles * kind.components * kTileSites) {}

  const FloatKind& kind() const { return kind_; }
  std::span<float> values() { return values_.span(); }
  const float* data() const { return values_.data(); }
  float* Of(TileRef tile) { return &values_[TileIndex(tile) * kind_.components * kTileSites]; }
  const float* Of(TileRef tile) const {
    return &values_[TileIndex(tile) * kind_.components * kTileSites];
  }

  void Get(TileSite place, float* spin) const {
    for (int c = 0; c < kind_.components; ++c) spin[c] = Of(place.tile)[c * kTileSites + place.bit];
  }
  void Set(TileSite place, const float* spin) {
    for (int c = 0; c < kind_.components; ++c) Of(place.tile)[c * kTileSites + place.bit] = spin[c];
  }

  void Transfer(Archive& archive) {
    archive.Span(values());
    const auto modest = [](float value) { return std::abs(value) <= 0x1p24F; };
    if (archive.reading()) archive.Require(std::ranges::all_of(values(), modest));
  }

  // Transforms every spin, and brings vectors back to unit length. Returns the largest magnitude.
  float Transform(const TileGrid& grid, const FloatTransform& transform);

 private:
  FloatKind kind_;
  ZeroedArray<float> values_;
};

}  // namespace wolff::internal
