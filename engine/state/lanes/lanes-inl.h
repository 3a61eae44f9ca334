// SIMD pieces that the users of FloatLanes share. Highway includes this once for each target.

#if defined(WOLFF_LANES_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef WOLFF_LANES_INL_H_
#undef WOLFF_LANES_INL_H_
#else
#define WOLFF_LANES_INL_H_
#endif

#include "engine/state/lanes/float_lane_sums.h"
#include "engine/state/lanes/float_lanes.h"
#include "engine/state/tiles/floats-inl.h"

HWY_BEFORE_NAMESPACE();
namespace wolff::internal::HWY_NAMESPACE {

using IntTag = hn::RebindToSigned<FloatTag>;
using Ints = hn::Vec<IntTag>;
inline constexpr IntTag kInts;
// The floats in a plane. A vector holds the kFloatLanes of them from some `part` on.
inline constexpr int kPlane = FloatLanes::kWidth;

HWY_INLINE Floats Read(const float* values) { return hn::Load(kFloats, values); }
HWY_INLINE void Write(Floats value, float* values) { hn::Store(value, kFloats, values); }

HWY_INLINE FloatMask PartOf(const FloatLanes::Mask& mask, int part) {
  return hn::MaskFromVec(hn::BitCast(kFloats, hn::Load(kInts, mask.lanes.data() + part)));
}

// Writes only the chosen lanes.
HWY_INLINE void WriteIf(FloatMask chosen, Floats value, float* values) {
  Write(hn::IfThenElse(chosen, value, Read(values)), values);
}

// The entries of a table of `size`, for whole numbers. The table can be read a plane beyond its
// end.
HWY_INLINE Floats LookUp(const float* table, int size, Floats index) {
  const Ints whole = hn::NearestInt(index);
  if (size > kFloatLanes) return hn::GatherIndex(kFloats, table, whole);
  return hn::TableLookupLanes(hn::LoadU(kFloats, table), hn::IndicesFromVec(kFloats, whole));
}

// HeightCouplingAsFloat in each lane.
HWY_INLINE Floats HeightCouplings(const FloatLanes& lanes, Floats difference) {
  const Floats distance = hn::Abs(difference);
  if (HWY_LIKELY(hn::AllTrue(kFloats, distance < Splat(FloatLanes::kTabulatedSteps)))) {
    return LookUp(lanes.table(FloatLanes::kHeightCoupling), FloatLanes::kTabulatedSteps, distance);
  }
  alignas(64) float each[kFloatLanes];
  Write(distance, each);
  for (float& value : each) {
    value = HeightCouplingAsFloat(*lanes.model().shape, static_cast<int>(value));
  }
  return Read(each);
}

// Returns use(std::integral_constant<int, n>()), where n is `count` if that is common, and else 0.
template <class Use>
HWY_INLINE auto WithKnownCount(int count, Use use) {
  if constexpr (kFloatLanes >= 8) {
    if (count == 2) return use(std::integral_constant<int, 2>());
    if (count == 3) return use(std::integral_constant<int, 3>());
  }
  return use(std::integral_constant<int, 0>());
}

}  // namespace wolff::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
