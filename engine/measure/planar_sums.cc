#include "engine/measure/planar_sums.h"

#include <bit>
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/measure/planar_sums.cc"
#include "hwy/foreach_target.h"
// After foreach_target.h.
#include "engine/cluster/tile/planar-inl.h"

HWY_BEFORE_NAMESPACE();
namespace wolff::HWY_NAMESPACE {

// Sums what depends on one site, a layer of tiles at a time.
class PlanarSiteSummer {
 public:
  PlanarSiteSummer(const TileGrid& grid, const PlanarSpins& spins, const Survey& survey, Sums& sums)
      : grid_(grid), spins_(spins), kind_(spins.kind()), survey_(survey), sums_(sums) {}

  void Run() {
    if (kind_.space == PlanarKind::kHeight) sums_.centre = spins_.Of(0)[0];
    const int axis = survey_.axis < 0 ? grid_.dimensions() - 1 : survey_.axis;
    for (int64_t layer = 0; layer < grid_.axis(axis).tiles; ++layer) {
      std::fill_n(by_bit_[0], sums_.total.size() * kTileSites, 0);
      grid_.ForEachTileInLayer(axis, layer, [&](TileRef tile) HWY_ATTR { AddTile(tile); });
      FinishLayer(axis, layer * grid_.side());
    }
    sums_.squares = squares_.Total();
    sums_.ordering = ordering_.Total();
  }

 private:
  HWY_INLINE void AddTile(TileRef tile) {
    const Word sites = grid_.Sites(tile);
    const float* components = spins_.Of(tile);
    alignas(64) float made[2][kTileSites];
    if (kind_.space != PlanarKind::kVector) {
      for (int i = 0; i < kTileSites; i += kFloatLanes) {
        const auto [first, second] = Embed(hn::Load(kFloats, components + i));
        hn::Store(hn::IfThenElseZero(LanesOf(sites, i), first), kFloats, made[0] + i);
        hn::Store(hn::IfThenElseZero(LanesOf(sites, i), second), kFloats, made[1] + i);
      }
      components = made[0];
    }
    if (kind_.space == PlanarKind::kHeight) squares_.Add(made[1]);
    if (survey_.harmonic > 0) AddOrdering(components, sites);
    for (size_t c = 0; c < sums_.total.size(); ++c) {
      for (int i = 0; i < kTileSites; ++i) by_bit_[c][i] += components[c * kTileSites + i];
    }
  }

  struct Pair {
    Floats first;
    Floats second;
  };

  // A clock state's cosine and sine, or a height and its square.
  HWY_INLINE Pair Embed(Floats value) const {
    if (kind_.space == PlanarKind::kHeight) {
      const Floats height = hn::Sub(value, Splat(sums_.centre));
      return {height, hn::Mul(height, height)};
    }
    const Floats half = SinOfFraction(value, kind_.q);
    return {hn::Sub(Splat(1), hn::Mul(half, hn::Add(half, half))),
            SinOfFraction(hn::Add(value, value), kind_.q)};
  }

  HWY_INLINE void AddOrdering(const float* cosines, Word sites) {
    alignas(64) float row[kTileSites];
    for (int i = 0; i < kTileSites; i += kFloatLanes) {
      Floats previous = Splat(1);
      Floats current = hn::Load(kFloats, cosines + i);
      const Floats twice = hn::Add(current, current);
      for (int k = 1; k < survey_.harmonic; ++k) {
        const Floats next = hn::Sub(hn::Mul(twice, current), previous);
        previous = current;
        current = next;
      }
      hn::Store(hn::IfThenElseZero(LanesOf(sites, i), current), kFloats, row + i);
    }
    ordering_.Add(row);
  }

  void FinishLayer(int axis, int64_t first) {
    const int64_t planes = std::min<int64_t>(grid_.side(), grid_.axis(axis).sites - first);
    for (size_t c = 0; c < sums_.total.size(); ++c) {
      double in_plane[8] = {};
      double by_parity[2] = {};
      // This order keeps successive additions apart.
      for (int i = 0; i < kTileSites; ++i) {
        const int bit = i * 25 % kTileSites;
        in_plane[grid_.Offset(bit, axis)] += by_bit_[c][bit];
        by_parity[(grid_.OddSites() >> bit) & 1] += by_bit_[c][bit];
      }
      for (int offset = 0; offset < planes; ++offset) {
        sums_.AddLayer(survey_, first + offset, static_cast<int>(c), in_plane[offset]);
      }
      sums_.staggered[c] += by_parity[0] - by_parity[1];
    }
  }

