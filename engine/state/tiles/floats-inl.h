// SIMD pieces that the files of FloatSpins share. Highway includes this once for each target.

#if defined(WOLFF_FLOATS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef WOLFF_FLOATS_INL_H_
#undef WOLFF_FLOATS_INL_H_
#else
#define WOLFF_FLOATS_INL_H_
#endif

#include <numbers>

#include "engine/state/tiles/float_spins.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace wolff::internal::HWY_NAMESPACE {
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

// The inverse of LanesOf. It leaves the earlier sites, and may change the later ones.
HWY_INLINE void SetSites(FloatMask lanes, int first, Word& sites) {
  if constexpr (kFloatLanes >= 8) {
    hn::StoreMaskBits(kFloats, lanes, reinterpret_cast<uint8_t*>(&sites) + first / 8);
  } else {
    Word bits = 0;
    hn::StoreMaskBits(kFloats, lanes, reinterpret_cast<uint8_t*>(&bits));
    sites = (sites & ~(kWholeTile << first)) | bits << first;
  }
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

// CosMultiple in each lane.
HWY_INLINE Floats CosMultiples(int k, Floats cosine) {
  const Floats twice = hn::Add(cosine, cosine);
  Floats previous = Splat(1);
  for (; k > 1; --k) {
    const Floats next = hn::Sub(hn::Mul(twice, cosine), previous);
    previous = cosine;
    cosine = next;
  }
  return cosine;
}

// Multiplies vectors of n components, which lie `stride` apart, by an orthogonal matrix, and brings
// them back to unit length.
template <int kCapacity>
HWY_INLINE void TurnVectors(const float* matrix, int n, int stride, float* values) {
  Floats turned[kCapacity];
  Floats length_squared = Splat(0);
  for (int row = 0; row < n; ++row) {
    Floats sum = Splat(0);
    for (int c = 0; c < n; ++c) {
      sum = hn::MulAdd(Splat(matrix[row * n + c]), hn::Load(kFloats, values + c * stride), sum);
    }
    turned[row] = sum;
    length_squared = hn::MulAdd(sum, sum, length_squared);
  }
  // A Newton step toward 1/length, which is within rounding of 1.
  const Floats excess = hn::NegMulAdd(Splat(0.5F), length_squared, Splat(0.5F));
  for (int c = 0; c < n; ++c) {
    hn::Store(hn::MulAdd(turned[c], excess, turned[c]), kFloats, values + c * stride);
  }
}

// The values at the far ends of the bonds from bit `first` on. Each group's 64 values start `skip`
// after its entry of `rows`, and must be readable for 64 more on either side.
template <size_t kGroups>
HWY_INLINE Floats FarValues(const std::array<BondGroup, kGroups>& groups,
                            const std::array<const float*, kGroups>& rows, int first,
                            int skip = 0) {
  const int at = skip + first;
  Floats values = hn::LoadU(kFloats, rows[0] + groups[0].offset + at);
  for (size_t g = 1; g < kGroups; ++g) {
    values = hn::IfThenElse(LanesOf(groups[g].sites, first),
                            hn::LoadU(kFloats, rows[g] + groups[g].offset + at), values);
  }
  return values;
}

// Sums rows of 64 floats in an order that does not depend on the width of a vector.
class RowSum {
 public:
  HWY_INLINE RowSum() {
    for (Floats& part : recent_) part = Splat(0);
  }

  // Takes the values from bit `first` on.
  HWY_INLINE void Add(int first, Floats values) {
    Floats& part = recent_[first % kLanes / kFloatLanes];
    part = hn::Add(part, values);
  }
  HWY_INLINE void EndRow() {
    if (++rows_ % kRowsInSinglePrecision == 0) Flush();
  }
  HWY_INLINE double Total() {
    Flush();
    return total_;
  }

 private:
  static constexpr int kLanes = 16;
  static constexpr unsigned kRowsInSinglePrecision = 8;

  HWY_INLINE void Flush() {
    alignas(64) float lanes[kLanes];
    for (int i = 0; i < kLanes; i += kFloatLanes) {
      hn::Store(recent_[i / kFloatLanes], kFloats, lanes + i);
      recent_[i / kFloatLanes] = Splat(0);
    }
    for (int width = kLanes / 2; width > 0; width /= 2) {
      for (int i = 0; i < width; ++i) lanes[i] += lanes[i + width];
    }
    total_ += lanes[0];
  }

  Floats recent_[kLanes / kFloatLanes];
  unsigned rows_ = 0;
  double total_ = 0;
};

// A kind of spin, known at compile time. kFixedComponents is 0 where their number is not.
template <FloatKind::Space kSpinSpace, int kFixedComponents>
struct KnownKind {
  static constexpr bool kVector = kSpinSpace == FloatKind::kVector;
  static constexpr bool kClock = kSpinSpace == FloatKind::kClock;
  static constexpr bool kHeight = kSpinSpace == FloatKind::kHeight;
  static constexpr int kCapacity = kFixedComponents > 0 ? kFixedComponents : kMaxComponents;

  HWY_INLINE int components() const {
    return kFixedComponents > 0 ? kFixedComponents : kind.components;
  }
  // Where a tile's rows start among all the values.
  HWY_INLINE size_t Start(TileRef tile) const {
    return TileIndex(tile) * components() * kTileSites;
  }

  FloatKind kind;
};

// Returns use(a KnownKind).
template <class Use>
HWY_INLINE auto WithKnownKind(FloatKind kind, Use use) {
  using enum FloatKind::Space;
  if (kind.space == kClock) return use(KnownKind<kClock, 1>{kind});
  if (kind.space == kHeight) return use(KnownKind<kHeight, 1>{kind});
  // Unrolling for the common spins is worth its code only where vectors are wide.
  if constexpr (kFloatLanes >= 8) {
    if (kind.components == 2) return use(KnownKind<kVector, 2>{kind});
    if (kind.components == 3) return use(KnownKind<kVector, 3>{kind});
  }
  return use(KnownKind<kVector, 0>{kind});
}

}  // namespace wolff::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
