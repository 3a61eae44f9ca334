// SIMD pieces that the users of BitLanes share. Highway includes this once for each target.

#if defined(WOLFF_BITS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef WOLFF_BITS_INL_H_
#undef WOLFF_BITS_INL_H_
#else
#define WOLFF_BITS_INL_H_
#endif

#include "engine/state/lanes/bit_lanes.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace wolff::internal::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using WordTag = hn::CappedTag<Word, BitLanes::kWords>;
using WordVector = hn::Vec<WordTag>;
inline constexpr WordTag kWordTag;
inline constexpr int kWordLanes = hn::MaxLanes(kWordTag);

// One bit for each of the 512 lanes, in as many vectors as that takes.
struct Bits {
  static constexpr int kVectors = BitLanes::kWords / kWordLanes;

  // Each vector is make(its number).
  template <class Make>
  static HWY_INLINE Bits From(Make make) {
    Bits bits;
#pragma GCC unroll 8
    for (int v = 0; v < kVectors; ++v) bits.vectors[v] = make(v);
    return bits;
  }
  static HWY_INLINE Bits Load(const Word* words) {
    return From([&](int v) HWY_ATTR { return hn::LoadU(kWordTag, words + v * kWordLanes); });
  }
  static HWY_INLINE Bits Load(const LaneSet& lanes) { return Load(lanes.words.data()); }
  static HWY_INLINE Bits Repeat(Word word) {
    return From([&](int) HWY_ATTR { return hn::Set(kWordTag, word); });
  }

  HWY_INLINE void Store(Word* words) const {
#pragma GCC unroll 8
    for (int v = 0; v < kVectors; ++v) hn::StoreU(vectors[v], kWordTag, words + v * kWordLanes);
  }
  HWY_INLINE void Store(LaneSet& lanes) const { Store(lanes.words.data()); }

  HWY_INLINE Bits operator&(const Bits& b) const {
    return From([&](int v) HWY_ATTR { return hn::And(vectors[v], b.vectors[v]); });
  }
  HWY_INLINE Bits operator|(const Bits& b) const {
    return From([&](int v) HWY_ATTR { return hn::Or(vectors[v], b.vectors[v]); });
  }
  HWY_INLINE Bits operator^(const Bits& b) const {
    return From([&](int v) HWY_ATTR { return hn::Xor(vectors[v], b.vectors[v]); });
  }
  HWY_INLINE Bits operator~() const {
    return From([&](int v) HWY_ATTR { return hn::Not(vectors[v]); });
  }
  HWY_INLINE Bits Without(const Bits& b) const {
    return From([&](int v) HWY_ATTR { return hn::AndNot(b.vectors[v], vectors[v]); });
  }
  HWY_INLINE bool Any() const {
    WordVector all = vectors[0];
    for (int v = 1; v < kVectors; ++v) all = hn::Or(all, vectors[v]);
    return !hn::AllTrue(kWordTag, hn::Eq(all, hn::Zero(kWordTag)));
  }

  WordVector vectors[kVectors];
};

// The lanes in which two spins differ, each given by its planes.
HWY_INLINE Bits Differing(const Word* a, const Word* b, int digits) {
  Bits differing = Bits::Load(a) ^ Bits::Load(b);
  for (int at = BitLanes::kWords; at < digits * BitLanes::kWords; at += BitLanes::kWords) {
    differing = differing | (Bits::Load(a + at) ^ Bits::Load(b + at));
  }
  return differing;
}

HWY_INLINE Bits InState(const Word* planes, int digits, int state) {
  Bits same = Bits::Repeat(kWholeTile);
  for (int digit = 0; digit < digits; ++digit) {
    same = same & (Bits::Load(planes + digit * BitLanes::kWords) ^
                   Bits::Repeat(PackedSpins::Digit(~state, digit)));
  }
  return same;
}

// Returns use(std::integral_constant<int, n>()), where n is `digits` if that is 1 or 2, and else 0.
template <class Use>
HWY_INLINE auto WithKnownDigits(int digits, Use use) {
  if constexpr (kWordLanes >= 4) {
    if (digits == 1) return use(std::integral_constant<int, 1>());
    if (digits == 2) return use(std::integral_constant<int, 2>());
  }
  return use(std::integral_constant<int, 0>());
}

}  // namespace wolff::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
