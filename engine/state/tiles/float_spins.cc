#include "engine/state/tiles/float_spins.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/state/tiles/float_spins.cc"
#include "hwy/foreach_target.h"
// After foreach_target.h.
#include "engine/state/tiles/floats-inl.h"

HWY_BEFORE_NAMESPACE();
namespace wolff::internal::HWY_NAMESPACE {

template <class Kind>
void RotateVectors(const Kind kind, const FloatTransform& transform, std::span<float> all) {
  const int n = kind.components();
  float matrix[Kind::kCapacity * Kind::kCapacity];
  for (int k = 0; k < n * n; ++k) {
    matrix[k] = static_cast<float>(transform.matrix[k / n * transform.stride + k % n]);
  }
  for (size_t start = 0; start < all.size(); start += n * kTileSites) {
    for (int i = 0; i < kTileSites; i += kFloatLanes) {
      float* values = all.data() + start + i;
      Floats turned[Kind::kCapacity];
      Floats length_squared = Splat(0);
      for (int row = 0; row < n; ++row) {
        Floats sum = Splat(0);
        for (int c = 0; c < n; ++c) {
          sum = hn::MulAdd(Splat(matrix[row * n + c]), hn::Load(kFloats, values + c * kTileSites),
                           sum);
        }
        turned[row] = sum;
        length_squared = hn::MulAdd(sum, sum, length_squared);
      }
      // A Newton step toward 1/length, which is within rounding of 1.
      const Floats excess = hn::NegMulAdd(Splat(0.5F), length_squared, Splat(0.5F));
      for (int c = 0; c < n; ++c) {
        hn::Store(hn::MulAdd(turned[c], excess, turned[c]), kFloats, values + c * kTileSites);
      }
    }
  }
}

template <class Kind>
float ShiftStates(const Kind kind, const TileGrid& grid, const FloatTransform transform,
                  float* all) {
  Floats largest = Splat(0);
  grid.ForEachTile([&](TileRef tile) HWY_ATTR {
    const Word sites = grid.Sites(tile);
    float* values = all + kind.Start(tile);
    for (int i = 0; i < kTileSites; i += kFloatLanes) {
      Floats moved =
          hn::MulAdd(Splat(transform.sign), hn::Load(kFloats, values + i), Splat(transform.shift));
      if constexpr (Kind::kClock) moved = WrapState(moved, kind.kind.q);
      moved = hn::IfThenElseZero(LanesOf(sites, i), moved);
      largest = hn::Max(largest, hn::Abs(moved));
      hn::Store(moved, kFloats, values + i);
    }
  });
  return hn::GetLane(hn::MaxOfLanes(kFloats, largest));
}

float TransformFloatSpins(const TileGrid& grid, const FloatTransform& transform,
                          FloatSpins& spins) {
  return WithKnownKind(spins.kind(), [&]<class Kind>(Kind kind) HWY_ATTR {
    if constexpr (Kind::kVector) {
      RotateVectors(kind, transform, spins.values());
      return 1.0F;
    } else {
      return ShiftStates(kind, grid, transform, spins.values().data());
    }
  });
}

}  // namespace wolff::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace wolff::internal {

HWY_EXPORT(TransformFloatSpins);
float FloatSpins::Transform(const TileGrid& grid, const FloatTransform& transform) {
  return HWY_DYNAMIC_DISPATCH(TransformFloatSpins)(grid, transform, *this);
}

}  // namespace wolff::internal
#endif
