#include "engine/cluster/tile/mirror_bonds.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/cluster/tile/mirror_bonds.cc"
#include "hwy/foreach_target.h"
// After foreach_target.h.
#include "engine/cluster/tile/planar-inl.h"

HWY_BEFORE_NAMESPACE();
namespace wolff::HWY_NAMESPACE {

// How far a 32-bit random number, halved, lies above 2^31 * 2^y, for y <= 0.
HWY_INLINE Floats ExcessOverPowerOfTwo(const uint32_t* randoms, Floats y) {
  const hn::RebindToUnsigned<FloatTag> unsigned_lanes;
  const hn::RebindToSigned<FloatTag> signed_lanes;
  const Floats bias = Splat(kRoundingBias + 127 + 31);
  y = hn::Max(y, Splat(-64));
  const Floats biased = hn::Add(y, bias);
  const Floats fraction = hn::Sub(y, hn::Sub(biased, bias));
  Floats power = Splat(0.00132647461F);
  for (const float coefficient : {0.0096715204F, 0.0555073377F, 0.24022242F, 0.693146978F, 1.0F}) {
    power = hn::MulAdd(power, fraction, Splat(coefficient));
  }
  const auto halved = hn::ShiftRight<1>(hn::LoadU(unsigned_lanes, randoms));
  return hn::NegMulAdd(power, ShiftBitsLeft<23>(biased),
                       hn::ConvertTo(kFloats, hn::BitCast(signed_lanes, halved)));
}

// kComponents is 0 where their number is known only at run time.
template <class Shape, PlanarKind::Space kSpace, int kComponents>
class SimdMirrorBonds final : public MirrorBonds {
 public:
  explicit SimdMirrorBonds(const Setup& setup)
      : MirrorBonds(setup.key),
        grid_(setup.grid),
        spins_(setup.spins),
        kind_(setup.spins.kind()),
        log_x_(std::log(setup.evertz_x)) {
    for (int k = 0; k < Shape::kDirections; ++k) gaps_[k] = setup.gap * grid_.factor(k);
  }

  void DrawBonds(std::span<const TileRef> tiles, TileMarks* marks) override {
    // Projections are made a tile ahead: an unaligned load of a fresh store would stall.
    ProjectAround(tiles[0], scratch_[0]);
    for (size_t i = 0; i < tiles.size(); ++i) {
      if (i + 1 < tiles.size()) ProjectAround(tiles[i + 1], scratch_[(i + 1) % 2]);
      const Surroundings& around = scratch_[i % 2];
      Word* open = marks[TileIndex(tiles[i])].open;
      const uint32_t* randoms = TakeRandoms(Shape::kDirections);
      open[0] = Draw<0>(tiles[i], around, randoms);
      open[1] = Draw<1>(tiles[i], around, randoms + kTileSites);
      if constexpr (Shape::kDirections == 3) {
        open[2] = Draw<2>(tiles[i], around, randoms + 2 * kTileSites);
      }
    }
  }

  Word GhostBonds(TileRef tile, Word sites, double gap) override {
    const uint32_t* randoms = TakeRandoms(1);
    const float* values = spins_.Of(tile);
    return sites & Compare(
                       gap, 0, randoms, [&](int i) HWY_ATTR { return Project(values + i); },
                       [&](int bit) { return ExactProjection(tile, bit); });
  }

