#pragma once

#include <array>
#include <cstdint>
#include <string>

#include "engine/lattice/lattice.h"

namespace wolff::internal {

// A set of a tile's 64 sites. The site's bit counts along x first, as on the lattice.
using Word = uint64_t;
inline constexpr int kTileSites = 64;
inline constexpr Word kWholeTile = ~Word{0};

// A tile's index in the low 32 bits and its coordinates above, so that finding its neighbours takes
// neither a table nor a division. The top two bits are left for a tag.
using TileRef = uint64_t;
inline constexpr int kTagShift = 62;
inline constexpr TileRef kUntagged = (TileRef{1} << kTagShift) - 1;
inline size_t TileIndex(TileRef tile) { return static_cast<uint32_t>(tile); }

inline constexpr int kMaxDirections = 3;

// A tile of 8x8 or 4x4x4 sites. Direction k is along axis k, and a triangular lattice has a third,
// one step back in x and one forward in y.
template <int kDimensions, bool kTriangular = false>
struct TileShape {
  static constexpr int kAxes = kDimensions;
  static constexpr int kDirections = kTriangular ? 3 : kAxes;
  static constexpr int kSide = kAxes == 2 ? 8 : 4;

  // The change in a site's bit along a bond.
  static constexpr int Step(int direction) {
    if (direction == kAxes) return kSide - 1;
    return direction == 0 ? 1 : direction == 1 ? kSide : kSide * kSide;
  }
  // The same from a tile's low face to its high face.
  static constexpr int Across(int axis) { return Step(axis) * (kSide - 1); }
  static constexpr Word LowFace(int axis) {
    if (kAxes == 2) return axis == 0 ? 0x0101010101010101 : 0xff;
    return axis == 0 ? 0x1111111111111111 : axis == 1 ? 0x000f000f000f000f : 0xffff;
  }
  static constexpr Word HighFace(int axis) { return LowFace(axis) << Across(axis); }
};

// Calls visit(std::integral_constant<int, k>) for each k below kCount.
template <int kCount, class Visit>
[[gnu::always_inline]] inline void Unroll(Visit visit) {
  if constexpr (kCount > 0) {
    Unroll<kCount - 1>(visit);
    visit(std::integral_constant<int, kCount - 1>());
  }
}

// The tiles along one axis. The last may be cut short.
struct TileAxis {
  int64_t sites = 1;
  int64_t tiles = 1;
  // A TileRef's bits for this coordinate, and their value in the last tile.
  TileRef coordinate_bits = 0;
  TileRef last_coordinate = 0;
  // What to add to a TileRef to reach the next tile.
  TileRef step = 0;
  // Every site if the axis is periodic, and none if it is open.
  Word wraps = 0;

  // A tile's far end on this axis.
  struct End {
    Word sites = kWholeTile;
    Word face = 0;
    // The part of the face that has bonds beyond it, and the step to their tile.
    Word crossing = 0;
    TileRef to_next = 0;
    // From the low face to this one, in bits.
    int across = 0;
  };
  // For most tiles, then for the last. Indexing spares a branch that would often be mispredicted.
  std::array<End, 2> ends;

  const End& last() const { return ends[1]; }
  const End& EndOf(TileRef tile) const { return ends[IsLast(tile)]; }
  bool IsFirst(TileRef tile) const { return (tile & coordinate_bits) == 0; }
  bool IsLast(TileRef tile) const { return (tile & coordinate_bits) == last_coordinate; }
};

// Some of a tile's bonds in one direction: from each of `sites` to the site `offset` bits further
// on, in `tile`.
struct BondGroup {
  TileRef tile;
  Word sites;
  int offset;

  // For each of `sites`, whether the far end of its bond is in `there`.
  Word FarEnds(Word there) const { return std::rotr(there, offset) & sites; }
};

struct TileSite {
  TileRef tile;
  int bit;
};

// A lattice cut into tiles. A chain counts as a square lattice of one row.
class TileGrid {
 public:
  // Why the lattice cannot be cut into tiles, or the empty string if it can.
  static std::string Obstacle(const Lattice& lattice);
  explicit TileGrid(const Lattice& lattice);

