// Elementary functions and random numbers for sweeps of floats. Highway includes this once for each
// target. Its own functions use fused multiply-adds where there are any, so their last bits differ
// between instruction sets, and they take in special cases that cost time and cannot arise here.

#if defined(WOLFF_SWEEP_MATH_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef WOLFF_SWEEP_MATH_INL_H_
#undef WOLFF_SWEEP_MATH_INL_H_
#else
#define WOLFF_SWEEP_MATH_INL_H_
#endif

#include <bit>
#include <numbers>

#include "engine/random/word_pool.h"
#include "engine/state/lanes/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace wolff::internal::HWY_NAMESPACE {

// Only kPortable gives the same bits on every instruction set.
enum class Rounding { kPortable, kQuickest };

template <Rounding kRounding>
HWY_INLINE Floats TimesPlus(Floats a, Floats b, Floats c) {
  return kRounding == Rounding::kQuickest ? hn::MulAdd(a, b, c) : a * b + c;
}

// The coefficients start from the highest power.
template <Rounding kRounding, class... Lower>
HWY_INLINE Floats Polynomial(Floats x, float highest, Lower... lower) {
  Floats sum = Splat(highest);
  ((sum = TimesPlus<kRounding>(sum, x, Splat(lower))), ...);
  return sum;
}

// e^x = scale (1 + excess), for x <= 0, to a relative 2e-7 (1 + |x|). Below -60, x counts as -60.
struct Exponential {
  Floats scale;
  Floats excess;
};
template <Rounding kRounding>
HWY_INLINE Exponential SplitExp(Floats x) {
  const Floats power = hn::Max(x, Splat(-60)) * Splat(std::numbers::log2e_v<float>);
  const Floats biased = power + Splat(kRoundingBias + 127);
  const Floats rest = power - (biased - Splat(kRoundingBias + 127));
  return {ShiftBitsLeft<23>(biased),
          rest * Polynomial<kRounding>(rest, 0.000154531634F, 0.00133908633F, 0.00961808302F,
                                       0.0555035695F, 0.240226507F, 0.693147182F)};
}
template <Rounding kRounding>
HWY_INLINE Floats Exp(Floats x) {
  const auto [scale, excess] = SplitExp<kRounding>(x);
  return TimesPlus<kRounding>(scale, excess, scale);
}
// 1 - e^x, which keeps its digits near x = 0.
HWY_INLINE Floats OneMinusExp(Floats x) {
  const auto [scale, excess] = SplitExp<Rounding::kQuickest>(x);
  return hn::NegMulAdd(scale, excess, Splat(1) - scale);
}

// ln(1 - x) for x < 1, which keeps its digits near x = 0.
HWY_INLINE Floats LogOfOneMinus(Floats x) {
  constexpr int32_t kRootHalf = 0x3f3504f3;
  const Ints shifted = hn::BitCast(kInts, Splat(1) - x) - hn::Set(kInts, kRootHalf);
  const Floats power = hn::ConvertTo(kFloats, hn::ShiftRight<23>(shifted));
  const Floats fraction =
      hn::BitCast(kFloats, hn::And(shifted, hn::Set(kInts, 0x7fffff)) + hn::Set(kInts, kRootHalf));
  const Floats f = hn::IfThenElse(power == Splat(0), hn::Neg(x), fraction - Splat(1));
  const Floats ratio =
      Polynomial<Rounding::kQuickest>(f, 0.0853331313F, -0.142692581F, 0.149774015F, -0.165779933F,
                                      0.199559331F, -0.25001353F, 0.333341926F, -0.49999997F, 1.0F);
  return hn::MulAdd(power, Splat(std::numbers::ln2_v<float>), f * ratio);
}

// 32 random bits for each lane of some planes. They last until the pool is next used.
class RandomPlanes {
 public:
  HWY_INLINE RandomPlanes(WordPool& pool, int planes)
      : bits_(reinterpret_cast<const int32_t*>(pool.Take(planes * kPlane / 2))) {}

  HWY_INLINE Ints Bits(int at) const { return hn::LoadU(kInts, bits_ + at); }
  // Uniform on (0, 1), and finer near 0, where small chances are compared with it.
  HWY_INLINE Floats Unit(int at) const {
    const Floats whole = hn::ConvertTo(kFloats, hn::And(Bits(at), hn::Set(kInts, INT32_MAX)));
    return hn::Min((whole + Splat(0.5F)) * Splat(0x1p-31F), Splat(1 - 0x1p-24F));
  }
  // Uniform on [-1, 1], and symmetric.
  HWY_INLINE Floats Signed(int at) const {
    return hn::ConvertTo(kFloats, hn::Or(Bits(at), hn::Set(kInts, 1))) * Splat(0x1p-31F);
  }
  // Uniform on 0 to count - 1. Each chance is off by less than count 2^-30.
  HWY_INLINE Floats Below(int at, int count) const {
    const int digits = 31 - static_cast<int>(std::bit_width(static_cast<unsigned>(count)));
    const Ints fraction = hn::And(Bits(at), hn::Set(kInts, (1 << digits) - 1));
    return hn::ConvertTo(kFloats, hn::ShiftRightSame(fraction * hn::Set(kInts, count), digits));
  }
  // The sign bit, which Unit and Below leave unused.
  HWY_INLINE Floats Sign(int at) const {
    return hn::And(hn::BitCast(kFloats, Bits(at)), hn::SignBit(kFloats));
  }

  // A uniform point on the circle.
  HWY_INLINE void Circle(int at, Floats& x, Floats& y) const {
    const Floats half_turns = Signed(at);
    const Floats square = half_turns * half_turns;
    // Of an angle within a quarter turn of 0. The lowest bit, which Signed ignores, picks the side.
    y = half_turns * Polynomial<Rounding::kQuickest>(square, 0.000151671702F, -0.00467414362F,
                                                     0.0796899199F, -0.645963788F, 1.57079637F);
    x = hn::Xor(Polynomial<Rounding::kQuickest>(square, 0.000858134474F, -0.0208105147F,
                                                0.253650665F, -1.23369825F, 0.99999994F),
                hn::BitCast(kFloats, hn::ShiftLeft<31>(Bits(at))));
  }

 private:
  const int32_t* bits_;
};

}  // namespace wolff::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
