// What the bonds of floats share on every grid. Highway includes this once for each target.

#if defined(WOLFF_MIRRORS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef WOLFF_MIRRORS_INL_H_
#undef WOLFF_MIRRORS_INL_H_
#else
#define WOLFF_MIRRORS_INL_H_
#endif

#include <cmath>
#include <cstring>

#include "engine/state/tiles/floats-inl.h"
#include "engine/update/clusters/tiles/bond_chance.h"
#include "engine/update/clusters/tiles/mirror_bonds.h"

HWY_BEFORE_NAMESPACE();
namespace wolff::internal::HWY_NAMESPACE {

// Bonds are tested this many vectors at a time, stage by stage: one alone is a long chain of
// dependent steps, which would clog the scheduler.
inline constexpr int kAbreast = 4;

// These two replace each product with a margin: how far the bond's 32-bit random number lies on the
// open side of its threshold.
HWY_INLINE void MarginsByPolynomial(const BondChance& chance, const uint32_t* randoms,
                                    Floats (&values)[kAbreast]) {
  const hn::RebindToUnsigned<FloatTag> unsigned_lanes;
  const hn::RebindToSigned<FloatTag> signed_lanes;
  Floats sum[kAbreast];
  for (Floats& first : sum) first = Splat(chance.coefficients[0]);
  const auto add_term = [&](int term) HWY_ATTR {
    const Floats coefficient = Splat(chance.coefficients[term]);
    for (int v = 0; v < kAbreast; ++v) sum[v] = hn::MulAdd(sum[v], values[v], coefficient);
  };
  for (int term = 1; term < BondChance::kFewestTerms; ++term) add_term(term);
  for (int term = BondChance::kFewestTerms; term < chance.terms; ++term) add_term(term);
  for (int v = 0; v < kAbreast; ++v) {
    const auto random =
        hn::BitCast(signed_lanes, hn::LoadU(unsigned_lanes, randoms + v * kFloatLanes));
    values[v] =
        hn::Sub(hn::MulSub(sum[v], values[v], Splat(0x1p31F)), hn::ConvertTo(kFloats, random));
  }
}

// The random number is halved and read as unsigned, so that a nearly certain bond keeps its digits.
HWY_INLINE void MarginsByExponential(const BondChance& chance, const uint32_t* randoms,
                                     Floats (&values)[kAbreast]) {
  const hn::RebindToUnsigned<FloatTag> unsigned_lanes;
  const hn::RebindToSigned<FloatTag> signed_lanes;
  const Floats top = Splat(chance.top);
  const Floats bias = Splat(kRoundingBias + 127 + 31);
  Floats biased[kAbreast];
  Floats power[kAbreast];
  for (Floats& y : values) y = hn::MulAdd(y, Splat(chance.slope), top);
  for (Floats& y : values) y = hn::Clamp(y, Splat(-64), top);
  for (int v = 0; v < kAbreast; ++v) biased[v] = hn::Add(values[v], bias);
  for (int v = 0; v < kAbreast; ++v) values[v] = hn::Sub(values[v], hn::Sub(biased[v], bias));
  // The minimax polynomial for 2^y on [-1/2, 1/2], good to 1e-7.
  for (Floats& sum : power) sum = Splat(0.00132647461F);
  for (const float coefficient : {0.0096715204F, 0.0555073377F, 0.24022242F, 0.693146978F, 1.0F}) {
    for (int v = 0; v < kAbreast; ++v)
      power[v] = hn::MulAdd(power[v], values[v], Splat(coefficient));
  }
  for (int v = 0; v < kAbreast; ++v) {
    const auto halved = hn::ShiftRight<1>(hn::LoadU(unsigned_lanes, randoms + v * kFloatLanes));
    const Floats middle =
        hn::Add(hn::ConvertTo(kFloats, hn::BitCast(signed_lanes, halved)), Splat(0.5F));
    values[v] = hn::NegMulAdd(power[v], ShiftBitsLeft<23>(biased[v]), middle);
  }
}

// Projects and reflects spins. It is a local copy of the mirror, so that it stays in registers.
template <class Kind>
class Reflector {
 public:
  HWY_INLINE Reflector(Kind kind, const Mirror& mirror) : kind_(kind), m_(mirror.m) {
    normal_[0] = mirror.normal[0];
    for (int c = 1; c < kind_.components(); ++c) normal_[c] = mirror.normal[c];
  }

  HWY_INLINE Floats Project(const float* values) const {
    const Floats first = hn::Load(kFloats, values);
    if constexpr (Kind::kVector) {
      Floats sum = hn::Mul(first, Splat(normal_[0]));
      for (int c = 1; c < kind_.components(); ++c) {
        sum = hn::MulAdd(hn::Load(kFloats, values + c * kTileSites), Splat(normal_[c]), sum);
      }
      return sum;
    } else {
      const Floats distance = hn::MulSub(first, Splat(2), Splat(m_));
      return Kind::kClock ? SinOfFraction(distance, kind_.kind.q) : distance;
    }
  }

