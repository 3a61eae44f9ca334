#include "engine/cluster/tile/planar_spins.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/cluster/tile/planar_spins.cc"
#include "hwy/foreach_target.h"
// After foreach_target.h.
#include "engine/cluster/tile/planar-inl.h"

HWY_BEFORE_NAMESPACE();
namespace wolff::HWY_NAMESPACE {

// Takes the spins from `values` on, in rows a tile apart.
HWY_INLINE void RotateVectors(const float* matrix, int n, float* values) {
  Floats turned[kMaxComponents];
  Floats length_squared = Splat(0);
  for (int row = 0; row < n; ++row) {
    Floats sum = Splat(0);
    for (int c = 0; c < n; ++c) {
      sum = hn::MulAdd(Splat(matrix[row * n + c]), hn::Load(kFloats, values + c * kTileSites), sum);
    }
    turned[row] = sum;
    length_squared = hn::MulAdd(sum, sum, length_squared);
  }
  // A Newton step toward 1/length, which is within rounding of 1.
  const Floats scale = hn::NegMulAdd(Splat(0.5F), length_squared, Splat(1.5F));
  for (int c = 0; c < n; ++c)
    hn::Store(hn::Mul(turned[c], scale), kFloats, values + c * kTileSites);
}

float TransformPlanarSpins(const TileGrid& grid, const PlanarTransform& transform,
                           PlanarSpins& spins) {
  const PlanarKind kind = spins.kind();
  const int n = kind.components;
  if (kind.space == PlanarKind::kVector) {
    float matrix[kMaxComponents * kMaxComponents];
    for (int k = 0; k < n * n; ++k) {
      matrix[k] = static_cast<float>(transform.matrix[k / n * transform.stride + k % n]);
    }
    for (int64_t tile = 0; tile < grid.tiles(); ++tile) {
      for (int i = 0; i < kTileSites; i += kFloatLanes)
        RotateVectors(matrix, n, spins.Of(tile) + i);
    }
    return 1;
  }
  Floats largest = Splat(0);
  grid.ForEachTile([&](TileRef tile) HWY_ATTR {
    const Word sites = grid.Sites(tile);
    for (int i = 0; i < kTileSites; i += kFloatLanes) {
      Floats moved = hn::MulAdd(Splat(transform.sign), hn::Load(kFloats, spins.Of(tile) + i),
                                Splat(transform.shift));
      if (kind.space == PlanarKind::kClock) moved = WrapState(moved, kind.q);
      moved = hn::IfThenElseZero(LanesOf(sites, i), moved);
      largest = hn::Max(largest, hn::Abs(moved));
      hn::Store(moved, kFloats, spins.Of(tile) + i);
    }
  });
  return hn::GetLane(hn::MaxOfLanes(kFloats, largest));
}

}  // namespace wolff::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace wolff {

HWY_EXPORT(TransformPlanarSpins);
float PlanarSpins::Transform(const TileGrid& grid, const PlanarTransform& transform) {
  return HWY_DYNAMIC_DISPATCH(TransformPlanarSpins)(grid, transform, *this);
}

}  // namespace wolff
#endif