  double Reflect(const MarkedFlood& flood) override {
    RowSum sum;
    for (const TileRef tile : flood.touched()) {
      const Word members = flood.Members(tile);
      float* values = spins_.Of(tile);
      alignas(64) float projections[kTileSites];
      for (int i = 0; i < kTileSites; i += kFloatLanes) {
        const FloatMask moving = LanesOf(members, i);
        const Floats projection = hn::IfThenElseZero(moving, Project(values + i));
        hn::Store(projection, kFloats, projections + i);
        ReflectLanes(moving, projection, values + i);
      }
      sum.Add(projections);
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
  static constexpr int RowOf(int direction, size_t group) {
    if (group == 0) return kOwnRow;
    if (direction < Shape::kAxes) return kOwnRow + 1 + direction;
    return group == 2 ? RowOf(1, 1) : kOwnRow + 3 + static_cast<int>(group / 2);
  }

  int components() const { return kComponents > 0 ? kComponents : kind_.components; }

  HWY_INLINE const uint32_t* TakeRandoms(int rows) {
    return reinterpret_cast<const uint32_t*>(randoms_.Take(rows * kTileSites / 2));
  }

  HWY_INLINE Floats Project(const float* values) const {
    const Floats first = hn::Load(kFloats, values);
    if constexpr (kSpace == PlanarKind::kVector) {
      Floats sum = hn::Mul(first, Splat(mirror_.normal[0]));
      for (int c = 1; c < components(); ++c) {
        sum = hn::MulAdd(hn::Load(kFloats, values + c * kTileSites), Splat(mirror_.normal[c]), sum);
      }
      return sum;
    } else {
      const Floats distance = hn::MulSub(first, Splat(2), Splat(mirror_.m));
      return kSpace == PlanarKind::kClock ? SinOfFraction(distance, kind_.q) : distance;
    }
  }

  double ExactProjection(TileRef tile, int bit) const {
    const double distance = 2.0 * spins_.Of(tile)[bit] - mirror_.m;
    if (kSpace == PlanarKind::kHeight) return distance;
    return std::fmod(distance, kind_.q) == 0 ? 0 : std::sin(std::numbers::pi * distance / kind_.q);
  }

  HWY_INLINE void ProjectRow(TileRef tile, int sites, float* HWY_RESTRICT row) const {
    const float* values = spins_.Of(tile);
    for (int i = 0; i < sites; i += kFloatLanes) hn::Store(Project(values + i), kFloats, row + i);
  }

  template <int kDirection = 0>
  HWY_INLINE void ProjectAround(TileRef tile, Surroundings& around) const {
    // Across the slowest axis, only the first sites of the next tile are needed.
    constexpr int kFace = Shape::Step(Shape::kAxes - 1);
    const auto groups = grid_.template Bonds<Shape, kDirection>(tile);
    if constexpr (kDirection == 0) ProjectRow(tile, kTileSites, around.rows[kOwnRow]);
    ProjectRow(groups[1].tile, kDirection == Shape::kAxes - 1 ? kFace : kTileSites,
               around.rows[RowOf(kDirection, 1)]);
    if constexpr (kDirection == Shape::kAxes) {
      ProjectRow(groups[3].tile, kFace, around.rows[RowOf(kDirection, 3)]);
    }
    if constexpr (kDirection + 1 < Shape::kDirections) ProjectAround<kDirection + 1>(tile, around);
  }

  template <int kDirection>
  HWY_INLINE Word Draw(TileRef tile, const Surroundings& around, const uint32_t* randoms) {
    const auto groups = grid_.template Bonds<Shape, kDirection>(tile);
    std::array<const float*, std::tuple_size_v<decltype(groups)>> rows;
    for (size_t g = 0; g < rows.size(); ++g) rows[g] = around.rows[RowOf(kDirection, g)];
    const auto product = [&](int i) HWY_ATTR {
      return hn::Mul(hn::Load(kFloats, rows[0] + i), FarValues(groups, rows, i));
    };
    const auto exact_product = [this, tile](int bit) {
      for (const BondGroup& group : grid_.template Bonds<Shape, kDirection>(tile)) {
        if (((group.sites >> bit) & 1) == 0) continue;
        return ExactProjection(tile, bit) * ExactProjection(group.tile, bit + group.offset);
      }
      return 0.0;
    };
    return BondedSites(groups) &
           Compare(gaps_[kDirection], log_x_, randoms, product, exact_product);
  }

  // The sites whose random number exceeds x exp(-max(0, gap * product)).
  template <class Product, class ExactProduct>
  HWY_INLINE Word Compare(double gap, double log_x, const uint32_t* randoms, Product product,
                          ExactProduct exact_product) {
    constexpr double kLargestSlope = 1e30;
    const Floats slope =
        Splat(std::clamp(-gap * std::numbers::log2e, -kLargestSlope, kLargestSlope));
    const Floats top = Splat(log_x * std::numbers::log2e);
    Word open = 0;
    Floats closest = Splat(0x1p31F);
    HWY_UNROLL(4)
    for (int i = 0; i < kTileSites; i += kFloatLanes) {
      const Floats y = hn::Min(hn::MulAdd(product(i), slope, top), top);
      const Floats excess = ExcessOverPowerOfTwo(randoms + i, y);
      // The halved number stands for the middle of its interval, so a certain bond never fails.
      open |= SitesOf(hn::Gt(excess, Splat(-0.5F)), i);
      closest = hn::Min(closest, hn::Abs(excess));
    }
    // Rounding moves the threshold by less than a quarter of this.
    const Floats doubt = Splat(0x1p12F);
    if (kSpace == PlanarKind::kVector || hn::AllFalse(kFloats, hn::Lt(closest, doubt))) return open;
    return CompareExactly(gap, log_x, randoms, exact_product);
  }

  template <class ExactProduct>
  HWY_NOINLINE Word CompareExactly(double gap, double log_x, const uint32_t* randoms,
                                   ExactProduct exact_product) {
    Word open = 0;
    for (int bit = 0; bit < kTileSites; ++bit) {
      uint32_t random;
      std::memcpy(&random, randoms + bit, sizeof random);
      const double chance = -std::expm1(log_x - std::max(0.0, gap * exact_product(bit)));
      const double room = chance * 0x1p32 - ~random;
      open |= Word{room >= 1 || (room > 0 && tie_breaker_.Unit() < room)} << bit;
    }
    return open;
  }

  HWY_INLINE void ReflectLanes(FloatMask moving, Floats projection, float* values) const {
    if constexpr (kSpace == PlanarKind::kVector) {
      for (int c = 0; c < components(); ++c, values += kTileSites) {
        const Floats twice_normal = Splat(2 * mirror_.normal[c]);
        hn::Store(hn::NegMulAdd(projection, twice_normal, hn::Load(kFloats, values)), kFloats,
                  values);
      }
    } else {
      const Floats before = hn::Load(kFloats, values);
      Floats after = hn::Sub(Splat(mirror_.m), before);
      if constexpr (kSpace == PlanarKind::kClock) after = WrapState(after, kind_.q);
      hn::Store(hn::IfThenElse(moving, after, before), kFloats, values);
    }
  }

  Surroundings scratch_[2] = {};
  const TileGrid grid_;
  PlanarSpins& spins_;
  const PlanarKind kind_;
  double gaps_[kMaxDirections] = {};
  double log_x_;
};

template <class Shape>
MirrorBonds* NewMirrorBondsOfShape(const MirrorBonds::Setup& setup) {
  using enum PlanarKind::Space;
  const PlanarKind kind = setup.spins.kind();
  if (kind.space == kClock) return new SimdMirrorBonds<Shape, kClock, 1>(setup);
  if (kind.space == kHeight) return new SimdMirrorBonds<Shape, kHeight, 1>(setup);
  // Unrolling for the common spins pays only where vectors are wide.
  if constexpr (kFloatLanes >= 8) {
    if (kind.components == 2) return new SimdMirrorBonds<Shape, kVector, 2>(setup);
    if (kind.components == 3) return new SimdMirrorBonds<Shape, kVector, 3>(setup);
  }
  return new SimdMirrorBonds<Shape, kVector, 0>(setup);
}

MirrorBonds* NewMirrorBonds(const MirrorBonds::Setup& setup) {
  return setup.grid.WithShape(
      [&](auto shape) HWY_ATTR { return NewMirrorBondsOfShape<decltype(shape)>(setup); });
}

}  // namespace wolff::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace wolff {

HWY_EXPORT(NewMirrorBonds);
std::unique_ptr<MirrorBonds> MirrorBonds::Create(const Setup& setup) {
  return std::unique_ptr<MirrorBonds>(HWY_DYNAMIC_DISPATCH(NewMirrorBonds)(setup));
}

}  // namespace wolff
#endif
