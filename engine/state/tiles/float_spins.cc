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
      TurnVectors<Kind::kCapacity>(matrix, n, kTileSites, all.data() + start + i);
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
