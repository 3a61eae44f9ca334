#include "engine/measure/packed_sums.h"

#include <bit>

// The code is scalar, but each target has its own way to count bits.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/measure/packed_sums.cc"
#include "hwy/foreach_target.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace wolff::HWY_NAMESPACE {

// Counts a layer of tiles at a time. kDigits is 0 where that is known only at run time.
template <class Shape, int kDigits>
class PackedCounter {
 public:
  PackedCounter(const TileGrid& grid, const PackedSpins& spins, int axis)
      : grid_(grid), spins_(spins), axis_(axis), layer_(spins.states()) {
    for (int offset = 0; offset < Shape::kSide; ++offset) {
      planes_[offset] = Shape::LowFace(axis) << (offset * Shape::Step(axis));
    }
  }

  BondCounts Run(const Survey& survey, Sums& sums) {
    const TileAxis& along = grid_.axis(axis_);
    for (int64_t layer = 0; layer < along.tiles; ++layer) {
      grid_.ForEachTileInLayer(axis_, layer, [&](TileRef tile) HWY_ATTR {
        CountBonds(tile);
        CountStates(tile);
      });
      const int64_t first = layer * Shape::kSide;
      const int64_t planes = std::min<int64_t>(Shape::kSide, along.sites - first);
      for (int state = 0; state < spins_.states(); ++state) {
        const StateCounts counts = std::exchange(layer_[state], {});
        int64_t all = 0;
        for (int offset = 0; offset < planes; ++offset) {
          sums.AddLayer(survey, first + offset, state, counts.in_plane[offset]);
          all += counts.in_plane[offset];
        }
        sums.staggered[state] += static_cast<double>(all - 2 * counts.odd);
      }
    }
    return bonds_;
  }

 private:
  struct StateCounts {
    int64_t in_plane[Shape::kSide] = {};
    int64_t odd = 0;
  };

  int digits() const { return kDigits > 0 ? kDigits : spins_.digits(); }

  template <int kDirection = 0>
  HWY_INLINE void CountBonds(TileRef tile) {
    Word all = 0;
    Word unequal = 0;
    for (const BondGroup& group : grid_.template Bonds<Shape, kDirection>(tile)) {
      all |= group.sites;
      for (int k = 0; k < digits(); ++k) {
        unequal |= (spins_.Of(tile)[k] & group.sites) ^ group.FarEnds(spins_.Of(group.tile)[k]);
      }
    }
    bonds_.all[kDirection] += std::popcount(all);
    bonds_.unequal[kDirection] += std::popcount(unequal);
    if constexpr (kDirection + 1 < Shape::kDirections) CountBonds<kDirection + 1>(tile);
  }

  HWY_INLINE void CountStates(TileRef tile) {
    Word left = grid_.Sites(tile);
    if constexpr (kDigits > 0) {
      for (int state = 0; state < spins_.states(); ++state) {
        Count(state, left & spins_.InState<kDigits>(tile, state));
      }
    } else {
      while (left != 0) {
        const int state = spins_.Get({tile, std::countr_zero(left)});
        const Word sites = left & spins_.InState(tile, state);
        Count(state, sites);
        left ^= sites;
      }
    }
  }

  HWY_INLINE void Count(int state, Word sites) {
    StateCounts& counts = layer_[state];
    for (int offset = 0; offset < Shape::kSide; ++offset) {
      counts.in_plane[offset] += std::popcount(sites & planes_[offset]);
    }
    counts.odd += std::popcount(sites & grid_.OddSites());
  }

  const TileGrid grid_;
  const PackedSpins& spins_;
  const int axis_;
  Word planes_[Shape::kSide];
  std::vector<StateCounts> layer_;
  BondCounts bonds_;
};

BondCounts CountPackedSpins(const TileGrid& grid, const PackedSpins& spins, const Survey& survey,
                            Sums& sums) {
  const int axis = survey.axis < 0 ? grid.dimensions() - 1 : survey.axis;
  return grid.WithShape([&]<class Shape>(Shape) HWY_ATTR {
    if (spins.digits() == 1) return PackedCounter<Shape, 1>(grid, spins, axis).Run(survey, sums);
    if (spins.digits() == 2) return PackedCounter<Shape, 2>(grid, spins, axis).Run(survey, sums);
    return PackedCounter<Shape, 0>(grid, spins, axis).Run(survey, sums);
  });
}

}  // namespace wolff::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace wolff {

HWY_EXPORT(CountPackedSpins);
BondCounts SumPackedSpins(const TileGrid& grid, const PackedSpins& spins, const Survey& survey,
                          Sums& sums) {
  return HWY_DYNAMIC_DISPATCH(CountPackedSpins)(grid, spins, survey, sums);
}

}  // namespace wolff
#endif
