#pragma once

#include <cstdint>
#include <span>

#include "engine/update/clusters/tiles/flood.h"

namespace wolff::internal {

// What one cluster knows of a tile. All is zero between clusters.
struct TileMarks {
  Word pending;
  Word members;
  // By an offer's tag: the open bonds in each direction, then every site once these are drawn.
  Word open[kForwardTag + 1];
};

// Draws the bonds of the current move.
class BondSource {
 public:
  virtual ~BondSource() = default;
  // Sets marks[TileIndex(tile)].open in each direction.
  virtual void DrawBonds(std::span<const TileRef> tiles, TileMarks* marks) = 0;
};

// The clusters of any model. A tile's bonds are drawn once, when the cluster first needs them, and
// the caller flips the members at the end.
class MarkedFlood {
 public:
  static constexpr int64_t kBytesPerTile =
      sizeof(TileMarks) + sizeof(TileRef) + Flood::kBytesPerTile;

  MarkedFlood(const TileGrid& grid, BondSource& bonds, AbortCheck& abort);

  // Sites for Grow to start from.
  void Offer(TileRef tile, Word sites) {
    start_tiles_[starts_] = tile | TileRef{kForwardTag} << kTagShift;
    start_sites_[starts_] = sites;
    starts_ += sites != 0;
    if (starts_ == TileBatch::kCapacity) DeliverStarts();
  }
  // Returns the number of sites that join.
  int64_t Grow();

  // Includes every tile with a member.
  std::span<const TileRef> touched() const { return {touched_.data(), touched_count_}; }
  const TileMarks* marks() const { return marks_.data(); }
  Word Members(TileRef tile) const { return marks_[TileIndex(tile)].members; }
  // Forgets the cluster.
  void Clear();

 private:
  struct Tiles;

  void DeliverStarts();

  Flood flood_;
  alignas(64) Word open_[kMaxDirections][TileBatch::kCapacity] = {};
  alignas(64) Word everything_[TileBatch::kCapacity];
  TileRef start_tiles_[TileBatch::kCapacity] = {};
  Word start_sites_[TileBatch::kCapacity] = {};
  int starts_ = 0;
  BondSource& bonds_;
  ZeroedArray<TileMarks> marks_;
  ZeroedArray<TileRef> touched_;
  size_t touched_count_ = 0;
};

}  // namespace wolff::internal
