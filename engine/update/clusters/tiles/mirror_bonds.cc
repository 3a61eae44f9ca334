#include "engine/update/clusters/tiles/mirror_bonds.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "engine/update/clusters/tiles/bond_chance.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/update/clusters/tiles/mirror_bonds.cc"
#include "hwy/foreach_target.h"
// After foreach_target.h.
#include "engine/state/tiles/floats-inl.h"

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
    for (int c = 0; c < kind_.components(); ++c) normal_[c] = mirror.normal[c];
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

template <class Shape, class Kind>
class SimdMirrorBonds final : public MirrorBonds {
 public:
  SimdMirrorBonds(const Setup& setup, Kind kind)
      : MirrorBonds(setup.key),
        grid_(setup.grid),
        values_(setup.spins.values().data()),
        kind_(kind),
        prefetches_(setup.spins.values().size_bytes() > kCachedBytes) {
    for (int k = 0; k < Shape::kDirections; ++k) {
      chances_[k] = BondChance(setup.gap * grid_.factor(k), setup.evertz_x, !Kind::kHeight);
    }
  }

  // Sites with no bond in a direction get arbitrary bits, which the flood never reads.
  HWY_FLATTEN void DrawBonds(std::span<const TileRef> tiles, TileMarks* marks) override {
    const Reflector<Kind> reflector(kind_, mirror_);
    for (size_t i = 0, fetched = 0; i <= tiles.size(); ++i) {
      for (; prefetches_ && fetched < std::min(i + kLookAhead, tiles.size()); ++fetched)
        PrefetchAround(tiles[fetched]);
      // Projections are made a tile ahead: an unaligned load of a fresh store would stall.
      if (i < tiles.size()) ProjectAround(reflector, tiles[i], scratch_[i % 2]);
      if (i == 0) continue;
      const TileRef tile = tiles[i - 1];
      Draw(tile, scratch_[(i - 1) % 2], TakeRandoms(Shape::kDirections),
           marks[TileIndex(tile)].open);
    }
  }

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

  HWY_FLATTEN double Reflect(const MarkedFlood& flood) override {
    const Reflector<Kind> reflector(kind_, mirror_);
    RowSum sum;
    const std::span<const TileRef> tiles = flood.touched();
    for (size_t t = 0; t < tiles.size(); ++t) {
      if (prefetches_ && t + 2 * kLookAhead < tiles.size())
        Prefetch(tiles[t + 2 * kLookAhead], kTileSites);
      const TileRef tile = tiles[t];
      const Word members = flood.Members(tile);
      float* values = Values(tile);
      for (int i = 0; i < kTileSites; i += kFloatLanes) {
        const FloatMask moving = LanesOf(members, i);
        const Floats projection = hn::IfThenElseZero(moving, reflector.Project(values + i));
        sum.Add(i, projection);
        reflector.Reflect(moving, projection, values + i);
      }
      sum.EndRow();
    }
    return sum.Total();
  }

 private:
  // The projections of a tile, then of the next along each axis, then of the two more that the
  // diagonal reaches. The first and last rows are margins.
  struct Surroundings {
    alignas(64) float rows[7][kTileSites];
  };
  static constexpr int kOwnRow = 1;
  // Across the slowest axis, only the first sites of the next tile are needed.
  static constexpr int kFace = Shape::Step(Shape::kAxes - 1);
  // Spins beyond what the second-level cache holds are fetched a few tiles before their use.
  static constexpr size_t kCachedBytes = 1 << 20;
  static constexpr size_t kLookAhead = 6;
  static constexpr int RowOf(int direction, size_t group) {
    if (group == 0) return kOwnRow;
    if (direction < Shape::kAxes) return kOwnRow + 1 + direction;
    return group == 2 ? RowOf(1, 1) : kOwnRow + 3 + static_cast<int>(group / 2);
  }

  HWY_INLINE float* Values(TileRef tile) const { return values_ + kind_.Start(tile); }

  HWY_INLINE void Prefetch(TileRef tile, int sites) const {
    constexpr int kFloatsPerLine = 16;
    for (int c = 0; c < kind_.components(); ++c) {
      for (int i = 0; i < sites; i += kFloatsPerLine)
        __builtin_prefetch(Values(tile) + c * kTileSites + i);
    }
  }