  alignas(64) double by_bit_[kMaxComponents][kTileSites];
  RowSum squares_;
  RowSum ordering_;
  const TileGrid& grid_;
  const PlanarSpins& spins_;
  const PlanarKind kind_;
  const Survey& survey_;
  Sums& sums_;
};

// Sums what depends on a bond.
template <class Shape>
class PlanarBondSummer {
 public:
  PlanarBondSummer(const TileGrid& grid, const PlanarSpins& spins, const Survey& survey)
      : grid_(grid), spins_(spins), kind_(spins.kind()) {
    for (size_t k = 0; k < survey.twist.size(); ++k) twisted_[k] = survey.twist[k] != 0;
  }

  BondSums Run() {
    grid_.ForEachTile([&](TileRef tile) HWY_ATTR { AddBonds(tile); });
    BondSums sums;
    for (int k = 0; k < Shape::kDirections; ++k) {
      sums.count[k] = static_cast<double>(count_[k]);
      sums.distance_squared[k] = distance_squared_[k].Total();
      sums.cross[k] = cross_[k].Total();
    }
    return sums;
  }

 private:
  template <int kDirection = 0>
  HWY_INLINE void AddBonds(TileRef tile) {
    const auto groups = grid_.template Bonds<Shape, kDirection>(tile);
    const Word bonded = BondedSites(groups);
    const auto near = [&](int c, int i) HWY_ATTR {
      return hn::Load(kFloats, spins_.Of(tile) + c * kTileSites + i);
    };
    const auto gap = [&](int c, int i) HWY_ATTR {
      std::array<const float*, std::tuple_size_v<decltype(groups)>> rows;
      for (size_t g = 0; g < rows.size(); ++g) rows[g] = spins_.Of(groups[g].tile) + c * kTileSites;
      return hn::IfThenElseZero(LanesOf(bonded, i),
                                hn::Sub(FarValues(groups, rows, i), near(c, i)));
    };
    alignas(64) float distances[kTileSites];
    alignas(64) float crosses[kTileSites];
    for (int i = 0; i < kTileSites; i += kFloatLanes) {
      Floats first = gap(0, i);
      if (kind_.space == PlanarKind::kClock)
        first = hn::Mul(Splat(2), SinOfFraction(first, kind_.q));
      Floats distance = hn::Mul(first, first);
      for (int c = 1; c < kind_.components; ++c) {
        const Floats other = gap(c, i);
        distance = hn::MulAdd(other, other, distance);
        if (!twisted_[kDirection]) continue;
        hn::Store(hn::MulSub(near(0, i), other, hn::Mul(near(1, i), first)), kFloats, crosses + i);
      }
      hn::Store(distance, kFloats, distances + i);
    }
    count_[kDirection] += std::popcount(bonded);
    distance_squared_[kDirection].Add(distances);
    if (twisted_[kDirection]) cross_[kDirection].Add(crosses);
    if constexpr (kDirection + 1 < Shape::kDirections) AddBonds<kDirection + 1>(tile);
  }

  RowSum distance_squared_[Shape::kDirections];
  RowSum cross_[Shape::kDirections];
  int64_t count_[Shape::kDirections] = {};
  bool twisted_[kMaxDirections] = {};
  const TileGrid grid_;
  const PlanarSpins& spins_;
  const PlanarKind kind_;
};

BondSums AddUpPlanarSpins(const TileGrid& grid, const PlanarSpins& spins, const Survey& survey,
                          Sums& sums) {
  PlanarSiteSummer(grid, spins, survey, sums).Run();
  return grid.WithShape([&]<class Shape>(Shape) HWY_ATTR {
    return PlanarBondSummer<Shape>(grid, spins, survey).Run();
  });
}

}  // namespace wolff::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace wolff {

HWY_EXPORT(AddUpPlanarSpins);
BondSums SumPlanarSpins(const TileGrid& grid, const PlanarSpins& spins, const Survey& survey,
                        Sums& sums) {
  return HWY_DYNAMIC_DISPATCH(AddUpPlanarSpins)(grid, spins, survey, sums);
}

}  // namespace wolff
#endif
