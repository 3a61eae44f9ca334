#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <utility>

#include "engine/base/abort_check.h"
#include "engine/simd/zeroed_array.h"
#include "engine/update/clusters/tiles/spread.h"

namespace wolff::internal {

// Grows a cluster from tile to tile, a generation of the frontier at a time. Nothing here branches
// on a bond, and neighbouring tiles mostly fall in different generations, so a batch loses little
// by not seeing its own offers.
//
// `Tiles` is a small view of a model's bonds, passed by value to keep it in registers:
//
//   Word& Pending(TileRef)              sites that have been reached but have not yet spread
//   void Expect(span<const TileRef>)    these tiles are about to get offers
//   Word Accepting(TileRef)             the sites that take an offer with this tag
//   void Load(TileRef, int, TileBatch&) fills in one tile's part of the batch
//   void Ready(TileBatch&)              fills in the rest
//   void Join(TileRef, Word)            these sites are now in the cluster
class Flood {
 public:
  Flood(const TileGrid& grid, AbortCheck& abort)
      : grid_(grid),
        spread_(ChooseSpreaders(grid)),
        abort_(abort),
        queues_{ZeroedArray<TileRef>(grid.tiles()), ZeroedArray<TileRef>(grid.tiles())},
        current_(queues_[0].data()),
        next_(queues_[1].data()) {}

  static constexpr int64_t kBytesPerTile = 2 * sizeof(TileRef);

  // Adds sites to the frontier, if they are not in the cluster yet.
  template <class Tiles>
  void Offer(Tiles tiles, TileRef tile, Word sites) {
    tile |= TileRef{kForwardTag} << kTagShift;
    Deliver(tiles, &tile, &sites, 1);
  }

  // The same for `count` tagged tiles.
  template <class Tiles>
  void Deliver(Tiles tiles, const TileRef* targets, const Word* sites, int count) {
    tiles.Expect(std::span(targets, count));
    TileRef* tail = next_ + waiting_;
    for (int i = 0; i < count; ++i) {
      const TileRef tile = targets[i];
      const Word accepted = sites[i] & tiles.Accepting(tile);
      Word& pending = tiles.Pending(tile);
      const Word before = pending;
      pending = before | accepted;
      *tail = tile & kUntagged;
      tail += (before == 0) & (accepted != 0);
    }
    waiting_ = tail - next_;
  }

  // Returns the number of sites that join, which means nothing if the check has aborted.
  template <class Tiles>
  int64_t Grow(Tiles tiles) {
    int64_t joined = 0;
    while (waiting_ > 0) {
      std::swap(current_, next_);
      const int64_t generation = std::exchange(waiting_, 0);
      for (int64_t first = 0; first < generation; first += TileBatch::kCapacity) {
        const auto count = std::min<int64_t>(generation - first, TileBatch::kCapacity);
        joined += Visit(tiles, current_ + first, static_cast<int>(count));
        if (++batches_ % kBatchesPerPoll == 0 && abort_.Poll()) return joined;
      }
    }
    return joined;
  }

 private:
  static constexpr uint32_t kBatchesPerPoll = 1024;

  template <class Tiles>
  int Visit(Tiles tiles, const TileRef* visited, int count) {
    TileBatch& batch = batch_;
    for (int i = 0; i < count; ++i) {
      const TileRef tile = visited[i];
      batch.sites[i] = std::exchange(tiles.Pending(tile), 0);
      tiles.Load(tile, i, batch);
    }
    batch.tiles = visited;
    batch.count = count;
    tiles.Ready(batch);
    (count == 1 ? spread_.narrow : spread_.wide)(grid_, batch);
    for (int i = 0; i < count; ++i) tiles.Join(visited[i], batch.sites[i]);
    Deliver(tiles, batch.offered_tiles, batch.offered_sites, batch.offers);
    return batch.joined;
  }

  TileBatch batch_{};
  const TileGrid& grid_;
  Spreaders spread_;
  AbortCheck& abort_;
  // A tile waits in at most one of them.
  ZeroedArray<TileRef> queues_[2];
  TileRef* current_;
  TileRef* next_;
  int64_t waiting_ = 0;
  uint32_t batches_ = 0;
};

}  // namespace wolff::internal