  int64_t tiles() const { return axes_[0].tiles * axes_[1].tiles * axes_[2].tiles; }
  int64_t sites() const { return axes_[0].sites * axes_[1].sites * axes_[2].sites; }
  int dimensions() const { return side_bits_ == 3 ? 2 : 3; }
  int directions() const { return triangular_ ? 3 : dimensions(); }
  int side() const { return 1 << side_bits_; }
  const TileAxis& axis(int k) const { return axes_[k]; }
  // The factor on the coupling in a direction.
  double factor(int direction) const { return factors_[direction]; }
  bool isotropic() const;
  // A bit's coordinate in its tile.
  int Offset(int bit, int k) const { return (bit >> (k * side_bits_)) & (side() - 1); }
  // The sites of a tile whose coordinates have an odd sum.
  Word OddSites() const { return dimensions() == 2 ? 0x55aa55aa55aa55aa : 0xa5a55a5aa5a55a5a; }

  TileSite Locate(Site site) const {
    const auto width = static_cast<Site>(axes_[0].sites);
    const auto depth = static_cast<Site>(axes_[1].sites);
    const Site row = site / width;
    return dimensions() == 2 ? At({site % width, row, 0})
                             : At({site % width, row % depth, row / depth});
  }
  Site SiteAt(TileSite place) const;

  // The part of a tile that lies in the lattice.
  Word Sites(TileRef tile) const {
    Word sites = kWholeTile;
    for (const TileAxis& along : axes_) sites &= along.EndOf(tile).sites;
    return sites;
  }

  // The bonds of some of a tile's sites in a direction. The first group stays within the tile.
  template <class Shape, int kDirection>
  [[gnu::always_inline]] auto Bonds(TileRef tile, Word sites) const {
    const BondGroup all = {tile, sites, 0};
    if constexpr (kDirection < Shape::kAxes) {
      return Advance<Shape, kDirection>(all);
    } else {
      const auto [inside, beyond] = Advance<Shape, 1>(all);
      const auto [same, left] = RetreatInX<Shape>(inside);
      const auto [above, above_left] = RetreatInX<Shape>(beyond);
      return std::array{same, left, above, above_left};
    }
  }

  // In the order of memory.
  template <class Visit>
  void ForEachTile(Visit visit) const {
    ForEachTileAround(0, 0, axes_[0].tiles, visit);
  }
  // The tiles whose coordinate on an axis is `coordinate`.
  template <class Visit>
  void ForEachTileInLayer(int k, int64_t coordinate, Visit visit) const {
    ForEachTileAround(k, coordinate, 1, visit);
  }

  // Returns use(Shape()).
  template <class Use>
  auto WithShape(Use use) const {
    if (triangular_) return use(TileShape<2, true>());
    return dimensions() == 2 ? use(TileShape<2>()) : use(TileShape<3>());
  }

 private:
  TileSite At(const std::array<Site, 3>& coordinates) const {
    TileSite place = {0, 0};
    for (int k = 0; k < 3; ++k) {
      place.tile += (coordinates[k] >> side_bits_) * axes_[k].step;
      place.bit += static_cast<int>(coordinates[k] & (side() - 1)) << (k * side_bits_);
    }
    return place;
  }

  template <class Shape, int kAxis>
  std::array<BondGroup, 2> Advance(const BondGroup& from) const {
    const TileAxis::End& end = axes_[kAxis].EndOf(from.tile);
    return {{{from.tile, from.sites & ~end.face, Shape::Step(kAxis)},
             {from.tile + end.to_next, from.sites & end.crossing, -end.across}}};
  }

  template <class Shape>
  std::array<BondGroup, 2> RetreatInX(const BondGroup& from) const {
    const bool first = axes_[0].IsFirst(from.tile);
    const TileAxis::End& previous = axes_[0].ends[first];
    return {{{from.tile, from.sites & ~Shape::LowFace(0), from.offset - 1},
             {from.tile - previous.to_next, from.sites & (previous.crossing >> previous.across),
              from.offset + previous.across}}};
  }

  template <class Visit>
  void ForEachTileAround(int k, int64_t first, int64_t count, Visit& visit) const {
    std::array<int64_t, 3> counts = {axes_[0].tiles, axes_[1].tiles, axes_[2].tiles};
    counts[k] = count;
    const TileRef step = axes_[0].step;
    for (int64_t z = 0; z < counts[2]; ++z) {
      for (int64_t y = 0; y < counts[1]; ++y) {
        TileRef tile = first * axes_[k].step + y * axes_[1].step + z * axes_[2].step;
        for (int64_t x = 0; x < counts[0]; ++x, tile += step) visit(tile);
      }
    }
  }

  std::array<TileAxis, 3> axes_;
  std::array<double, kMaxDirections> factors_;
  int side_bits_;
  bool triangular_;
};

}  // namespace wolff::internal
