#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/base/abort_check.h"
#include "engine/simd/zeroed_array.h"
#include "engine/state/cells/cell_grid.h"

namespace wolff::internal {

class CellFlood;

// Draws the bonds of the current move.
class CellBonds {
 public:
  virtual ~CellBonds() = default;
  // Tries every bond of some places, CellFlood::kBlock at most. Lists the far ends of the open ones
  // from `reached` on, and returns the end of the list. It may write 8 entries beyond that.
  virtual uint32_t* Reach(std::span<const uint32_t> sites, uint32_t* reached) = 0;

  // For each of the cell's bonds, the sites whose bond within the tile is open.
  virtual void DrawInner(TileRef tile, Word* open) = 0;
  // Tries the bonds that leave the tile from the sites that have just `joined`, by atom, and offers
  // the flood the far ends of the open ones.
  virtual void Cross(TileRef tile, const Word* joined, CellFlood& flood) = 0;
};

// Grows a cluster on a CellGrid, with MarkedFlood's interface.
//
// It goes site by site while the cluster is sparse, as a critical one in three dimensions stays.
// Once the cluster fills a good part of the patches that it touches, it goes tile by tile. The
// bonds within a tile are then drawn once, and one that leaves it is tried when its near end joins.
// Either way, no bond from a member to an outside site is tried twice.
class CellFlood {
 public:
  static constexpr int kBlock = 32;

  CellFlood(const CellGrid& grid, CellBonds& bonds, AbortCheck& abort);
  static int64_t BytesPerTile(const Lattice& lattice);

  // Sites for Grow to start from.
  void Offer(TileRef patch, Word sites);
  // For CellBonds::Cross.
  void Deliver(TileRef tile, uint32_t atom, Word sites) {
    Marks& marks = marks_[tile + atom];
    sites &= ~marks.members;
    marks.pending |= sites;
    const uint16_t any = sites != 0;
    uint16_t& queued = marks_[tile].queued;
    queue_[tail_ & queue_mask_] = static_cast<uint32_t>(tile);
    tail_ += any & ~queued;
    queued |= any;
  }
  // Returns the number of sites that join, which means nothing if the check has aborted.
  int64_t Grow();

  // Includes every patch with a member.
  std::span<const TileRef> touched() const { return {touched_.data(), touched_count_}; }
  Word Members(TileRef patch) const { return marks_[patch].members; }
  // Forgets the cluster.
  void Clear();

 private:
  static constexpr uint32_t kLongestFrontier = 1 << 13;

  // All is zero between clusters.
  struct Marks {
    Word members;
    Word pending;
    uint16_t touched;
    // In a tile's first patch: whether it waits in the queue, and its number among the drawn tiles,
    // from 1.
    uint16_t queued;
    uint32_t drawn;
  };

  void Touch(TileRef patch);
  void Join(std::span<const uint32_t> places);
  bool FrontierIsFull() const;
  void GrowBySites();
  void TurnToTiles();
  void Visit(TileRef tile);
  void Draw(TileRef tile);
  void Fill(const Word* open);

  const CellGrid& grid_;
  CellBonds& bonds_;
  AbortCheck& abort_;
  ZeroedArray<Marks> marks_;
  ZeroedArray<TileRef> touched_;
  size_t touched_count_ = 0;
  // Members, and those of them that Grow has reported.
  int64_t size_ = 0;
  int64_t reported_ = 0;

  bool by_tiles_;
  // A ring of the members whose bonds have yet to be tried: from the number `expanded_` to `size_`.
  std::array<uint32_t, kLongestFrontier> frontier_{};
  int64_t expanded_ = 0;

  // A ring, in which a tile waits at most once.
  const uint64_t queue_mask_;
  ZeroedArray<uint32_t> queue_;
  uint64_t head_ = 0;
  uint64_t tail_ = 0;
  ZeroedArray<Word> open_;
  uint32_t drawn_tiles_ = 0;
  // By atom, in the tile that is being visited.
  std::vector<Word> joined_;
};

}  // namespace wolff::internal
