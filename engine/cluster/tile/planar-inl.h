// SIMD pieces that the files of PlanarSpins share. Highway includes this once for each target.

#if defined(WOLFF_PLANAR_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef WOLFF_PLANAR_INL_H_
#undef WOLFF_PLANAR_INL_H_
#else
#define WOLFF_PLANAR_INL_H_
#endif

#include <numbers>

#include "engine/cluster/tile/planar_spins.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace wolff::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using FloatTag = hn::CappedTag<float, 16>;
using Floats = hn::Vec<FloatTag>;
using FloatMask = hn::Mask<FloatTag>;
inline constexpr FloatTag kFloats;
inline constexpr int kFloatLanes = hn::MaxLanes(kFloats);

// Adding this to a float of modest size rounds it to an integer, held in the sum's low bits.
inline constexpr float kRoundingBias = 0x1.8p23F;

HWY_INLINE Floats Splat(float value) { return hn::Set(kFloats, value); }

// The lanes of the sites from bit `first` on.
HWY_INLINE FloatMask LanesOf(Word sites, int first) {
  const Word shifted = sites >> first;
  return hn::LoadMaskBits(kFloats, reinterpret_cast<const uint8_t*>(&shifted));
}

HWY_INLINE Word SitesOf(FloatMask lanes, int first) {
  Word bits = 0;
  hn::StoreMaskBits(kFloats, lanes, reinterpret_cast<uint8_t*>(&bits));
  return bits << first;
}

template <int kBits>
HWY_INLINE Floats ShiftBitsLeft(Floats value) {
  const hn::RebindToUnsigned<FloatTag> integers;
  return hn::BitCast(kFloats, hn::ShiftLeft<kBits>(hn::BitCast(integers, value)));
}

// sin(pi k / q) for a whole k, to a relative 3e-7. With no fused multiply-add, every instruction
// set gives the same bits.
HWY_INLINE Floats SinOfFraction(Floats k, int q) {
  const auto states = static_cast<float>(q);
  const Floats biased = hn::Add(hn::Mul(k, Splat(1 / states)), Splat(kRoundingBias));
  const Floats rest = hn::Sub(k, hn::Mul(hn::Sub(biased, Splat(kRoundingBias)), Splat(states)));
  const Floats x = hn::Mul(rest, Splat(std::numbers::pi_v<float> / states));
  const Floats square = hn::Mul(x, x);
  Floats sum = Splat(2.60577409e-06F);
  for (const float coefficient : {-0.000198096001F, 0.00833306621F, -0.166666595F, 1.0F}) {
    sum = hn::Add(hn::Mul(sum, square), Splat(coefficient));
  }
  return hn::Xor(hn::Mul(sum, x), ShiftBitsLeft<31>(biased));
}

// Brings whole numbers in (-q, 2q) into [0, q).
HWY_INLINE Floats WrapState(Floats state, int q) {
  const Floats states = Splat(static_cast<float>(q));
  const Floats raised = hn::Add(state, hn::IfThenElseZero(hn::Lt(state, Splat(0)), states));
  return hn::Sub(raised, hn::IfThenZeroElse(hn::Lt(raised, states), states));
}

// The values at the far ends of the bonds from bit `first` on. `rows` has each group's 64 values,
// and must be readable for 64 more on either side.
template <size_t kGroups>
HWY_INLINE Floats FarValues(const std::array<BondGroup, kGroups>& groups,
                            const std::array<const float*, kGroups>& rows, int first) {
  Floats values = hn::LoadU(kFloats, rows[0] + first + groups[0].offset);
  for (size_t g = 1; g < kGroups; ++g) {
    values = hn::IfThenElse(LanesOf(groups[g].sites, first),
                            hn::LoadU(kFloats, rows[g] + first + groups[g].offset), values);
  }
  return values;
}

template <size_t kGroups>
HWY_INLINE Word BondedSites(const std::array<BondGroup, kGroups>& groups) {
  Word sites = 0;
  for (const BondGroup& group : groups) sites |= group.sites;
  return sites;
}

// Sums rows of 64 floats in an order that does not depend on the width of a vector.
class RowSum {
 public:
  HWY_INLINE void Add(const float* HWY_RESTRICT row) {
    for (int i = 0; i < kLanes; ++i) {
      lanes_[i] += (row[i] + row[i + kLanes]) + (row[i + 2 * kLanes] + row[i + 3 * kLanes]);
    }
  }

  HWY_INLINE double Total() const {
    double quarters[4];
    for (int i = 0; i < 4; ++i) {
      quarters[i] = (lanes_[i] + lanes_[i + 8]) + (lanes_[i + 4] + lanes_[i + 12]);
    }
    return (quarters[0] + quarters[2]) + (quarters[1] + quarters[3]);
  }

 private:
  static constexpr int kLanes = kTileSites / 4;
  alignas(64) double lanes_[kLanes] = {};
};

}  // namespace wolff::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
