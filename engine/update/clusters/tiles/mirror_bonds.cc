#include "engine/update/clusters/tiles/mirror_bonds.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/update/clusters/tiles/mirror_bonds.cc"
#include "hwy/foreach_target.h"
// After foreach_target.h.
#include "engine/update/clusters/tiles/mirrors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace wolff::internal::HWY_NAMESPACE {

template <class Shape, class Kind>
class SimdMirrorBonds final : public SimdMirrors<MirrorBonds, Kind> {
 public:
  SimdMirrorBonds(const MirrorBonds::Setup& setup, Kind kind)
      : Base(setup.spins, kind, setup.key),
        grid_(setup.grid),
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

  HWY_FLATTEN double Reflect(const MarkedFlood& flood) override {
    const Reflector<Kind> reflector(kind_, mirror_);
    RowSum sum;
    const std::span<const TileRef> tiles = flood.touched();
    for (size_t t = 0; t < tiles.size(); ++t) {
      if (prefetches_ && t + 2 * kLookAhead < tiles.size())
        Prefetch(tiles[t + 2 * kLookAhead], kTileSites);
      const Word members = flood.Members(tiles[t]);
      float* const values = Values(tiles[t]);
      for (int i = 0; i < kTileSites; i += kFloatLanes)
        ReflectVector(reflector, values, members, i, sum);
      sum.EndRow();
    }
    return sum.Total();
  }

 private:
  using Base = SimdMirrors<MirrorBonds, Kind>;
  using Base::ExactProjection, Base::ReflectVector, Base::TakeRandoms, Base::Values;
  using Base::kind_, Base::mirror_;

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
    this->template Compare<!Kind::kHeight>(chances_[kDirection], randoms, product, exact_product,
                                           open[kDirection]);
    if constexpr (kDirection + 1 < Shape::kDirections) {
      Draw<kDirection + 1>(tile, around, randoms + kTileSites, open);
    }
  }

  Surroundings scratch_[2] = {};
  const TileGrid grid_;
  const bool prefetches_;
  BondChance chances_[Shape::kDirections];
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
