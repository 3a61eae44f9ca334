#include "engine/update/clusters/tiles/spread.h"

#include <array>
#include <bit>

#include "engine/simd/lanes_to_keep.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/update/clusters/tiles/spread.cc"
#include "hwy/foreach_target.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace wolff::internal::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Offers are listed for this many tiles at a time, whatever the width of a vector.
inline constexpr int kGroup = 8;

template <class Shape>
class Spreader {
 public:
  HWY_INLINE Spreader(const TileGrid& grid, TileBatch& batch) : grid_(grid), batch_(batch) {}

  HWY_INLINE void Run() {
    const int count = batch_.count;
    V joined = hn::Zero(d_);
    for (int first = 0; first < count; first += kAbreast) {
      const int end = HWY_MIN(first + kAbreast, count);
      int at = first;
      // Two vectors at once hide each other's latency.
      for (; kLanes > 1 && at + kLanes < end; at += 2 * kLanes)
        joined = hn::Add(joined, Fill<2>(at, end));
      for (; at < end; at += kLanes) joined = hn::Add(joined, Fill<1>(at, end));
      for (int group = first; group < end; group += kGroup) {
        const int last = kLanes == kGroup ? group + kGroup : HWY_MIN(group + kGroup, end);
        Offer<0>(group, last);
        Offer<1>(group, last);
        if constexpr (Shape::kDirections == 3) Offer<2>(group, last);
      }
    }
    batch_.offers = offers_;
    batch_.joined = static_cast<int>(hn::GetLane(hn::SumOfLanes(d_, joined)));
  }

 private:
  using D = hn::CappedTag<Word, kGroup>;
  using V = hn::Vec<D>;
  static constexpr int kLanes = hn::MaxLanes(D());
  static constexpr int kAbreast = 2 * kGroup;

  // Sites that have each taken a step: those still in their tile, and those in the next one.
  struct Stepped {
    V inside;
    V beyond;
    V next_tile;
  };

  template <int kAxis>
  HWY_INLINE auto IsLast(V tiles) const {
    const TileAxis& axis = grid_.axis(kAxis);
    return hn::Eq(hn::And(tiles, Set(axis.coordinate_bits)), Set(axis.last_coordinate));
  }

  // The sites that have no bond within the tile in a direction.
  template <int kDirection>
  HWY_INLINE V Exits(V tiles) const {
    if constexpr (kDirection == Shape::kAxes) {
      // A site just past the lattice's edge in x would have a diagonal into it.
      const V outside = hn::IfThenElseZero(IsLast<0>(tiles), Set(~grid_.axis(0).last().sites));
      return hn::Or3(Exits<1>(tiles), Set(Shape::LowFace(0)), outside);
    } else {
      constexpr Word kFace = Shape::HighFace(kDirection);
      return hn::IfThenElse(IsLast<kDirection>(tiles),
                            Set(kFace | grid_.axis(kDirection).last().face), Set(kFace));
    }
  }

  template <int kDirection>
  HWY_INLINE V InnerBonds(int at, V tiles, V available) const {
    if constexpr (kDirection >= Shape::kDirections) {
      return hn::Zero(d_);
    } else {
      const V both = hn::And(available, hn::ShiftRight<Shape::Step(kDirection)>(available));
      const V open = hn::And(both, hn::LoadU(d_, batch_.forward[kDirection] + at));
      return hn::AndNot(Exits<kDirection>(tiles), open);
    }
  }

  template <int kDirection>
  static HWY_INLINE V Cross(V sites, V bonds) {
    constexpr int kStep = Shape::Step(kDirection);
    const V back = hn::OrAnd(sites, hn::ShiftRight<kStep>(sites), bonds);
    const V leaving = hn::And(sites, bonds);
    // Along x, a carry runs to the end of a row of bonds at once.
    if constexpr (kDirection == 0) return hn::Or(back, hn::Xor(hn::Add(leaving, bonds), bonds));
    return hn::Or(back, hn::ShiftLeft<kStep>(leaving));
  }