  HWY_INLINE void PrefetchAround(TileRef tile) const {
    Prefetch(tile, kTileSites);
    for (int k = 0; k < Shape::kAxes; ++k) {
      Prefetch(tile + grid_.axis(k).EndOf(tile).to_next,
               k == Shape::kAxes - 1 ? kFace : kTileSites);
    }
  }

  HWY_INLINE const uint32_t* TakeRandoms(int rows) {
    return reinterpret_cast<const uint32_t*>(randoms_.Take(rows * kTileSites / 2));
  }

  double ExactProjection(TileRef tile, int bit) const {
    const double distance = 2.0 * Values(tile)[bit] - mirror_.m;
    if (Kind::kHeight) return distance;
    const int q = kind_.kind.q;
    return std::fmod(distance, q) == 0 ? 0 : std::sin(std::numbers::pi * distance / q);
  }

  template <int kDirection = 0>
  HWY_INLINE void ProjectAround(const Reflector<Kind>& reflector, TileRef tile,
                                Surroundings& around) const {
    const auto project = [&](TileRef source, int sites, int row) HWY_ATTR {
      const float* values = Values(source);
      for (int i = 0; i < sites; i += kFloatLanes) {
        hn::Store(reflector.Project(values + i), kFloats, around.rows[row] + i);
      }
    };
    const auto groups = grid_.template Bonds<Shape, kDirection>(tile, kWholeTile);
    if constexpr (kDirection == 0) project(tile, kTileSites, kOwnRow);
    project(groups[1].tile, kDirection == Shape::kAxes - 1 ? kFace : kTileSites,
            RowOf(kDirection, 1));
    if constexpr (kDirection == Shape::kAxes) project(groups[3].tile, kFace, RowOf(kDirection, 3));
    if constexpr (kDirection + 1 < Shape::kDirections) {
      ProjectAround<kDirection + 1>(reflector, tile, around);
    }
  }

  template <int kDirection = 0>
  HWY_INLINE void Draw(TileRef tile, const Surroundings& around, const uint32_t* randoms,
                       Word* open) {
    const auto groups = grid_.template Bonds<Shape, kDirection>(tile, kWholeTile);
    std::array<const float*, std::tuple_size_v<decltype(groups)>> rows;
    for (size_t g = 0; g < rows.size(); ++g) rows[g] = around.rows[RowOf(kDirection, g)];
    const auto product = [&](int i) HWY_ATTR {
      return hn::Mul(hn::Load(kFloats, rows[0] + i), FarValues(groups, rows, i));
    };
    const auto exact_product = [this, tile](int bit) {
      for (const BondGroup& group :
           grid_.template Bonds<Shape, kDirection>(tile, grid_.Sites(tile))) {
        if (((group.sites >> bit) & 1) == 0) continue;
        return ExactProjection(tile, bit) * ExactProjection(group.tile, bit + group.offset);
      }
      return 0.0;
    };
    Compare<!Kind::kHeight>(chances_[kDirection], randoms, product, exact_product,
                            open[kDirection]);
    if constexpr (kDirection + 1 < Shape::kDirections) {
      Draw<kDirection + 1>(tile, around, randoms + kTileSites, open);
    }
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

  Surroundings scratch_[2] = {};
  const TileGrid grid_;
  float* const values_;
  const Kind kind_;
  const bool prefetches_;
  BondChance chances_[Shape::kDirections];
  BondChance ghost_chance_;
};

MirrorBonds* NewMirrorBonds(const MirrorBonds::Setup& setup) {
  return setup.grid.WithShape([&]<class Shape>(Shape) HWY_ATTR {
    return WithKnownKind(setup.spins.kind(), [&]<class Kind>(Kind kind) HWY_ATTR -> MirrorBonds* {
      return new SimdMirrorBonds<Shape, Kind>(setup, kind);
    });
  });
}

}  // namespace wolff::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace wolff::internal {

HWY_EXPORT(NewMirrorBonds);
std::unique_ptr<MirrorBonds> MirrorBonds::Create(const Setup& setup) {
  return std::unique_ptr<MirrorBonds>(HWY_DYNAMIC_DISPATCH(NewMirrorBonds)(setup));
}

}  // namespace wolff::internal
#endif