  // Of a single vector.
  HWY_INLINE float ProjectOne(const float* spin) const {
    float sum = spin[0] * normal_[0];
    for (int c = 1; c < kind_.components(); ++c) sum += spin[c * kTileSites] * normal_[c];
    return sum;
  }

  // `projection` is 0 outside the moving lanes.
  HWY_INLINE void Reflect(FloatMask moving, Floats projection, float* values) const {
    if constexpr (Kind::kVector) {
      for (int c = 0; c < kind_.components(); ++c, values += kTileSites) {
        const Floats before = hn::Load(kFloats, values);
        hn::Store(hn::NegMulAdd(projection, Splat(2 * normal_[c]), before), kFloats, values);
      }
    } else {
      const Floats before = hn::Load(kFloats, values);
      Floats after = hn::Sub(Splat(m_), before);
      if constexpr (Kind::kClock) after = WrapState(after, kind_.kind.q);
      hn::Store(hn::IfThenElse(moving, after, before), kFloats, values);
    }
  }

 private:
  Kind kind_;
  float m_;
  float normal_[Kind::kCapacity];
};

// `Interface` derives from Mirrors.
template <class Interface, class Kind>
class SimdMirrors : public Interface {
 public:
  HWY_FLATTEN Word GhostBonds(TileRef tile, Word sites, double gap) override {
    if (gap != ghost_chance_.gap) ghost_chance_ = BondChance(gap, 1, false);
    const Reflector<Kind> reflector(kind_, mirror_);
    const float* values = Values(tile);
    Word open = 0;
    Compare<false>(
        ghost_chance_, TakeRandoms(1),
        [&](int i) HWY_ATTR { return reflector.Project(values + i); },
        [this, tile](int bit) { return ExactProjection(tile, bit); }, open);
    return sites & open;
  }

 protected:
  using Interface::mirror_, Interface::randoms_, Interface::tie_breaker_;

  SimdMirrors(FloatSpins& spins, Kind kind, uint64_t key)
      : Interface(key), values_(spins.values().data()), kind_(kind) {}

  HWY_INLINE float* Values(TileRef tile) const { return values_ + kind_.Start(tile); }

  HWY_INLINE const uint32_t* TakeRandoms(int rows) {
    return reinterpret_cast<const uint32_t*>(randoms_.Take(rows * kTileSites / 2));
  }

  double ExactProjection(TileRef tile, int bit) const {
    const double distance = 2.0 * Values(tile)[bit] - mirror_.m;
    if (Kind::kHeight) return distance;
    const int q = kind_.kind.q;
    return std::fmod(distance, q) == 0 ? 0 : std::sin(std::numbers::pi * distance / q);
  }

  // Reflects the members in the vector from bit `first` on, and adds the projections that they had.
  static HWY_INLINE void ReflectVector(const Reflector<Kind>& reflector, float* values,
                                       Word members, int first, RowSum& sum) {
    const FloatMask moving = LanesOf(members, first);
    const Floats projection = hn::IfThenElseZero(moving, reflector.Project(values + first));
    sum.Add(first, projection);
    reflector.Reflect(moving, projection, values + first);
  }

  // Finds the sites whose bond is open.
  template <bool kMayHaveTerms, class Product, class ExactProduct>
  HWY_INLINE void Compare(const BondChance& chance, const uint32_t* randoms, Product product,
                          ExactProduct exact_product, Word& open) {
    Floats closest = Splat(0x1p31F);
    for (int first = 0; first < kTileSites; first += kAbreast * kFloatLanes) {
      Floats values[kAbreast];
      for (int v = 0; v < kAbreast; ++v) values[v] = product(first + v * kFloatLanes);
      if (kMayHaveTerms && chance.terms > 0) {
        MarginsByPolynomial(chance, randoms + first, values);
      } else {
        MarginsByExponential(chance, randoms + first, values);
      }
      for (int v = 0; v < kAbreast; ++v) {
        SetSites(hn::Gt(values[v], Splat(0)), first + v * kFloatLanes, open);
        closest = hn::Min(closest, hn::Abs(values[v]));
      }
    }
    // Rounding moves a margin by less than half of this.
    const Floats doubt = Splat(0x1p14F);
    if (Kind::kVector || HWY_LIKELY(hn::AllFalse(kFloats, hn::Lt(closest, doubt)))) return;
    open = CompareExactly(chance, randoms, exact_product);
  }

  HWY_NOINLINE Word CompareExactly(const BondChance& chance, const uint32_t* randoms,
                                   const auto exact_product) {
    // Renumbers the random numbers so that bonds open from 0 up.
    const uint32_t renumbering = chance.terms > 0 ? 0x80000000 : 0xffffffff;
    Word open = 0;
    for (int bit = 0; bit < kTileSites; ++bit) {
      uint32_t random;
      std::memcpy(&random, randoms + bit, sizeof random);
      const double room = chance.Exact(exact_product(bit)) * 0x1p32 - (random ^ renumbering);
      open |= Word{room >= 1 || (room > 0 && tie_breaker_.Unit() < room)} << bit;
    }
    return open;
  }

  float* const values_;
  const Kind kind_;
  BondChance ghost_chance_;
};

}  // namespace wolff::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