  // Grows the cluster within each tile of kVectors vectors, and counts the sites in each lane.
  template <int kVectors>
  HWY_INLINE V Fill(int first, int end) {
    V sites[kVectors];
    V bonds[kVectors][kMaxDirections];
    for (int v = 0, at = first; v < kVectors; ++v, at += kLanes) {
      const V tiles = hn::LoadU(d_, batch_.tiles + at);
      const V available = hn::Load(d_, batch_.available + at);
      bonds[v][0] = InnerBonds<0>(at, tiles, available);
      bonds[v][1] = InnerBonds<1>(at, tiles, available);
      bonds[v][2] = InnerBonds<2>(at, tiles, available);
      sites[v] = hn::IfThenElseZero(hn::FirstN(d_, end - at), hn::Load(d_, batch_.sites + at));
    }
    const auto step = [&]() HWY_ATTR {
      V grown = hn::Zero(d_);
      for (int v = 0; v < kVectors; ++v) {
        const V before = sites[v];
        sites[v] = Cross<1>(Cross<0>(before, bonds[v][0]), bonds[v][1]);
        if constexpr (Shape::kDirections == 3) sites[v] = Cross<2>(sites[v], bonds[v][2]);
        grown = hn::Or(grown, hn::Xor(before, sites[v]));
      }
      return grown;
    };
    // Spare steps cost less than the branches that would save them.
    constexpr int kUntestedSteps = kLanes == 1 ? 0 : Shape::kAxes == 2 ? 3 : 2;
    constexpr int kStepsPerTest = kLanes > 1 && Shape::kAxes == 2 ? 3 : 2;
    for (int i = 0; i < kUntestedSteps; ++i) step();
    do {
      for (int i = 1; i < kStepsPerTest; ++i) step();
    } while (!hn::AllTrue(d_, hn::Eq(step(), hn::Zero(d_))));
    V counts = hn::Zero(d_);
    for (int v = 0; v < kVectors; ++v) {
      hn::Store(sites[v], d_, batch_.sites + first + v * kLanes);
      counts = hn::Add(counts, hn::PopulationCount(sites[v]));
    }
    return counts;
  }

  template <int kAxis>
  HWY_INLINE Stepped Forward(V sites, V tiles) const {
    const TileAxis& axis = grid_.axis(kAxis);
    const auto last = IsLast<kAxis>(tiles);
    const V wrapped =
        hn::ShiftRightSame(hn::And(sites, Set(axis.last().crossing)), axis.last().across);
    const V crossed =
        hn::ShiftRight<Shape::Across(kAxis)>(hn::And(sites, Set(Shape::HighFace(kAxis))));
    return {hn::ShiftLeft<Shape::Step(kAxis)>(hn::AndNot(Exits<kAxis>(tiles), sites)),
            hn::IfThenElse(last, wrapped, crossed),
            hn::Add(tiles, hn::IfThenElse(last, Set(axis.last().to_next), Set(axis.step)))};
  }

  template <int kAxis>
  HWY_INLINE Stepped Backward(V sites, V tiles) const {
    const TileAxis& axis = grid_.axis(kAxis);
    const auto first = hn::Eq(hn::And(tiles, Set(axis.coordinate_bits)), hn::Zero(d_));
    const V face = hn::And(sites, Set(Shape::LowFace(kAxis)));
    const V wrapped = hn::ShiftLeftSame(hn::And(face, Set(axis.wraps)), axis.last().across);
    return {hn::ShiftRight<Shape::Step(kAxis)>(hn::Xor(sites, face)),
            hn::IfThenElse(first, wrapped, hn::ShiftLeft<Shape::Across(kAxis)>(face)),
            hn::Add(tiles, hn::IfThenElse(first, Set(-axis.last().to_next), Set(-axis.step)))};
  }

  // Moves coins that no other axis uses onto the axis's low face.
  template <int kAxis>
  static HWY_INLINE V ShareOf(V coins) {
    if constexpr (kAxis == 0) {
      return coins;
    } else if constexpr (kAxis == 1) {
      const V column = Set(Shape::LowFace(0));
      return hn::OrAnd(hn::AndNot(column, coins), column, hn::ShiftRight<Shape::kSide + 1>(coins));
    } else {
      const V corners = hn::And(coins, Set(0xcc00cc00cc00cc00));
      const V pairs = hn::Or(corners, hn::ShiftRight<18>(corners));
      return hn::Or(pairs, hn::ShiftRight<40>(pairs));
    }
  }

