#include "engine/update/clusters/tiles/marked_flood.h"

namespace wolff::internal {

// A bond belongs to the tile that it points out of, so an offer against a bond is sent untested and
// meets that bond on arrival.
struct MarkedFlood::Tiles {
  TileMarks& At(TileRef tile) const { return marks[TileIndex(tile)]; }

  Word& Pending(TileRef tile) const { return At(tile).pending; }
  void Expect(std::span<const TileRef> tiles) const {
    TileRef* const first = owner->touched_.data() + owner->touched_count_;
    TileRef* end = first;
    for (const TileRef tile : tiles) {
      *end = tile & kUntagged;
      end += std::exchange(At(tile).open[kForwardTag], kWholeTile) == 0;
    }
    owner->touched_count_ += end - first;
    if (end != first) owner->bonds_.DrawBonds({first, end}, marks);
  }
  Word Accepting(TileRef tile) const {
    return At(tile).open[tile >> kTagShift] & ~At(tile).members;
  }
  void Load(TileRef tile, int i, TileBatch& batch) const {
    batch.available[i] = ~At(tile).members;
    for (int k = 0; k < kMaxDirections; ++k) owner->open_[k][i] = At(tile).open[k];
  }
  void Ready(TileBatch& batch) const {
    for (int k = 0; k < kMaxDirections; ++k) {
      batch.forward[k] = owner->open_[k];
      batch.backward[k] = owner->everything_;
    }
  }
  void Join(TileRef tile, Word sites) const { At(tile).members |= sites; }

  MarkedFlood* owner;
  TileMarks* marks;
};

MarkedFlood::MarkedFlood(const TileGrid& grid, BondSource& bonds, AbortCheck& abort)
    : flood_(grid, abort), bonds_(bonds), marks_(grid.tiles()), touched_(grid.tiles()) {
  std::ranges::fill(everything_, kWholeTile);
}

void MarkedFlood::DeliverStarts() {
  flood_.Deliver(Tiles{this, marks_.data()}, start_tiles_, start_sites_, std::exchange(starts_, 0));
}

int64_t MarkedFlood::Grow() {
  DeliverStarts();
  return flood_.Grow(Tiles{this, marks_.data()});
}

void MarkedFlood::Clear() {
  for (const TileRef tile : touched()) marks_[TileIndex(tile)] = {};
  touched_count_ = 0;
}

}  // namespace wolff::internal