  // One of the ways in which bonds in a direction leave a tile: two along an axis, and six along
  // the diagonal, which is a step in y and one the other way in x.
  template <int kDirection, int kWay>
  HWY_INLINE void OfferOneWay(int at) {
    constexpr bool kForward = kWay % 2 == 0;
    const V tiles = hn::LoadU(d_, batch_.tiles + at);
    V open;
    if constexpr (kForward) {
      open = hn::LoadU(d_, batch_.forward[kDirection] + at);
    } else if (Shape::kDirections == Shape::kAxes && batch_.backward_shared) {
      open = ShareOf<kDirection>(hn::LoadU(d_, batch_.backward[0] + at));
    } else {
      open = hn::LoadU(d_, batch_.backward[kDirection] + at);
    }
    const V leaving = hn::And(open, hn::Load(d_, batch_.sites + at));
    constexpr int kAxis = HWY_MIN(kDirection, Shape::kAxes - 1);
    const Stepped one = kForward ? Forward<kAxis>(leaving, tiles) : Backward<kAxis>(leaving, tiles);
    constexpr int kTag = kForward ? kForwardTag : kDirection;
    if constexpr (kDirection < Shape::kAxes) {
      Emit<kTag>(one.beyond, one.next_tile);
    } else {
      const V sites = kWay < 2 ? one.inside : one.beyond;
      const V from = kWay < 2 ? tiles : one.next_tile;
      const Stepped two = kForward ? Backward<0>(sites, from) : Forward<0>(sites, from);
      Emit<kTag>(kWay < 4 ? two.beyond : two.inside, kWay < 4 ? two.next_tile : from);
    }
  }

  template <int kDirection, int kWay = 0>
  HWY_INLINE void Offer(int first, int end) {
    for (int at = first; at < end; at += kLanes) OfferOneWay<kDirection, kWay>(at);
    constexpr int kWays = kDirection < Shape::kAxes ? 2 : 6;
    if constexpr (kWay + 1 < kWays) Offer<kDirection, kWay + 1>(first, end);
  }

  template <int kTag>
  HWY_INLINE void Emit(V sites, V tiles) {
    uint8_t any[8] = {};
    hn::StoreMaskBits(d_, hn::Ne(sites, hn::Zero(d_)), any);
    tiles = hn::Or(tiles, Set(TileRef{kTag} << kTagShift));
    if constexpr (kLanes > 1) {
      const V places = hn::ShiftLeft<2>(hn::Iota(d_, 0));
      const auto lanes = hn::IndicesFromVec(
          d_, hn::And(hn::Shr(Set(kLanesToKeep[any[0]]), places), Set(kGroup - 1)));
      sites = hn::TableLookupLanes(sites, lanes);
      tiles = hn::TableLookupLanes(tiles, lanes);
    }
    hn::StoreU(sites, d_, batch_.offered_sites + offers_);
    hn::StoreU(tiles, d_, batch_.offered_tiles + offers_);
    offers_ += kLanes == 1 ? any[0] : std::popcount(any[0]);
  }

  static HWY_INLINE V Set(Word value) { return hn::Set(D(), value); }

  static constexpr D d_{};
  const TileGrid& grid_;
  TileBatch& batch_;
  int offers_ = 0;
};

template <class Shape>
void Spread(const TileGrid& HWY_RESTRICT grid, TileBatch& HWY_RESTRICT batch) {
  Spreader<Shape>(grid, batch).Run();
}

SpreadFunction SpreadFor(const TileGrid& grid) {
  return grid.WithShape([](auto shape) -> SpreadFunction { return Spread<decltype(shape)>; });
}

}  // namespace wolff::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace wolff::internal {

HWY_EXPORT(SpreadFor);
Spreaders ChooseSpreaders(const TileGrid& grid) {
  return {HWY_DYNAMIC_DISPATCH(SpreadFor)(grid), HWY_STATIC_DISPATCH(SpreadFor)(grid)};
}

}  // namespace wolff::internal
#endif
